// Method pipe-wls: Geng, Hu, Han and Zhong, J. Water Resour. Plann. Manage., doi:10.1061/(ASCE)WR.1943-5452.0001025.
// A leak in a pipe leaves half at each end, a and b. For each pipe, with pressures and flows in one vector r,
//
//     J = (J_a + J_b) / 2        flow = (JᵀWJ)⁻¹·JᵀW·r        residual = r − J·flow          (eqs. 12, 13, 16)
//
// The pipe with the least weighted sum of squared residuals is named. The nodal variant fits J_a alone, for each
// junction.

using LeakEdge.Methods.Fitting;
using LeakEdge.Methods.Observing;
using LeakEdge.Packs;

namespace LeakEdge.Methods.PipeWls;

internal static class PipeWlsMethod
{
    public static IReadOnlyList<RankedPipe> Look(WeightedResiduals residuals) =>
        Rankings.OfSingles(residuals, new LeakSets(residuals, residuals.PipeColumns()).Singles());

    public static LocateAnswer ByPipe(WeightedResiduals residuals, int leakCount, int seed)
    {
        SitePack pack = residuals.Pack;
        double[][] columns = residuals.PipeColumns();
        var sets = new LeakSets(residuals, columns);
        LeakSet[] singles = sets.Singles();
        IReadOnlyList<RankedPipe> ranking = Rankings.OfSingles(residuals, singles);
        IEnumerable<(string, LeakSet)> fits = ranking.Select(pipe =>
            (pack.Pipes.Id(pipe.Link), singles[pack.Pipes.GroupOf(pipe.Link)])
        );
        IReadOnlyList<RankedPipe> leaks = sets.Best(leakCount, 1, seed)[0].InPipes(pack);
        return new LocateAnswer(ranking, leaks, []) { Tables = [FitTable("pipe", residuals, columns, fits)] };
    }

    public static LocateAnswer ByNode(WeightedResiduals residuals, int leakCount, int seed)
    {
        SitePack pack = residuals.Pack;
        double[][] columns = new LeakyModel(residuals).TangentColumns(Enumerable.Range(0, pack.Network.Nodes.Length));
        var sets = new LeakSets(residuals, columns);
        LeakSet[] singles = sets.Singles();
        double[] misfits = Array.ConvertAll(singles, single => single.Misfit);
        double[] odds = Rankings.Odds(misfits, residuals.Total, residuals.SensorCount);
        IReadOnlyList<RankedPipe> ranking = Rankings.OfNodes(
            pack,
            odds,
            Array.ConvertAll(singles, single => single.FlowsM3s[0])
        );
        LeakSet best = sets.Best(leakCount, 1, seed)[0];
        IEnumerable<int> bestFirst = pack.Network.NodesWhere(node => node.IsJunction).OrderBy(node => misfits[node]);
        IEnumerable<(string, LeakSet)> junctions = bestFirst.Select(node =>
            (pack.Network.Nodes[node].Id, singles[node])
        );
        return new LocateAnswer(
            ranking,
            Rankings.InPipesAt(pack, best.Places.Zip(best.FlowsM3s), ranking),
            ["The nodal variant names a junction; any pipe that meets there may hold the leak."]
        )
        {
            Tables = [FitTable("node", residuals, columns, junctions)],
        };
    }

    /// <summary>
    /// The paper's tables give the sum of absolute residuals, so that is reported beside the sum of squares.
    /// </summary>
    private static DetailTable FitTable(
        string what,
        WeightedResiduals residuals,
        double[][] columns,
        IEnumerable<(string Id, LeakSet Fit)> fits
    )
    {
        object[] RowOf(string id, LeakSet fit)
        {
            double[] unexplained = NonNegativeFit.Unexplained(columns, residuals.Values, fit.Places, fit.FlowsM3s);
            return [id, 1000 * fit.FlowsM3s[0], fit.Misfit, unexplained.Sum(Math.Abs)];
        }

        return new DetailTable(
            "fits",
            $"The fit of each {what}, with residuals as multiples of the sensors' error",
            [what, "flow_lps", "squared_residual", "absolute_residual"],
            [.. fits.Select(row => RowOf(row.Id, row.Fit))]
        );
    }
}
