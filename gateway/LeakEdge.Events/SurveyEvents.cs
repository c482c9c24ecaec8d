namespace LeakEdge.Events;

/// <summary>
/// A leak that was running before the monitor learned the district, found by holding the readings against the model.
/// That is less sure than a <see cref="LeakEvent"/>, so it asks for a survey or a step test and never for a crew at
/// once. Its <see cref="MonitorEvent.StartedAt"/> is the first hour surveyed; the leak is older.
/// </summary>
internal sealed record OldLeakEvent : MonitorEvent
{
    /// <summary>Never <see cref="LeakStatus.Located"/>.</summary>
    public required LeakStatus Status { get; init; }

    /// <summary>That there is such a leak, as of the last survey.</summary>
    public required double Probability { get; init; }

    public required LeakLocation Latest { get; init; }

    public string Pipe => Latest.Pipe;

    public double FlowLps => Latest.FlowLps;

    public IReadOnlyList<string> SearchArea => Latest.SearchArea;

    public double SearchLengthM => Latest.SearchLengthM;

    /// <summary>As measured when the repair showed; null until then.</summary>
    public double? SavingM3PerDay { get; init; }

    public LeakVerdict? Verdict { get; init; }
}

/// <summary>A valve or pipe that the model has open is probably shut in the street.</summary>
internal sealed record ShutValveEvent : MonitorEvent
{
    public required string Link { get; init; }

    /// <summary>Other links whose shutting fits the readings nearly as well.</summary>
    public IReadOnlyList<string> Alternatives { get; init; } = [];
}
