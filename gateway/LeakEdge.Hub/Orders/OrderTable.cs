using System.ComponentModel;
using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Hub.Storage;
using LeakEdge.Input;
using LeakEdge.Service.Forwarding;
using LeakEdge.Service.Settings;

namespace LeakEdge.Hub.Orders;

[Description("An order to a gateway, and what has become of it.")]
internal sealed record OrderView(
    HubOrder Order,
    [property: Description("waiting, done, refused, or expired after 30 days without an answer.")] string State,
    DateTimeOffset? AnsweredAt,
    [property: Description("The gateway's reason.")] string? Refusal
);

/// <summary>
/// The orders that people have given at the hub. What the control room itself knows, such as the crew, holds at once.
/// </summary>
internal static class OrderTable
{
    private const int MostListed = 200;

    /// <summary>An older order would act on a leak that may have changed beyond recognition.</summary>
    private static readonly TimeSpan Life = TimeSpan.FromDays(30);

    public static OrderView Give(this Session session, string site, HubOrder order)
    {
        session.Execute("UPDATE sites SET orders_version = orders_version + 1 WHERE name = $1", site);
        if (session.WaitingOrders(site).Count >= HubOrderList.MostOrders)
        {
            throw new InputException($"{HubOrderList.MostOrders} orders are already waiting for the gateway of {site}");
        }

        session.Execute(
            "INSERT INTO orders (id, site, event, given_at, state, json) VALUES ($1, $2, $3, $4, 'waiting', $5)",
            order.Id,
            site,
            order.Event,
            order.GivenAt,
            JsonSerializer.Serialize(order, EventJson.Options)
        );
        (string change, string? value) = order.Order switch
        {
            HubOrderKinds.Assign => ("crew = $4", order.Crew),
            HubOrderKinds.Mark => ("marked = $4, marked_order = $3", order.Verdict),
            _ => ("acknowledged_by = coalesce(acknowledged_by, $4)", order.By),
        };
        session.Execute(
            $"UPDATE events SET last_order = $3, {change} WHERE site = $1 AND id = $2",
            site,
            order.Event,
            order.Id,
            value
        );

        string detail = string.Join(": ", new[] { order.Crew, order.Verdict, order.Note }.OfType<string>());
        session.Record(
            new AuditEntry(order.GivenAt, order.By, order.Order, site, order.Event, detail.Length > 0 ? detail : null)
        );
        return new OrderView(order, "waiting", AnsweredAt: null, Refusal: null);
    }

    /// <summary>Newest first.</summary>
    public static List<OrderView> OrdersOf(this Session session, string site, string eventId) =>
        session.Query(
            "SELECT json, state, answered_at, refusal FROM orders WHERE site = $1 AND event = $2 ORDER BY number DESC LIMIT $3",
            row => new OrderView(Read(row), row.Text(), row.TimeOrNull(), row.TextOrNull()),
            site,
            eventId,
            MostListed
        );

    /// <summary>Oldest first.</summary>
    public static List<HubOrder> WaitingOrders(this Session session, string site) =>
        session.Query("SELECT json FROM orders WHERE site = $1 AND state = 'waiting' ORDER BY number", Read, site);

    public static void ExpireOrders(this Session session, string site, DateTimeOffset now) =>
        session.Execute(
            "UPDATE orders SET state = 'expired' WHERE site = $1 AND state = 'waiting' AND given_at < $2",
            site,
            now - Life
        );

    private static HubOrder Read(Columns row) => JsonSerializer.Deserialize<HubOrder>(row.Text(), EventJson.Options)!;
}
