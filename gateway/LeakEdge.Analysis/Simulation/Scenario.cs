namespace LeakEdge.Analysis.Simulation;

/// <summary>What happens in a simulated period. The same scenario always gives the same readings.</summary>
/// <remarks>Adding a leak, fault or operation changes no random draw, so two runs differ by just that.</remarks>
internal sealed record Scenario
{
    public const int MaximumDays = 3660;
    public const int MaximumEvents = 1000;

    public int Seed { get; init; } = 1;

    /// <summary>The model's clock is set to UTC, and its week starts on Monday.</summary>
    public DateTimeOffset Start { get; init; } = new(2025, 1, 6, 0, 0, 0, TimeSpan.Zero);

    public int Days { get; init; } = 364;

    /// <summary>The time between readings: whole minutes that divide an hour.</summary>
    public TimeSpan Step { get; init; } = TimeSpan.FromMinutes(15);

    public Variation Variation { get; init; } = new();

    public IReadOnlyList<SimulatedLeak> Leaks { get; init; } = [];

    public IReadOnlyList<SimulatedFault> Faults { get; init; } = [];

    public IReadOnlyList<Operation> Operations { get; init; } = [];

    /// <summary>By sensor id, the metres by which a logger sits higher than the model's junction.</summary>
    public IReadOnlyDictionary<string, double> WrongElevations { get; init; } = new Dictionary<string, double>();

    public DateTimeOffset End => Start.AddDays(Days);
}

/// <summary>A hole in a pipe. Its flow follows the square root of the pressure.</summary>
/// <param name="Flow">m³/s at full size, at the usual pressure there.</param>
internal sealed record SimulatedLeak(string Pipe, DateTimeOffset Start, double Flow)
{
    /// <summary>How long the hole takes to grow evenly to its full size.</summary>
    public TimeSpan Growth { get; init; }

    /// <summary>The repair, if there is one.</summary>
    public DateTimeOffset? End { get; init; }

    /// <summary>The share of the way from the pipe's first node.</summary>
    public double Position { get; init; } = 0.5;

    /// <summary>From 0 to 1.</summary>
    public double OpeningAt(DateTimeOffset time) =>
        time < Start || time >= End ? 0
        : time >= Start + Growth ? 1
        : (time - Start) / Growth;
}

internal enum FaultKind
{
    Drift,
    Stuck,
    Jump,
}

/// <param name="Size">In metres or m³/s: the error of a jump, or that which a drift has reached at its end.</param>
internal sealed record SimulatedFault(
    string Sensor,
    FaultKind Kind,
    DateTimeOffset Start,
    DateTimeOffset End,
    double Size = 0
);

/// <summary>Something that moves the readings and is no leak.</summary>
internal abstract record Operation(DateTimeOffset Start, DateTimeOffset End)
{
    public bool IsOn(DateTimeOffset time) => time >= Start && time < End;
}

/// <summary>Metres are added to a pressure valve's setting, also to those that its controls give it.</summary>
internal sealed record ValveChange(string Valve, DateTimeOffset Start, DateTimeOffset End, double Metres)
    : Operation(Start, End);

/// <summary>A pump is started and stopped at these hours of each day. In between, its own controls still protect the tank.</summary>
internal sealed record PumpSchedule(
    string Pump,
    DateTimeOffset Start,
    DateTimeOffset End,
    double OnHour,
    double OffHour
) : Operation(Start, End);

/// <summary>Demand rises by the share <paramref name="Rise"/> over the day, most of it in the evening.</summary>
internal sealed record HotSpell(DateTimeOffset Start, DateTimeOffset End, double Rise) : Operation(Start, End);

/// <summary>A hydrant draws <paramref name="Flow"/> m³/s.</summary>
internal sealed record Flushing(string Junction, DateTimeOffset Start, DateTimeOffset End, double Flow)
    : Operation(Start, End);

/// <summary>A pipe or valve is shut in the street, whatever the model says.</summary>
internal sealed record Closure(string Link, DateTimeOffset Start, DateTimeOffset End) : Operation(Start, End);
