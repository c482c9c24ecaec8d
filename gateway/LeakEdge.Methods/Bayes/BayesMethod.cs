// Method bayes: Poulakis, Valougeorgis and Papadimitriou, Probab. Eng. Mech. 18 (2003) 315.
// A leak event θ is K pipes and K flows. With normal errors whose variance is integrated out under a flat prior,
//
//     J(θ) = |x̃ − x(θ)|² / LN        p(θ | x̃) ∝ J(θ)^−(LN − 1)/2          (eqs. 6, 9)
//
// Each set of pipes is given its most probable flows (eq. 12), with x from the nonlinear model and a new junction in
// the middle of each pipe. Stored signatures first put the sets in order, so that on a large network only the best need
// solving. All the hours count as one flow test, N = 1: see Rankings.

using LeakEdge.Methods.Fitting;
using LeakEdge.Methods.Observing;
using LeakEdge.Methods.PipeWls;
using LeakEdge.Packs;

namespace LeakEdge.Methods.Bayes;

internal static class BayesMethod
{
    /// <summary>
    /// Events × leaks × nodes × operating points that are solved. It covers all 1,225 pairs of the paper's grid.
    /// </summary>
    private const double MostWork = 1e5;

    private const int LeastEventsRefined = 25;
    private const int MostEventsListed = 100;

    /// <summary>What the solver's own tolerance leaves of a perfect fit.</summary>
    private const double SolverError = 1e-6;

    /// <summary>From the stored signatures alone, which orders the pipes as pipe-wls does.</summary>
    public static IReadOnlyList<RankedPipe> Look(WeightedResiduals residuals) => PipeWlsMethod.Look(residuals);

    public static LocateAnswer Run(WeightedResiduals residuals, int leakCount, int seed)
    {
        SitePack pack = residuals.Pack;
        var sets = new LeakSets(residuals, residuals.PipeColumns());
        int workForEach = leakCount * pack.Network.Nodes.Length * residuals.Observation.Blocks.Count;
        int affordable = (int)Math.Max(LeastEventsRefined, MostWork / workForEach);
        IReadOnlyList<LeakSet> likelySingles = sets.Best(1, affordable, seed);
        IReadOnlyList<LeakSet> likely = leakCount == 1 ? likelySingles : sets.Best(leakCount, affordable, seed);
        IEnumerable<int> groups = likelySingles.Concat(likely).SelectMany(leaks => leaks.Places);
        var model = new LeakyModel(residuals, groups.Select(pack.PipeOf));
        List<LeakSet> refinedSingles = Refine(likelySingles, model, residuals);
        List<LeakSet> events = leakCount == 1 ? refinedSingles : Refine(likely, model, residuals);

        // A pipe that was not solved for stays at least as far behind the best as the signatures put it.
        double scale = Math.Max(1, refinedSingles[0].Misfit / Math.Max(1e-100, likelySingles[0].Misfit));
        LeakSet Behind(LeakSet single) =>
            single with
            {
                Misfit = Math.Max(single.Misfit * scale, refinedSingles[0].Misfit) * (1 + 1e-9),
            };
        LeakSet[] singles = Array.ConvertAll(sets.Singles(), Behind);
        refinedSingles.ForEach(single => singles[single.Places[0]] = single);

        string how =
            leakCount == 1 ? "Every pipe was tried"
            : leakCount == 2 && pack.Plan.Groups.Count <= LeakSets.MostPlacesPaired ? "Every pair of pipes was tried"
            : $"The pipes were searched with seed {seed}";
        return new LocateAnswer(
            Rankings.OfSingles(residuals, singles, SolverError),
            events[0].InPipes(pack),
            [$"{how}; the best {events.Count} events were refined on the nonlinear model."]
        )
        {
            Tables = [EventTable(residuals, events)],
        };
    }

    /// <summary>Best first.</summary>
    private static List<LeakSet> Refine(IReadOnlyList<LeakSet> events, LeakyModel model, WeightedResiduals residuals) =>
        [.. events.Select(leaks => Refine(leaks, model, residuals)).OrderBy(leaks => leaks.Misfit)];

    /// <summary>An event that the model cannot solve keeps its flows, and explains nothing.</summary>
    private static LeakSet Refine(LeakSet leaks, LeakyModel model, WeightedResiduals residuals)
    {
        SitePack pack = residuals.Pack;
        int[] nodes = Array.ConvertAll(leaks.Places, group => model.MiddleOf(pack.PipeOf(group)));
        void Open(int block, double[] flows)
        {
            for (int leak = 0; leak < nodes.Length; leak++)
            {
                model.Solver.ExtraOutflows[nodes[leak]] = flows[leak] * model.FlowRatio(block, nodes[leak]);
            }
        }

        double[]? Respond(double[] flows) => model.Respond(block => Open(block, flows), flows.Sum());
        double most = LeakSets.MostDemands * pack.Plan.MeanDemandM3s;
        double scale = Math.Max(leaks.FlowsM3s.Average(), 0.01 * pack.UsualLeakM3s);
        Unknown[] unknowns = Array.ConvertAll(leaks.FlowsM3s, flow => new Unknown(flow, 0, most, scale));
        (double[] fitted, double misfit) = GaussNewton.Minimise(Respond, residuals.Values, unknowns);
        return new LeakSet(leaks.Places, fitted, Math.Min(misfit, residuals.Total));
    }

    private static DetailTable EventTable(WeightedResiduals residuals, List<LeakSet> events)
    {
        List<double> misfits = events.ConvertAll(leaks => leaks.Misfit);
        double[] odds = Rankings.Odds(misfits, residuals.Total, residuals.SensorCount, SolverError);
        double sum = odds.Sum();
        object[] RowOf(LeakSet leaks, int index)
        {
            IReadOnlyList<RankedPipe> pipes = leaks.InPipes(residuals.Pack);
            object[] ids = [.. pipes.Select(pipe => residuals.Pack.Pipes.Id(pipe.Link))];
            object[] flowsLps = [.. pipes.Select(pipe => 1000 * pipe.FlowM3s)];
            return [ids, flowsLps, odds[index] / sum];
        }

        object[][] rows = [.. events.Take(MostEventsListed).Select(RowOf)];
        return new DetailTable("events", "The most probable leak events", ["pipes", "flows_lps", "probability"], rows);
    }
}
