using System.Text.Json;
using LeakEdge.Events;

namespace LeakEdge.Service.Publishing;

/// <summary>
/// Judges whether the control room should hear of an event again. Late readings nudge every figure, and most nudges are
/// no news.
/// </summary>
internal static class EventChange
{
    private const double NotableShare = 0.2;

    public static bool IsNews(MonitorEvent before, MonitorEvent after) =>
        before.EndedAt != after.EndedAt
        || (before is OldLeakEvent one && after is OldLeakEvent other && IsNews(one, other))
        || (before is LeakEvent old && after is LeakEvent leak && IsNews(old, leak));

    private static bool IsNews(LeakEvent before, LeakEvent after) =>
        (before.Status, before.Verdict, before.LocatedAt, before.Latest.Pipe)
            != (after.Status, after.Verdict, after.LocatedAt, after.Latest.Pipe)
        || JsonSerializer.Serialize(before.CrewReports) != JsonSerializer.Serialize(after.CrewReports)
        || Differs(before.Latest.FlowLps, after.Latest.FlowLps)
        || Differs(before.Latest.SearchLengthM, after.Latest.SearchLengthM);

    private static bool IsNews(OldLeakEvent before, OldLeakEvent after) =>
        (before.Status, before.Verdict, before.Pipe) != (after.Status, after.Verdict, after.Pipe);

    private static bool Differs(double before, double after) =>
        Math.Abs(after - before) > NotableShare * Math.Abs(before);
}
