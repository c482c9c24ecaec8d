using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Storage;

[assembly: SchemaPart(typeof(PlacementSchema))]

namespace LeakEdge.Service.Loggers;

internal sealed class PlacementSchema : ISchemaPart
{
    public string Name => "placements";

    public IReadOnlyList<string> Steps =>
        [
            "CREATE TABLE earlier_placements (logger INTEGER NOT NULL, until INTEGER NOT NULL, channels_json TEXT NOT NULL, PRIMARY KEY (logger, until)) WITHOUT ROWID",
        ];
}

/// <summary>
/// Which sensors a logger fed at which times. A record goes to those of its own hour, however late it comes.
/// </summary>
internal sealed class Placements
{
    private readonly List<(DateTimeOffset Until, LoggerChannel[] Channels)> _earlier;
    private readonly IReadOnlyList<LoggerChannel> _present;

    public Placements(Sql sql, EnrolledLogger logger)
    {
        _present = logger.Channels;
        _earlier = sql.Query(
            "SELECT until, channels_json FROM earlier_placements WHERE logger = $1 ORDER BY until",
            row => (row.Time(0), row.Json<LoggerChannel[]>(1)),
            logger.Key
        );
    }

    /// <summary>
    /// Notes that the logger left its sensors at a time. Moves that were noted for that time or later were mistakes,
    /// and go.
    /// </summary>
    public static void NoteMove(Sql sql, EnrolledLogger logger, DateTimeOffset at)
    {
        IReadOnlyList<LoggerChannel> before = new Placements(sql, logger).At(at.AddSeconds(-1));
        sql.Execute("DELETE FROM earlier_placements WHERE logger = $1 AND until >= $2", logger.Key, at);
        sql.Execute(
            "INSERT INTO earlier_placements VALUES ($1, $2, $3)",
            logger.Key,
            at,
            JsonSerializer.Serialize(before, EventJson.Options)
        );
    }

    /// <summary>
    /// A channel that changed its sensor within the hour holds a mixture, and feeds none: it is null.
    /// </summary>
    public LoggerChannel?[] InHour(DateTimeOffset hour)
    {
        IReadOnlyList<LoggerChannel> atEnd = At(hour.AddHours(1).AddSeconds(-1));
        return [.. At(hour).Select((channel, index) => channel == atEnd.ElementAtOrDefault(index) ? channel : null)];
    }

    private IReadOnlyList<LoggerChannel> At(DateTimeOffset time) =>
        _earlier.Find(placement => time < placement.Until).Channels ?? _present;
}
