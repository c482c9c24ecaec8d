namespace LeakEdge.Hydraulics;

internal enum NodeKind
{
    Junction,
    Reservoir,
    Tank,
}

/// <summary>A place on the model's map, in whatever units the model's coordinates have.</summary>
internal readonly record struct MapPoint(double X, double Y);

/// <summary>One category of a junction's demand.</summary>
/// <param name="BaseFlow">m³/s, before the pattern and <see cref="HydraulicOptions.DemandMultiplier"/>.</param>
/// <param name="Pattern">Its own pattern, else the model's default; null if there is neither.</param>
internal readonly record struct Demand(double BaseFlow, Pattern? Pattern);

/// <summary>A junction, reservoir or tank. Lengths are in metres, flows in m³/s.</summary>
internal sealed record Node(string Id, NodeKind Kind, double Elevation)
{
    public IReadOnlyList<Demand> Demands { get; init; } = [];

    /// <summary>Outflow at 1 m of pressure; see <see cref="HydraulicOptions.EmitterExponent"/>.</summary>
    public double EmitterCoefficient { get; init; }

    /// <summary>The water's height above <see cref="Elevation"/> in a tank or reservoir when a run starts.</summary>
    public double InitialLevel { get; init; }

    /// <summary>Multiplies a reservoir's head.</summary>
    public Pattern? HeadPattern { get; init; }

    public Tank? Tank { get; init; }

    public MapPoint? Position { get; init; }

    public string? Tag { get; init; }

    public string? Comment { get; init; }

    /// <summary>The line of the model's file that declares it.</summary>
    public int Line { get; init; }

    public bool IsJunction => Kind == NodeKind.Junction;

    public double BaseDemand => Demands.Sum(demand => demand.BaseFlow);
}
