namespace LeakEdge.Hydraulics;

internal enum HeadLossFormula
{
    HazenWilliams,
    DarcyWeisbach,
    ChezyManning,
}

/// <summary>Demand is nothing at the minimum pressure, whole at the required one (both in metres), and a power law between.</summary>
internal sealed record PressureDependence(double MinimumPressure, double RequiredPressure, double Exponent);

internal sealed record HydraulicOptions
{
    /// <summary>The file's flow unit as EPANET spells it, such as LPS. Everything in a <see cref="Network"/> is SI regardless.</summary>
    public required string FlowUnit { get; init; }

    public required HeadLossFormula Formula { get; init; }

    /// <summary>m²/s.</summary>
    public required double KinematicViscosity { get; init; }

    public required double SpecificGravity { get; init; }

    public required double DemandMultiplier { get; init; }

    public required double EmitterExponent { get; init; }

    /// <summary>Whether emitters draw water in at negative pressure.</summary>
    public required bool EmittersAllowBackflow { get; init; }

    /// <summary>Null if demands are met whatever the pressure.</summary>
    public PressureDependence? PressureDependence { get; init; }
}

internal sealed record TimeOptions
{
    public const long SecondsPerDay = 86_400;

    /// <summary>A hundred years: the limit on every time in a model.</summary>
    public const long MaximumSeconds = 36_525 * SecondsPerDay;

    public long DurationSeconds { get; init; }

    public long HydraulicStepSeconds { get; init; }

    public long PatternStepSeconds { get; init; }

    public long PatternStartSeconds { get; init; }

    public long ReportStepSeconds { get; init; }

    public long RuleStepSeconds { get; init; }

    /// <summary>The time of day at which a run starts.</summary>
    public long StartClockSeconds { get; init; }

    public long PatternPeriodAt(long seconds) => (seconds + PatternStartSeconds) / PatternStepSeconds;

    public long ClockAt(long seconds) => (seconds + StartClockSeconds) % SecondsPerDay;
}
