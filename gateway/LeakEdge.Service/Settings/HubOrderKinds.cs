namespace LeakEdge.Service.Settings;

/// <summary>All that a hub can ask of a gateway. A gateway takes those that <c>upstream.orders</c> lists.</summary>
internal static class HubOrderKinds
{
    public const string Acknowledge = "acknowledge";
    public const string Assign = "assign";
    public const string Mark = "mark";

    public static IReadOnlyList<string> All { get; } = [Acknowledge, Assign, Mark];

    public static IReadOnlyList<string> Read(TomlKeys keys)
    {
        const string Key = "upstream.orders";
        IReadOnlyList<string> kinds = keys.Texts(Key) ?? [];
        return kinds.All(All.Contains)
            ? [.. kinds.Distinct()]
            : throw keys.Refuse(Key, $"may list only {string.Join(", ", All)}");
    }
}
