namespace LeakEdge.Hydraulics;

internal static class Wording
{
    private const int MostListed = 8;

    /// <summary>Names a few ids and counts the rest: "junctions 'a', 'b' and 40 more".</summary>
    public static string List(string noun, IReadOnlyCollection<string> ids) =>
        $"{noun}{(ids.Count == 1 ? "" : "s")} {string.Join(", ", ids.Take(MostListed).Select(id => $"'{id}'"))}"
        + (ids.Count > MostListed ? $" and {ids.Count - MostListed} more" : "");
}
