using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Watching;

/// <param name="LastHour">The start of the last hour that the monitor has had.</param>
/// <param name="LearningProgress">From 0 to 1.</param>
/// <param name="WaitingFor">The sensors that hold up the next hour.</param>
/// <param name="Problem">Why the monitor is stopped. Readings are still collected, and it catches up once that is mended.</param>
internal sealed record MonitorStatus(
    DateTimeOffset? LastHour,
    bool IsWatching,
    double LearningProgress,
    IReadOnlyList<string> WaitingFor,
    string? Problem
)
{
    public static MonitorStatus Read(Sql sql) => sql.State<MonitorStatus>("monitor") ?? new(null, false, 0, [], null);

    public void Save(Sql sql) => sql.SetState("monitor", this);
}
