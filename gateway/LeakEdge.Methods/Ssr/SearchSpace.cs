// The reductions that need no search over places (sections 2.2 to 2.4, part I).
//
//     1   only junctions under pressure whose links are all pipes
//     2   MDNL_i, the least leak at node i that moves some pressure sensor by its accuracy, at the highest demand observed
//     3   the total loss: one emitter, moved by ±50, 25, 10, 5 and 1% for as long as the flows fit better          (eq. 6)

using LeakEdge.Hydraulics;
using LeakEdge.Methods.Fitting;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Methods.Ssr;

internal static class SearchSpace
{
    private const int MostSolvesForNode = 8;
    private const int MostMovesForStep = 20;

    private static readonly double[] LossSteps = [0.5, 0.25, 0.1, 0.05, 0.01];

    /// <summary>The ends of the pipes that can hold a leak.</summary>
    public static int[] Junctions(SitePack pack)
    {
        IEnumerable<Link> pipes = pack.Plan.Groups.SelectMany(group => group).Select(link => pack.Network.Links[link]);
        IEnumerable<int> ends = pipes.SelectMany(pipe => new[] { pipe.From, pipe.To });
        return [.. ends.Where(node => pack.Network.Nodes[node].IsJunction).Distinct().Order()];
    }

    public static bool IsPipeNode(LeakyModel model, int node)
    {
        Network network = model.Solver.Network;
        return model.UsualPressures[node] > 0
            && PackModel.CanLeak(model.Solver, node)
            && network.LinksAt(node).ToArray().All(link => network.Links[link].IsPipe);
    }

    /// <summary>Opens an emitter that loses this flow at the node's usual pressure.</summary>
    public static void Open(LeakyModel model, int node, double flowM3s) =>
        model.Solver.LeakCoefficients[node] = Coefficient(model, node, flowM3s);

    public static double Coefficient(LeakyModel model, int node, double flowM3s) =>
        flowM3s / Math.Sqrt(Math.Max(0.1, model.UsualPressures[node]));

    /// <summary>
    /// By node; infinite where even the district's whole demand would go unseen. With no pressure sensor, flow meters
    /// count.
    /// </summary>
    public static Dictionary<int, double> MinimumDetectableLeaks(
        LeakyModel model,
        SitePack pack,
        IEnumerable<int> nodes,
        Func<int, double> accuracyOf
    )
    {
        int[] heard = model.Observation.HeardChannels();
        int[] pressures = Array.FindAll(heard, channel => pack.Plan.KindOf(channel) == SensorKind.Pressure);
        int[] channels = pressures.Length > 0 ? pressures : heard;
        int peak = model.Blocks.Index().MaxBy(block => pack.Plan.Points[block.Item.Point].DemandFactor).Index;

        // In multiples of the accuracy. A leak that the model cannot carry counts as plain to see.
        double EffectOf(int node, double flow) =>
            model.Change(peak, _ => Open(model, node, flow), 0) is { } change
                ? Math.Max(1e-9, channels.Max(channel => Math.Abs(change[channel]) / accuracyOf(channel)))
                : 2;
        return nodes.ToDictionary(node => node, node => FlowOfUnitEffect(pack, flow => EffectOf(node, flow)));
    }

    /// <summary>The flow of the one leak that best explains these residuals; zero if none does.</summary>
    public static double TotalLoss(WeightedResiduals residuals, int[] nodes)
    {
        var model = new LeakyModel(residuals);
        LeakSet[] singles = new LeakSets(residuals, model.TangentColumns(nodes)).Singles();

        // One inlet meter cannot tell places apart. Of those that fit alike, an emitter is surest where the pressure is
        // high.
        double good = singles.Min(single => single.Misfit) + (1e-6 * residuals.Total);
        LeakSet best = singles
            .Where(single => single.Misfit <= good)
            .MaxBy(single => model.UsualPressures[nodes[single.Places[0]]])!;
        double MisfitOf(double tried) =>
            GaussNewton.Misfit(residuals.Values, model.Respond(_ => Open(model, nodes[best.Places[0]], tried), tried));

        (double flow, double misfit) = (best.FlowsM3s[0], MisfitOf(best.FlowsM3s[0]));
        double most = LeakSets.MostDemands * residuals.Pack.Plan.MeanDemandM3s;
        foreach (double factor in LossSteps.SelectMany(step => new[] { 1 + step, 1 - step }))
        {
            for (int move = 0; move < MostMovesForStep && flow * factor <= most; move++)
            {
                double reached = MisfitOf(flow * factor);
                if (!(reached < misfit))
                {
                    break;
                }

                (flow, misfit) = (flow * factor, reached);
            }
        }

        return flow;
    }

    /// <summary>The effect is close to a power of the flow, so secants on logarithms need few solves.</summary>
    private static double FlowOfUnitEffect(SitePack pack, Func<double, double> effectOf)
    {
        double most = pack.Plan.MeanDemandM3s;
        double flow = pack.UsualLeakM3s;
        (double lastFlow, double lastEffect) = (0, 0);
        for (int solve = 0; solve < MostSolvesForNode; solve++)
        {
            double effect = effectOf(flow);
            if (Math.Abs(effect - 1) < 0.01 || (effect < 1 && flow >= most))
            {
                return effect > 0.99 ? flow : double.PositiveInfinity;
            }

            double power =
                solve == 0 ? 1 : Math.Clamp(Math.Log(effect / lastEffect) / Math.Log(flow / lastFlow), 0.5, 2);
            (lastFlow, lastEffect) = (flow, effect);
            flow = Math.Min(most, flow * Math.Pow(effect, -1 / power));
        }

        return flow;
    }
}
