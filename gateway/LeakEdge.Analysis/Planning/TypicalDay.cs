using LeakEdge.Analysis.Gauges;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Packs.Building;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Analysis.Planning;

/// <param name="Share">Of the time.</param>
/// <param name="Point">Solved, with no leak.</param>
internal sealed record TypicalState(int PumpState, double DemandFactor, double Share, OperatingPoint Point);

/// <summary>
/// A few steady states that stand for a site's day: night, slack and busy hours, in each of the two commonest pump
/// states.
/// </summary>
internal sealed class TypicalDay
{
    private const double LeastPumpStateShare = 0.1;

    /// <summary>
    /// Shares of the hours, from the quietest up. The night has a band to itself, since it tells most.
    /// </summary>
    private static readonly (double From, double To)[] Bands = [(0, 0.2), (0.2, 0.5), (0.5, 1)];

    /// <summary>For a model with no pattern, which is usually drawn for the peak hour.</summary>
    private static readonly double[] SharesOfPeak = [0.25, 0.55, 0.8];

    private TypicalDay(
        Network network,
        UsualOperation usual,
        IReadOnlyList<PumpSwitch> pumps,
        IReadOnlyList<int> pumpStates,
        Func<IReadOnlyList<TypicalState>, Gauge[]> gauges
    )
    {
        double[] seconds = usual.SecondsByPumpState(pumps);
        double Weight(int pumpState) => 1 + seconds[pumpState];
        int[] commonest = [.. pumpStates.OrderByDescending(Weight).Take(2)];
        int[] kept = Array.FindAll(commonest, state => Weight(state) >= LeastPumpStateShare * commonest.Sum(Weight));
        double[] factors = BandFactors(usual);
        var solver = new HydraulicSolver(network);
        List<TypicalState> states = [];
        foreach (int pumpState in kept)
        {
            foreach (((double from, double to), double factor) in Bands.Zip(factors))
            {
                usual.Solve(solver, pumps, pumpState, factor);
                double share = (to - from) * Weight(pumpState) / kept.Sum(Weight);
                states.Add(new TypicalState(pumpState, factor, share, solver.Capture()));
            }
        }

        States = states;
        (Network, MeanDemandM3s, Gauges) = (network, usual.MeanDemandM3s, gauges(States));
    }

    public Network Network { get; }

    public double MeanDemandM3s { get; }

    public IReadOnlyList<TypicalState> States { get; }

    /// <summary>What the site already measures.</summary>
    public Gauge[] Gauges { get; }

    public static TypicalDay Of(SitePack pack)
    {
        if (!pack.HasModel)
        {
            throw new InputException("this site has no model, and planning needs one");
        }

        int[] pumpStates = [.. pack.Plan.Points.Select(point => point.PumpState).Distinct()];
        Gauge[] gauges = Gauge.Of(new PlacedSensors(pack.Network, pack.Sensors), pack.Plan.Balances);
        return new TypicalDay(pack.Network, UsualOperation.Of(pack.Network), pack.Plan.Pumps, pumpStates, _ => gauges);
    }

    /// <summary>For a site that has no pack yet.</summary>
    public static TypicalDay Of(Network network, IReadOnlyList<Sensor> sensors)
    {
        var placed = new PlacedSensors(network, sensors);
        var usual = UsualOperation.Of(network);
        var pumps = new PumpStates(network, placed, usual);
        return new(network, usual, pumps.Pumps, pumps.States, states =>
        {
            bool EverFlows(Link link, int index) =>
                link.InitialStatus != LinkStatus.Closed
                || link.Kind == LinkKind.Pump
                || states.Any(state => !state.Point.IsShut[index]);
            bool[] everFlows = [.. network.Links.Select(EverFlows)];
            return Gauge.Of(placed, new Districts(network, placed, usual, everFlows).Balances);
        });
    }

    /// <summary>Those of some junctions that are under pressure and have no logger yet.</summary>
    public HashSet<int> FreeSites(IEnumerable<int> junctions)
    {
        bool[] isWet = WetJunctions();
        IEnumerable<int> logged = Gauges.Where(gauge => gauge.IsPressure).Select(gauge => gauge.Node);
        return [.. junctions.Where(node => isWet[node]).Except(logged)];
    }

    /// <summary>The junctions that have water under pressure in every state.</summary>
    public bool[] WetJunctions()
    {
        bool[] isWet = [.. Network.Nodes.Select(node => node.IsJunction)];
        var solver = new HydraulicSolver(Network);
        foreach (TypicalState state in States)
        {
            solver.Restore(state.Point);
            for (int node = 0; node < isWet.Length; node++)
            {
                isWet[node] &= !solver.IsCutOff(node) && solver.Pressure(node) > 0;
            }
        }

        return isWet;
    }

    /// <summary>The mean demand of each band of hours, over the day's.</summary>
    private static double[] BandFactors(UsualOperation usual)
    {
        double[] hourly = [.. usual.DemandFactors.Order()];
        int HourAt(double share) => (int)(share * hourly.Length);
        bool isFlat = hourly[^1] - hourly[0] < 0.05;
        return isFlat
            ? SharesOfPeak
            : Array.ConvertAll(Bands, band => hourly[HourAt(band.From)..HourAt(band.To)].Average());
    }
}
