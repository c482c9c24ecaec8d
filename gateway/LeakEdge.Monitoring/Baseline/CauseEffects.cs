using System.Runtime.CompilerServices;
using LeakEdge.Methods.Fitting;
using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Baseline;

/// <summary>What a unit amount of a cause does to the channels.</summary>
/// <param name="Pattern">Point by channel; empty if it is not known.</param>
/// <param name="InflowShare">How much of it passes the inflow meters, at the site's mean demand.</param>
internal sealed record ChannelEffect(double[] Pattern, double InflowShare)
{
    public static ChannelEffect Unknown { get; } = new([], 0);
}

/// <summary>Looks up the effects of causes in the pack, and remembers each for as long as its origin is in use.</summary>
internal sealed class CauseEffects(SitePack pack)
{
    private readonly ConditionalWeakTable<Origin, ChannelEffect> _known = [];
    private readonly int _channelCount = pack.Plan.ChannelCount();

    private readonly SolvedPoints _solved = new(pack);

    public SolvedLeaks Solved => field ??= new(pack, _solved);

    public LeakSignatures Signatures => field ??= new(pack, Solved);

    public FrictionErrors Friction => field ??= new(pack, _solved);

    public VisitedPoints Visited { get; private set; } = VisitedPoints.OfModel(pack);

    /// <param name="occupancy">Of the model that was learned; null if there is none.</param>
    public void Visit(double[]? occupancy)
    {
        VisitedPoints visited = occupancy is null ? VisitedPoints.OfModel(pack) : VisitedPoints.Of(pack, occupancy);
        if (!visited.IsSameAs(Visited))
        {
            Visited = visited;
            _known.Clear();
        }
    }

    public ChannelEffect Of(Origin origin) => _known.GetValue(origin, LookUp);

    /// <summary>A metered customer's draw shows like a small leak in the pipes at its junction.</summary>
    public ChannelEffect OfCustomer(Sensor meter)
    {
        int[] links = pack.Network.LinksAt(pack.Network.FindNode(meter.Element)).ToArray();
        return OfPipes([.. links.Select(link => (link, 1.0))], pack.UsualLeakM3s);
    }

    public ChannelEffect FromPattern(double[] pattern) =>
        new(pattern, Dense.Dot(pack.Plan.InflowWeights, pattern.Row(Visited.Usual, _channelCount)));

    private ChannelEffect LookUp(Origin origin) =>
        origin switch
        {
            { IsOutflow: true, Pipes: { } pipes } => OfOutflow(pipes, origin.SignatureFlowM3s),
            { Kind: CauseKind.SensorOffset } => OfOffset(pack.IndexOfSensor(origin.Element)),
            { Kind: CauseKind.HeadChange } => OfHead(pack.Plan.HeadControls.ToList().IndexOf(origin.Element ?? "")),
            _ => ChannelEffect.Unknown,
        };

    private ChannelEffect OfOutflow(IReadOnlyDictionary<string, double> chances, double flowM3s) =>
        OfPipes([.. chances.Select(pipe => (pack.Network.FindLink(pipe.Key), pipe.Value))], flowM3s);

    /// <param name="sensor">-1 for one that the pack no longer has.</param>
    private ChannelEffect OfOffset(int sensor)
    {
        if (sensor < 0)
        {
            return ChannelEffect.Unknown;
        }

        double[] change = new double[_channelCount];
        change[sensor] = 1;
        foreach ((int index, StorageBalance balance) in pack.Plan.Balances.Index())
        {
            change[pack.Sensors.Count + index] = balance.FlowSigns[sensor];
        }

        return FromPattern([.. pack.AllPoints.SelectMany(_ => change)]);
    }

    /// <param name="control">-1 for a valve or reservoir that the pack no longer has.</param>
    private ChannelEffect OfHead(int control)
    {
        if (control < 0)
        {
            return ChannelEffect.Unknown;
        }

        var responses = pack.AllPoints.SelectMany(point => point.HeadResponses[control]);
        return FromPattern([.. responses.Select(value => (double)value)]);
    }

    private ChannelEffect OfPipes((int Link, double Weight)[] pipes, double flowM3s)
    {
        (int, double)[] wet = [.. pipes.Where(pipe => pipe.Link >= 0 && pack.Pipes.GroupOf(pipe.Link) >= 0)];
        return wet.Length == 0 ? ChannelEffect.Unknown : FromPattern(Signatures.Mixture(wet, flowM3s, Visited));
    }
}
