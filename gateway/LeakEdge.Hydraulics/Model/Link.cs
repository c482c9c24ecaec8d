namespace LeakEdge.Hydraulics;

internal enum LinkKind
{
    Pipe,
    Pump,
    PressureReducingValve,
    PressureSustainingValve,
    PressureBreakerValve,
    FlowControlValve,
    ThrottleControlValve,
    GeneralPurposeValve,
    PositionalControlValve,
}

internal enum LinkStatus : byte
{
    Open,
    Closed,

    /// <summary>A valve that is throttling to its setting.</summary>
    Active,
}

/// <summary>A pipe, pump or valve. Flow is positive from node <paramref name="From"/> to node <paramref name="To"/>. Lengths are in metres.</summary>
internal sealed record Link(string Id, LinkKind Kind, int From, int To)
{
    /// <summary>Zero for pumps and valves.</summary>
    public double Length { get; init; }

    public double Diameter { get; init; }

    /// <summary>Hazen-Williams C, Darcy-Weisbach roughness height in metres, or Manning's n.</summary>
    public double Roughness { get; init; }

    /// <summary>Velocity heads lost in fittings, or in a fully open valve.</summary>
    public double MinorLoss { get; init; }

    public bool HasCheckValve { get; init; }

    public LinkStatus InitialStatus { get; init; }

    /// <summary>
    /// Metres of pressure (PRV, PSV, PBV), m³/s (FCV), velocity heads (TCV), percent open (PCV) or relative speed (pump).
    /// NaN for pipes, GPVs, and valves that are fixed open or closed.
    /// </summary>
    public double InitialSetting { get; init; } = double.NaN;

    public PumpCurve? Pump { get; init; }

    public Pattern? SpeedPattern { get; init; }

    /// <summary>A GPV's head loss by flow, or a PCV's percent of full capacity by percent open.</summary>
    public Curve? ValveCurve { get; init; }

    /// <summary>Background leakage: m² of cracks in each metre of pipe.</summary>
    public double LeakAreaPerMetre { get; init; }

    /// <summary>How much <see cref="LeakAreaPerMetre"/> grows with each metre of pressure.</summary>
    public double LeakExpansionPerMetre { get; init; }

    /// <summary>The bends between its two nodes.</summary>
    public IReadOnlyList<MapPoint> Vertices { get; init; } = [];

    public string? Tag { get; init; }

    /// <summary>The comment at the end of its line, often a street's name.</summary>
    public string? Comment { get; init; }

    /// <summary>The line of the model's file that declares it.</summary>
    public int Line { get; init; }

    public bool IsPipe => Kind == LinkKind.Pipe;

    public bool IsValve => Kind is not (LinkKind.Pipe or LinkKind.Pump);

    /// <summary>The node whose pressure a PRV or PSV holds; -1 for other links.</summary>
    public int RegulatedNode =>
        Kind switch
        {
            LinkKind.PressureReducingValve => To,
            LinkKind.PressureSustainingValve => From,
            _ => -1,
        };

    public int OtherEnd(int node) => node == From ? To : From;
}
