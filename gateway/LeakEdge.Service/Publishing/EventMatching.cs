using LeakEdge.Events;

namespace LeakEdge.Service.Publishing;

/// <summary>Says which events of a new analysis are ones that have been published already, under whatever id.</summary>
internal static class EventMatching
{
    /// <summary>How far two analyses may differ on when one thing began.</summary>
    private const double SameStartDays = 3;

    private const double SameOperationDays = 0.5;

    /// <summary>
    /// Added where only the overlap in time speaks for a pair, so that every better pair is made first.
    /// </summary>
    private const double WeakPairCost = 1000;

    /// <summary>Each event is in one pair at most. The likeliest pairs are made first.</summary>
    public static List<(MonitorEvent Published, MonitorEvent FromMonitor)> Pair(
        IReadOnlyList<MonitorEvent> published,
        IReadOnlyList<MonitorEvent> fromMonitor
    )
    {
        var candidates =
            from old in published
            from fresh in fromMonitor
            let cost = Cost(old, fresh)
            where cost is not null
            orderby cost
            select (old, fresh);
        HashSet<string> takenPublished = [],
            takenFromMonitor = [];
        List<(MonitorEvent, MonitorEvent)> pairs = [];
        foreach (var (old, fresh) in candidates)
        {
            if (!takenPublished.Contains(old.Id) && takenFromMonitor.Add(fresh.Id))
            {
                takenPublished.Add(old.Id);
                pairs.Add((old, fresh));
            }
        }

        return pairs;
    }

    /// <summary>Roughly in days. Null if the two cannot be one event.</summary>
    private static double? Cost(MonitorEvent old, MonitorEvent fresh)
    {
        bool areApart = old.StartedAt > fresh.EndedAt || fresh.StartedAt > old.EndedAt;
        double startDays = Math.Abs((old.StartedAt - fresh.StartedAt).TotalDays);
        if (old.GetType() != fresh.GetType() || SubjectOf(old) != SubjectOf(fresh) || (areApart && startDays > 0))
        {
            return null;
        }

        double cost =
            startDays
            + (0.25 * Math.Abs((old.DetectedAt - fresh.DetectedAt).TotalDays))
            + (old.Id == fresh.Id ? 0 : 0.01);
        return (old, fresh) switch
        {
            (LeakEvent one, LeakEvent other) => LeakCost(one, other, startDays) + cost,
            (OldLeakEvent one, OldLeakEvent other) => cost
                + (one.SearchArea.Intersect(other.SearchArea).Any() ? 0 : WeakPairCost),
            (CustomerEvent one, CustomerEvent other) => cost + (one.Pipe == other.Pipe ? 0 : WeakPairCost),
            (OperationEvent, _) => startDays <= SameOperationDays ? cost : null,
            _ => cost,
        };
    }

    private static double? LeakCost(LeakEvent old, LeakEvent fresh, double startDays)
    {
        // A leak that stands should keep the id that crews know, even if a withdrawn one began nearer in time.
        double standing = IsWithdrawn(old) == IsWithdrawn(fresh) ? 0 : SameStartDays;
        bool sharesPipes = old.Latest.SearchArea.Concat(old.SearchArea).Intersect(fresh.Latest.SearchArea).Any();
        if (startDays <= SameStartDays)
        {
            return standing + (sharesPipes ? 0 : 2);
        }

        bool areOpen = old.EndedAt is null && fresh.EndedAt is null;
        bool isPlaceUnknown = old.LocatedAt is null || fresh.LocatedAt is null;
        return sharesPipes || (areOpen && isPlaceUnknown) ? standing + WeakPairCost : null;
    }

    /// <summary>
    /// By the monitor itself. An operator's verdict belongs to the leak, and must follow it into the new analysis.
    /// </summary>
    private static bool IsWithdrawn(LeakEvent leak) => leak is { Status: LeakStatus.Dismissed, Verdict: null };

    private static string? SubjectOf(MonitorEvent fromMonitor) =>
        fromMonitor switch
        {
            SensorFaultEvent fault => fault.Sensor,
            SensorSilentEvent silence => silence.Sensor,
            ShutValveEvent valve => valve.Link,
            OperationEvent { Reasons: null, Element: null } => "declared",
            _ => null,
        };
}
