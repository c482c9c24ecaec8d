using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Watching;

/// <summary>Past hours that are to be analysed again. It is stored until that is done, so a power cut only delays it.</summary>
/// <param name="ChangedFrom">The first hour whose readings or orders are not what the monitor had.</param>
/// <param name="Why">Completes "Withdrawn: ...", for an event that does not come back.</param>
internal sealed record ReanalysisRequest(DateTimeOffset ChangedFrom, string Why)
{
    private const string State = "reanalysis";

    /// <summary>From 0 to 1, for whoever waits.</summary>
    public double ShareDone { get; init; }

    public static ReanalysisRequest? Read(Sql sql) => sql.State<ReanalysisRequest>(State);

    public static void Clear(Sql sql) => sql.SetState<ReanalysisRequest?>(State, null);

    public void NoteProgress(Sql sql, double share) =>
        sql.SetState(State, this with { ShareDone = Math.Round(share, 2) });

    /// <summary>Joins any request that waits, and takes in the late readings, since the same run serves them all.</summary>
    public void Save(Sql sql)
    {
        DateTimeOffset?[] starts = [ChangedFrom, Read(sql)?.ChangedFrom, LateReadings.Read(sql, _ => true)?.FirstHour];
        sql.SetState(State, this with { ChangedFrom = starts.Min()!.Value });
        LateReadings.Clear(sql);
    }
}

/// <summary>Where a new analysis begins.</summary>
/// <param name="Saved">The monitor as it was before <paramref name="FirstHour"/>; null to begin with nothing learned.</param>
internal sealed record ReanalysisPlan(DateTimeOffset FirstHour, byte[]? Saved)
{
    public const string FirstHourState = "first-hour";

    /// <summary>The most history that is analysed from its beginning.</summary>
    private const int LongestDays = 400;

    /// <summary>Begins as late as it can before the change, or else as early as it can. Null if there is nowhere to go back to.</summary>
    public static ReanalysisPlan? For(Sql sql, DateTimeOffset changedFrom, DateTimeOffset lastHour, int retentionDays)
    {
        // A point is of no use once the readings that follow it have been deleted.
        DateTimeOffset keptFrom = lastHour.AddDays(-Math.Min(LongestDays, retentionDays));
        List<DateTimeOffset> points = sql.RestorePointHours().FindAll(hour => hour >= keptFrom);
        if (FirstSound(sql, points.Where(hour => hour < changedFrom).Reverse()) is { } before)
        {
            return before;
        }

        DateTimeOffset? oldest = sql.FirstHourFrom(keptFrom);
        bool hasWholeHistory = sql.State<DateTimeOffset?>(FirstHourState) >= keptFrom;

        // As in the first weeks after an upgrade, when there are no points yet.
        bool hasEnoughHistory =
            changedFrom >= lastHour - RestorePoints.Reach && changedFrom - oldest >= RestorePoints.Reach;
        return oldest <= lastHour && (hasWholeHistory || hasEnoughHistory)
            ? new(oldest.Value, Saved: null)
            : FirstSound(sql, points);
    }

    /// <summary>Whether the new analysis passes through that hour, or would have if it had had readings.</summary>
    public bool Reaches(DateTimeOffset hour) => Saved is null || FirstHour <= hour;

    private static ReanalysisPlan? FirstSound(Sql sql, IEnumerable<DateTimeOffset> points) =>
        points
            .Select(hour => new ReanalysisPlan(hour.AddHours(1), sql.RestorePoint(hour)))
            .FirstOrDefault(plan => plan.Saved is not null);
}
