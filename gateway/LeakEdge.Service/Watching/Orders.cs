using System.Text.Json;
using System.Text.Json.Serialization;
using LeakEdge.Analysis.Events;
using LeakEdge.Input;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Watching;

/// <summary>Something that the operator asks of the monitor. It goes through the database to whichever process holds the site's lock.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "order")]
[JsonDerivedType(typeof(MarkOrder), "mark")]
[JsonDerivedType(typeof(ChangeOrder), "change")]
[JsonDerivedType(typeof(ExcludeOrder), "exclude")]
[JsonDerivedType(typeof(RelearnOrder), "relearn")]
[JsonDerivedType(typeof(SwapPackOrder), "swap-pack")]
[JsonDerivedType(typeof(CatchUpOrder), "catch-up")]
internal abstract record Order;

internal sealed record MarkOrder(string EventId, LeakVerdict Verdict) : Order;

internal sealed record ChangeOrder(DateTimeOffset At, string Note) : Order;

internal sealed record ExcludeOrder(DateTimeOffset From, DateTimeOffset To) : Order;

internal sealed record RelearnOrder(DateTimeOffset From) : Order;

/// <param name="StagedName">A file in the site's folder, which becomes site.pack.</param>
internal sealed record SwapPackOrder(string StagedName, string PackId) : Order;

/// <summary>Readings have been imported; done when the monitor has had every hour that is due.</summary>
/// <param name="StopsWaiting">Every stored hour is due, whichever sensors it lacks.</param>
internal sealed record CatchUpOrder(bool StopsWaiting) : Order;

/// <param name="Refusal">Null if it was carried out.</param>
internal sealed record Outcome(string? Refusal)
{
    public void ThrowIfRefused()
    {
        if (Refusal is not null)
        {
            throw new InputException(Refusal);
        }
    }
}

/// <summary>The orders, which stay as a record of what was asked.</summary>
internal static class Orders
{
    public static long AddOrder(this Sql sql, Order order, DateTimeOffset now)
    {
        sql.Execute(
            "INSERT INTO orders (given_at, json) VALUES ($1, $2)",
            now,
            JsonSerializer.Serialize(order, EventJson.Options)
        );
        return sql.Integer("SELECT max(number) FROM orders")!.Value;
    }

    public static List<(long Number, Order Order)> PendingOrders(this Sql sql) =>
        sql.Query("SELECT number, json FROM orders WHERE NOT is_done ORDER BY number", row =>
            (row.Integer(0), row.Json<Order>(1))
        );

    public static void Finish(this Sql sql, long order, string? refusal = null) =>
        sql.Execute("UPDATE orders SET is_done = 1, refusal = $2 WHERE number = $1", order, refusal);

    /// <summary>Null while it is pending.</summary>
    public static Outcome? OutcomeOf(this Sql sql, long order) =>
        sql.Query(
                "SELECT refusal FROM orders WHERE number = $1 AND is_done",
                row => new Outcome(row.TextOrNull(0)),
                order
            )
            .FirstOrDefault();

    /// <summary>Whether the monitor holds anything that it could not work out again from the readings.</summary>
    public static bool HasShapedMonitor(this Sql sql) =>
        sql.Integer(
            "SELECT 1 FROM orders WHERE is_done AND refusal IS NULL AND json ->> 'order' IN ('change', 'exclude', 'relearn') UNION SELECT 1 FROM events"
        )
            is not null;
}
