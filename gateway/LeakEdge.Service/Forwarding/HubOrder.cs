using System.Text.Json;
using LeakEdge.Events;

namespace LeakEdge.Service.Forwarding;

/// <summary>What someone at the hub asks of a gateway. Its JSON is documented in docs/hub-messages.md.</summary>
/// <param name="Id">Unique among all orders, so that one which comes twice is carried out once.</param>
/// <param name="Order">One of <see cref="Settings.HubOrderKinds"/>.</param>
/// <param name="Event">The id of the leak.</param>
internal sealed record HubOrder(string Id, string Order, string Event, string By, DateTimeOffset GivenAt)
{
    public const int LongestId = 100;
    public const int LongestName = 60;
    public const int LongestNote = 300;

    /// <summary>To assign: the crew's name. Null takes the leak off its crew.</summary>
    public string? Crew { get; init; }

    public static IReadOnlyList<string> Verdicts { get; } = ["found", "false", "nothing-found", "take-back"];

    /// <summary>To mark: one of <see cref="Verdicts"/>.</summary>
    public string? Verdict { get; init; }

    /// <summary>Of a leak that was found.</summary>
    public string? Pipe { get; init; }

    /// <summary>Of a leak that was found.</summary>
    public double? FlowLps { get; init; }

    public string? Note { get; init; }

    public static bool IsValidId(string? id) =>
        id is { Length: >= 1 and <= LongestId }
        && id.All(character => char.IsAsciiLetterOrDigit(character) || character is '-' or '_');
}

/// <summary>
/// All of a site's unanswered orders, oldest first. The broker retains it, so it waits for a gateway that is offline.
/// </summary>
internal sealed record HubOrderList(IReadOnlyList<HubOrder> Orders)
{
    public const string Topic = "orders";
    public const int MostOrders = 50;
    public const int MostBytes = 256 * 1024;

    public string Kind { get; } = "orders";

    public int Version { get; init; } = 1;

    /// <summary>Null if the payload is no list of orders of this version.</summary>
    public static HubOrderList? Parse(string payload)
    {
        try
        {
            HubOrderList? list = JsonSerializer.Deserialize<HubOrderList>(payload, EventJson.Options);
            bool isWhole =
                list is { Version: 1, Orders.Count: <= MostOrders }
                && list.Orders.All(order => HubOrder.IsValidId(order?.Id));
            return isWhole ? list : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}

/// <summary>A gateway's answer to an order.</summary>
/// <param name="Id">The order's.</param>
/// <param name="Refusal">Null if it was carried out.</param>
internal sealed record Receipt(string Id, DateTimeOffset At, string? Refusal)
{
    public const string Topic = "receipts";

    public string Kind { get; } = "receipt";
}
