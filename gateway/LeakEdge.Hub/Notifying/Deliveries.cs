using System.ComponentModel;
using LeakEdge.Hub.Messages;
using LeakEdge.Hub.Storage;

namespace LeakEdge.Hub.Notifying;

internal sealed record DeliveryView(
    string Destination,
    DateTimeOffset MadeAt,
    [property: Description("waiting, sent, or failed after three days of tries.")] string State,
    int Tries,
    [property: Description("Why the last try failed.")] string? Problem,
    string Title
);

internal static class Deliveries
{
    /// <summary>Newest first.</summary>
    public static List<DeliveryView> LatestDeliveries(this Session session, int limit) =>
        session.Query(
            "SELECT destination, made_at, state, tries, problem, json FROM deliveries ORDER BY made_at DESC, id LIMIT $1",
            row => new DeliveryView(
                row.Text(),
                row.Time(),
                row.Text(),
                row.Count(),
                row.TextOrNull(),
                row.Json().Field("data").Text("title", 300) ?? ""
            ),
            limit
        );
}
