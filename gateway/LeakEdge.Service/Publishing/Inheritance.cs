using LeakEdge.Events;
using LeakEdge.Service.Publishing;
using LeakEdge.Service.Storage;

[assembly: SchemaPart(typeof(InheritanceSchema))]

namespace LeakEdge.Service.Publishing;

internal sealed class InheritanceSchema : ISchemaPart
{
    public string Name => "inheritance";

    public IReadOnlyList<string> Steps =>
        [
            "CREATE TABLE inherited_events (event TEXT PRIMARY KEY, known_until INTEGER NOT NULL, taken_at INTEGER NOT NULL) WITHOUT ROWID",
        ];
}

/// <summary>
/// An event as an earlier gateway of this site published it, after the backup from which this one was restored.
/// </summary>
/// <param name="KnownUntil">
/// The earlier gateway had had the readings up to about here. Until this one has, it knows less.
/// </param>
internal sealed record InheritedEvent(string Id, DateTimeOffset KnownUntil, DateTimeOffset TakenAt);

/// <summary>
/// A restored gateway that cannot read what the earlier one sent does not know how far revisions had risen. So the next
/// revision of each event that both may have published leaps by more than that can have been.
/// </summary>
internal sealed record RevisionLeap(int Size, DateTimeOffset StartedBefore, IReadOnlyList<string> Done)
{
    private const string State = "revision-leap";

    public static void Set(Sql sql, RevisionLeap? leap) => sql.SetState(State, leap);

    /// <summary>What to add to this event's next revision. It is given once.</summary>
    public static int Take(Sql sql, MonitorEvent monitorEvent)
    {
        RevisionLeap? leap = sql.State<RevisionLeap>(State);
        if (leap is null || monitorEvent.StartedAt >= leap.StartedBefore || leap.Done.Contains(monitorEvent.Id))
        {
            return 0;
        }

        Set(sql, leap with { Done = [.. leap.Done, monitorEvent.Id] });
        return leap.Size;
    }
}

internal static class Inheritance
{
    private const string Select = "SELECT event, known_until, taken_at FROM inherited_events";

    public static void Inherit(this Sql sql, InheritedEvent inherited) =>
        sql.Execute(
            "INSERT OR REPLACE INTO inherited_events VALUES ($1, $2, $3)",
            inherited.Id,
            inherited.KnownUntil,
            inherited.TakenAt
        );

    public static InheritedEvent? Inherited(this Sql sql, string id) =>
        sql.Query(Select + " WHERE event = $1", Read, id).FirstOrDefault();

    public static List<InheritedEvent> InheritedEvents(this Sql sql) => sql.Query(Select, Read);

    /// <summary>From now on it is an event like any other.</summary>
    public static void SettleInheritance(this Sql sql, string id) =>
        sql.Execute("DELETE FROM inherited_events WHERE event = $1", id);

    private static InheritedEvent Read(Row row) => new(row.Text(0), row.Time(1), row.Time(2));
}
