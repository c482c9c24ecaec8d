using System.Text.Json.Serialization;

namespace LeakEdge.Events;

internal enum LeakStatus
{
    /// <summary>Water is being lost, but no crew has been advised yet.</summary>
    Suspected,

    /// <summary>A crew has been advised.</summary>
    Located,

    /// <summary>The readings show that the loss has stopped.</summary>
    Repaired,

    /// <summary>Later readings, or the operator, showed that it was no leak.</summary>
    Dismissed,
}

internal enum LeakVerdict
{
    Found,
    False,
}

/// <summary>
/// One leak through its life. <see cref="Pipe"/>, <see cref="FlowLps"/> and <see cref="SearchArea"/> are the advice
/// as it was given at <see cref="LocatedAt"/>; what was learned later is in <see cref="Latest"/>.
/// </summary>
internal sealed record LeakEvent : MonitorEvent
{
    public required LeakStatus Status { get; init; }

    public DateTimeOffset? LocatedAt { get; init; }

    public string? Pipe { get; init; }

    /// <summary>Until a crew is advised, the current estimate.</summary>
    public required double FlowLps { get; init; }

    public IReadOnlyList<string> SearchArea { get; init; } = [];

    public double SearchLengthM { get; init; }

    /// <summary>
    /// The chance that the leak is within a walk of <see cref="Pipe"/>, as stated when the crew was advised.
    /// </summary>
    public double? NearbyProbability { get; init; }

    /// <summary>While it is suspected: why no crew is advised yet.</summary>
    public string? Waiting { get; init; }

    public required LeakLocation Latest { get; init; }

    public double WaterLostM3 { get; init; }

    public bool Growing { get; init; }

    public required Reasons Reasons { get; init; }

    public LeakVerdict? Verdict { get; init; }

    /// <summary>What crews have reported, oldest first. A gateway adds them; the monitor never does.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<CrewReport>? CrewReports { get; init; }
}

/// <summary>Where a leak probably is.</summary>
/// <param name="Pipe">Where to start: the pipe with the best chance of the leak within a short walk.</param>
/// <param name="NearbyProbability">The chance that the leak is within that walk of <paramref name="Pipe"/>.</param>
/// <param name="SearchArea">The shortest set of pipes that holds the leak nine times in ten, likeliest first.</param>
/// <param name="Candidates">The likeliest pipes, likeliest first.</param>
internal sealed record LeakLocation(
    string Pipe,
    double FlowLps,
    string Zone,
    double NearbyProbability,
    IReadOnlyList<string> SearchArea,
    double SearchLengthM,
    IReadOnlyList<PipeCandidate> Candidates
);

/// <param name="FlowLps">The flow that best fits the readings if the leak is in this pipe.</param>
internal sealed record PipeCandidate(string Pipe, double Probability, double FlowLps, double LengthM);

/// <param name="Sensors">Those that moved most, measured against their own noise.</param>
/// <param name="InflowRiseLps">
/// The rise of the metered inflow over its usual profile; null if the inflow is not metered.
/// </param>
/// <param name="RunnerUp">The next best explanation, in words.</param>
internal sealed record Reasons(
    IReadOnlyList<SensorMovement> Sensors,
    double? InflowRiseLps,
    string RunnerUp,
    double RunnerUpProbability
);

/// <param name="Change">Measured less expected, in <paramref name="Unit"/>.</param>
/// <param name="Unit">m or L/s.</param>
/// <param name="Sigmas">The same change as a multiple of the sensor's usual hourly scatter.</param>
internal sealed record SensorMovement(string Sensor, double Change, string Unit, double Sigmas);
