using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Monitoring.Evidence;
using LeakEdge.Analysis.Monitoring.Learning;
using LeakEdge.Analysis.Monitoring.Tracking;

namespace LeakEdge.Analysis.Monitoring;

/// <summary>All that the monitor knows besides its <see cref="History"/>. Everything else is worked out from the two.</summary>
internal sealed class MonitorState
{
    public int? LastHour { get; set; }

    public Learned? Learned { get; set; }

    public int NextRelearnHour { get; set; }

    public List<Cause> Causes { get; init; } = [];

    public List<HourRange> Exclusions { get; init; } = [];

    public List<MonitorEvent> Events { get; init; } = [];

    /// <summary>The hours of the past week in which something new was noticed.</summary>
    public List<int> RecentNotices { get; init; } = [];

    public string? UnsteadyEventId { get; set; }

    public int EventCount { get; set; }

    /// <summary>By sensor id, the last hour with a value.</summary>
    public Dictionary<string, int> LastHeard { get; init; } = [];
}

/// <summary>From one hour up to, and not including, another.</summary>
internal readonly record struct HourRange(int From, int To);

/// <param name="Baseline">Refitted daily.</param>
/// <param name="SignatureBaseline">The baseline as it was when the signatures were last corrected, which is done weekly.</param>
/// <param name="Inflow">Null where the inflow is not metered.</param>
internal sealed record Learned(Baseline Baseline, Baseline SignatureBaseline, NoiseModel Noise, InflowModel? Inflow)
{
    /// <summary>Null only for the moment between learning the rest and trying the lookup on it.</summary>
    public Wander? Wander { get; init; }
}
