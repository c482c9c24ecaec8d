using System.Runtime.CompilerServices;
using LeakEdge.Hydraulics;
using LeakEdge.Numerics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Methods.Fitting;

/// <summary>The derivatives of every channel at one solution.</summary>
/// <param name="ByOutflow">Node by channel: for each m³/s that leaves there.</param>
/// <param name="ByHeadLoss">Link by channel: for each further metre lost in it.</param>
internal sealed record Tangents(double[][] ByOutflow, double[][] ByHeadLoss)
{
    /// <summary>Half of the leak leaves at each end (Geng et al., eq. 12).</summary>
    public double[] ByLeakIn(Link pipe) =>
        [.. ByOutflow[pipe.From].Zip(ByOutflow[pipe.To], (from, to) => (from + to) / 2)];
}

/// <summary>
/// A pack's network as a hydraulic model again, for the methods that need more than its stored signatures.
/// </summary>
internal sealed class PackModel
{
    private static readonly ConditionalWeakTable<Network, PackModel> Known = [];

    private readonly SitePlan _plan;
    private readonly UsualOperation _usual;
    private readonly PlacedSensors _placed;

    private PackModel(SitePack pack)
    {
        _plan = pack.Plan;
        _usual = UsualOperation.Of(pack.Network);
        _placed = new PlacedSensors(pack.Network, pack.Sensors);
    }

    /// <summary>Finding the usual operation takes a week's simulation, so it is done once for a pack.</summary>
    public static PackModel Of(SitePack pack) => Known.GetValue(pack.Network, _ => new PackModel(pack));

    public static bool CanLeak(HydraulicSolver solver, int node) =>
        solver.Network.Nodes[node].IsJunction && !solver.IsCutOff(node);

    /// <param name="solver">Of the pack's network, or of a copy with pipes split.</param>
    public void Solve(HydraulicSolver solver, int point) =>
        _usual.Solve(solver, _plan.Pumps, _plan.Points[point].PumpState, _plan.Points[point].DemandFactor);

    /// <summary>By channel. A logger that no water reaches reads zero.</summary>
    public double[] Read(HydraulicSolver solver)
    {
        double[] channels = new double[_plan.ChannelCount()];
        for (int sensor = 0; sensor < _placed.Sensors.Length; sensor++)
        {
            int element = _placed.Elements[sensor];
            channels[sensor] = _plan.KindOf(sensor) switch
            {
                SensorKind.Level => solver.Outflows[element],
                SensorKind.Pressure when solver.IsCutOff(element) => 0,
                _ => _placed.Read(solver, sensor),
            };
        }

        SettleBalances(channels);
        return channels;
    }

    public Tangents Differentiate(HydraulicSolver solver)
    {
        Network network = solver.Network;
        var tangents = new Tangents(
            [.. network.Nodes.Select(_ => new double[_plan.ChannelCount()])],
            [.. network.Links.Select(_ => new double[_plan.ChannelCount()])]
        );
        var sensitivities = new Sensitivities(solver);
        for (int sensor = 0; sensor < _placed.Sensors.Length; sensor++)
        {
            (SensorKind kind, int element) = (_plan.KindOf(sensor), _placed.Elements[sensor]);
            if (!_placed.Sensors[sensor].IsModelled || (kind == SensorKind.Pressure && solver.IsCutOff(element)))
            {
                continue;
            }

            ReadOnlySpan<double> row =
                kind == SensorKind.Flow ? sensitivities.OfFlow(element)
                : kind == SensorKind.Level ? sensitivities.OfNetInflow(element)
                : sensitivities.OfHead(element);
            for (int node = 0; node < row.Length; node++)
            {
                tangents.ByOutflow[node][sensor] = CanLeak(solver, node) ? row[node] : 0;
            }

            for (int link = 0; link < network.Links.Length; link++)
            {
                tangents.ByHeadLoss[link][sensor] = sensitivities.ToHeadLoss(link);
            }
        }

        Array.ForEach([.. tangents.ByOutflow, .. tangents.ByHeadLoss], SettleBalances);
        return tangents;
    }

    /// <summary>
    /// On entry a level sensor's channel holds its tank's net inflow. A steady leak moves that, and not the level.
    /// </summary>
    private void SettleBalances(double[] channels)
    {
        int sensors = _placed.Sensors.Length;
        for (int balance = 0; balance < _plan.Balances.Count; balance++)
        {
            channels[sensors + balance] = Dense.Dot(_plan.Balances[balance].FlowSigns, channels.AsSpan(0, sensors));
        }

        for (int sensor = 0; sensor < sensors; sensor++)
        {
            if (_plan.KindOf(sensor) == SensorKind.Level)
            {
                for (int balance = 0; balance < _plan.Balances.Count; balance++)
                {
                    channels[sensors + balance] -=
                        _plan.Balances[balance].TankAreasM2[sensor] != 0 ? channels[sensor] : 0;
                }

                channels[sensor] = 0;
            }
        }
    }
}
