// From misfits to chances. With L independent readings of unknown variance, integrating that variance out leaves
//
//     P ∝ J^−(L − 1)/2          (Poulakis et al., eq. 9)
//
// The model's error at a sensor is much the same from hour to hour, so L counts sensors and not sensor-hours.
// A fit is never believed to be closer than the signatures' own error, which is added to every J.

using LeakEdge.Numerics;
using LeakEdge.Packs;

namespace LeakEdge.Methods.Fitting;

internal static class Rankings
{
    /// <summary>Each misfit's chance, relative to the best one's.</summary>
    /// <param name="total">The misfit of no leak at all.</param>
    public static double[] Odds(
        IReadOnlyList<double> misfits,
        double total,
        int sensorCount,
        double? signatureError = null
    )
    {
        double floor = (Dense.Square(signatureError ?? SignatureError.Least) * total) + 1e-200,
            best = misfits.Min() + floor;
        return [.. misfits.Select(misfit => Math.Pow((misfit + floor) / best, -Math.Max(1, sensorCount - 1) / 2.0))];
    }

    /// <summary>
    /// For a method that names places and gives no chances: each leak weighs as much as it explains, and shares that
    /// with the places that could stand in for it while the other leaks stay. The named place of the greatest leak
    /// always comes out heaviest.
    /// </summary>
    /// <param name="unexplained">The weighted residuals, less the effect of all the leaks.</param>
    public static double[] StandIns(double[][] columns, LeakSet leaks, double[] unexplained, int sensorCount)
    {
        double[] weights = new double[columns.Length];
        double peak = double.MaxValue;
        double Effect(int place, double flow) => Dense.Square(flow) * Dense.Dot(columns[place], columns[place]);
        IEnumerable<(int Place, double Flow)> named = leaks.Places.Zip(leaks.FlowsM3s);
        foreach ((int place, double flow) in named.OrderByDescending(leak => Effect(leak.Place, leak.Flow)))
        {
            double[] target = [.. unexplained];
            Dense.AddScaled(target, flow, columns[place]);
            LeakSet[] singles = new LeakSets(columns, target, double.MaxValue).Singles();
            double[] misfits = Array.ConvertAll(singles, single => Math.Max(single.Misfit, singles[place].Misfit));
            double[] odds = Odds(misfits, Effect(place, flow), sensorCount);
            peak = Math.Min(0.9995 * peak, Effect(place, flow) / odds.Sum());
            for (int other = 0; other < weights.Length; other++)
            {
                weights[other] = Math.Max(weights[other], peak * odds[other] * (other == place ? 1 : 0.999));
            }
        }

        return weights;
    }

    /// <summary>
    /// Every pipe with its group's weight and flow, heaviest first. Within a group the longest comes first.
    /// </summary>
    /// <param name="misfits">Orders groups whose weights are too small to differ.</param>
    public static IReadOnlyList<RankedPipe> OfGroups(
        SitePack pack,
        IReadOnlyList<double> weights,
        IReadOnlyList<double> misfits,
        IReadOnlyList<double> flowsM3s
    )
    {
        List<RankedPipe> ranking = [];
        IEnumerable<int> groups = Enumerable.Range(0, weights.Count);
        foreach (int group in groups.OrderByDescending(group => weights[group]).ThenBy(group => misfits[group]))
        {
            IEnumerable<int> links = pack.Plan.Groups[group].OrderByDescending(pack.Pipes.Prior);
            ranking.AddRange(links.Select(link => new RankedPipe(link, weights[group], flowsM3s[group])));
        }

        return ranking;
    }

    /// <param name="singles">One for each group, in order.</param>
    public static IReadOnlyList<RankedPipe> OfSingles(
        WeightedResiduals residuals,
        LeakSet[] singles,
        double? signatureError = null
    )
    {
        double[] misfits = [.. singles.Select(single => single.Misfit)];
        double[] odds = Odds(misfits, residuals.Total, residuals.SensorCount, signatureError);
        return OfGroups(residuals.Pack, odds, misfits, Array.ConvertAll(singles, single => single.FlowsM3s[0]));
    }

    /// <summary>
    /// Every pipe with the weight and flow of its heavier end. Among a node's pipes, the one towards the heaviest
    /// neighbour comes first.
    /// </summary>
    public static IReadOnlyList<RankedPipe> OfNodes(SitePack pack, double[] weights, double[] flowsM3s)
    {
        int[] EndsOf(int link) => [pack.Network.Links[link].From, pack.Network.Links[link].To];
        RankedPipe AsHeavierEnd(int link)
        {
            int heavier = EndsOf(link).MaxBy(node => weights[node]);
            return new RankedPipe(link, weights[heavier], flowsM3s[heavier]);
        }

        double LighterEnd(RankedPipe pipe) => EndsOf(pipe.Link).Min(node => weights[node]);
        IEnumerable<RankedPipe> pipes = pack.Plan.Groups.SelectMany(group => group).Select(AsHeavierEnd);
        return [.. pipes.OrderByDescending(pipe => pipe.Weight).ThenByDescending(LighterEnd)];
    }

    /// <summary>The pipe that stands for a group.</summary>
    public static int PipeOf(this SitePack pack, int group) => pack.Plan.Groups[group].MaxBy(pack.Pipes.Prior);

    /// <summary>Leaks in groups as leaks in pipes, largest first.</summary>
    public static IReadOnlyList<RankedPipe> InPipes(this LeakSet leaks, SitePack pack) =>
        [
            .. leaks
                .Places.Zip(leaks.FlowsM3s, (group, flow) => new RankedPipe(pack.PipeOf(group), 1, flow))
                .OrderByDescending(leak => leak.FlowM3s),
        ];

    /// <summary>
    /// Leaks at nodes as leaks in pipes, largest first: each takes the best-ranked pipe at its node that is still free.
    /// </summary>
    public static IReadOnlyList<RankedPipe> InPipesAt(
        SitePack pack,
        IEnumerable<(int Node, double FlowM3s)> leaks,
        IReadOnlyList<RankedPipe> ranking
    )
    {
        List<RankedPipe> pipes = [];
        foreach ((int node, double flow) in leaks.OrderByDescending(leak => leak.FlowM3s))
        {
            int[] free = [.. pack.Network.LinksAt(node).ToArray().Except(pipes.Select(pipe => pipe.Link))];
            IEnumerable<RankedPipe> best = ranking.Where(pipe => free.Contains(pipe.Link)).Take(1);
            pipes.AddRange(best.Select(pipe => new RankedPipe(pipe.Link, 1, flow)));
        }

        return pipes;
    }
}
