// Method vdm: Holnicki-Szulc, Kolakowski and Nasher, Identification of leakages in water networks: virtual distortion
// method approach. Every pipe has an unknown leak, and all are fitted at once:
//
//     min |r − D̃·ε − D·β|²   subject to  ε ≤ 0          (eqs. 14, 16; see InfluenceMatrices)
//
// β, the field that stands for nonlinear head loss, depends on ε. So the two are found in turn, from the best single
// leak, each new ε being mixed with the old for as much as improves the fit.
//
// Where the expected values follow the inflow, a little leak in every pipe looks just like demand, and the paper's fit
// would add
// any amount of that. One more row then prefers the least loss:  J·(Σ flows / q)²,  with J the misfit and
// q the best single leak. It vanishes as the fit becomes exact.

using LeakEdge.Hydraulics;
using LeakEdge.Methods.Fitting;
using LeakEdge.Methods.Observing;
using LeakEdge.Numerics;
using LeakEdge.Packs;

namespace LeakEdge.Methods.Vdm;

internal sealed class VdmMethod
{
    private const int MostRounds = 40;
    private const int NoiseRounds = 3;
    private const double LeastStep = 1.0 / 64;

    /// <summary>A leak with less than this share of the greatest one's effect on the sensors is rounding.</summary>
    private const double LeastEffect = 1e-3;

    private readonly WeightedResiduals _residuals;
    private readonly LeakyModel _model;
    private readonly InfluenceMatrices[] _influences;
    private readonly double[][] _columns;

    public VdmMethod(WeightedResiduals residuals)
    {
        (_residuals, _model) = (residuals, new LeakyModel(residuals));
        _influences = [.. _model.Blocks.Select((_, block) => new InfluenceMatrices(_model, block))];
        double[] ColumnOf(int group) => residuals.Weigh(block => _influences[block].OfLeak(Pack.PipeOf(group)));
        _columns = [.. Enumerable.Range(0, Pack.Plan.Groups.Count).Select(ColumnOf)];
    }

    private SitePack Pack => _residuals.Pack;

    /// <summary>With the stored signatures for D̃. They are secants, which stand in for the second field.</summary>
    public static IReadOnlyList<RankedPipe> Look(WeightedResiduals residuals)
    {
        double[][] columns = residuals.PipeColumns();
        return Rank(residuals, columns, FitAll(residuals, columns, residuals.Values), residuals.Values);
    }

    /// <summary>
    /// Whether no other leaks give the same readings. Another answer needs a mix of the unused columns, with positive
    /// weights, that the used ones can cancel: so zero must lie in the convex hull of what is left of those after the
    /// used ones are fitted to them.
    /// </summary>
    public static bool IsOnlyAnswer(double[][] columns, int[] used)
    {
        double[][] fitted = Array.ConvertAll(used, place => columns[place]);
        double[] WhatIsLeft(double[] column)
        {
            double length = Math.Max(1e-100, NonNegativeFit.Length(column));
            double[] rest = NonNegativeFit.Unexplained(fitted, column, NonNegativeFit.Unconstrained(fitted, column));
            return [.. rest.Select(value => value / length), 1];
        }

        double[][] left = [.. columns.Where((_, place) => !used.Contains(place)).Select(WhatIsLeft)];
        return left.Length == 0 || NonNegativeFit.Solve(left, [.. new double[columns[0].Length], 1]).Misfit > 1e-10;
    }

    public LocateAnswer Run(int leakCount)
    {
        (LeakSet all, double[] corrected) = Fit([.. Enumerable.Range(0, _columns.Length)]);
        LeakSet named = all.Places.Length <= leakCount ? all : Fit(all.Places[..leakCount]).Leaks;
        List<string> notes =
        [
            $"The fit has {all.Places.Length} leak(s), of {1000 * all.FlowsM3s.Sum():0.0#} L/s together.",
        ];
        if (_residuals.SensorCount < _columns.Length)
        {
            string verdict = IsOnlyAnswer(_columns, all.Places)
                ? "Only the rule that no leak takes water in singles this one out, and a little noise can move it."
                : "Other sets of leaks fit as well as this one.";
            notes.Add(
                "There are too few sensors for a unique answer: "
                    + $"{_residuals.SensorCount} for {_columns.Length} unknown leaks. {verdict}"
            );
        }

        return new LocateAnswer(Rank(_residuals, _columns, all, corrected), named.InPipes(Pack), notes)
        {
            RanksAllLeaks = true,
            Tables = [DistortionTable(all)],
        };
    }

    private static LeakSet[] Singles(WeightedResiduals residuals, double[][] columns, double[] target) =>
        new LeakSets(columns, target, LeakSets.MostDemands * residuals.Pack.Plan.MeanDemandM3s).Singles();

    private static LeakSet BestSingle(WeightedResiduals residuals, double[][] columns, double[] target) =>
        Singles(residuals, columns, target).MinBy(single => single.Misfit)!;

    private static LeakSet FitAll(WeightedResiduals residuals, double[][] columns, double[] target)
    {
        if (residuals.Observation.Blocks.All(block => block.Map is null))
        {
            return NonNegativeFit.Solve(columns, target);
        }

        LeakSet fit = BestSingle(residuals, columns, target);
        double scale = Math.Clamp(
            fit.FlowsM3s[0],
            0.1 * residuals.Pack.UsualLeakM3s,
            residuals.Pack.Plan.MeanDemandM3s
        );
        for (int round = 0; round < NoiseRounds; round++)
        {
            double weight =
                NonNegativeFit.Length(NonNegativeFit.Unexplained(columns, target, fit.Places, fit.FlowsM3s)) / scale;
            fit = NonNegativeFit.Solve([.. columns.Select(column => (double[])[.. column, weight])], [.. target, 0]);
        }

        return fit;
    }

    private static IReadOnlyList<RankedPipe> Rank(
        WeightedResiduals residuals,
        double[][] columns,
        LeakSet leaks,
        double[] target
    )
    {
        LeakSet[] singles = Singles(residuals, columns, target);
        double[] unexplained = NonNegativeFit.Unexplained(columns, target, leaks.Places, leaks.FlowsM3s);
        double[] weights = Rankings.StandIns(columns, leaks, unexplained, residuals.SensorCount);
        double[] misfits = Array.ConvertAll(singles, single => single.Misfit);
        return Rankings.OfGroups(
            residuals.Pack,
            weights,
            misfits,
            Array.ConvertAll(singles, single => single.FlowsM3s[0])
        );
    }

    private DetailTable DistortionTable(LeakSet leaks)
    {
        InfluenceMatrices usual = _influences[_model.Blocks.Index().MaxBy(block => block.Item.Hours).Index];
        object[] RowOf(int pipe, double flow) => [Pack.Pipes.Id(pipe), 1000 * flow, usual.LeakDistortion(pipe, flow)];
        return new DetailTable(
            "distortions",
            "Every leak of the fit, by its effect on the sensors",
            ["pipe", "flow_lps", "distortion_m"],
            [.. leaks.Places.Select(Pack.PipeOf).Zip(leaks.FlowsM3s, RowOf)]
        );
    }

    /// <returns>The leaks, greatest effect first, and r − D·β.</returns>
    private (LeakSet Leaks, double[] Corrected) Fit(int[] groups)
    {
        double[][] columns = Array.ConvertAll(groups, group => _columns[group]);
        double[] flows = new double[groups.Length];
        double[] corrected = _residuals.Values;
        double misfit = _residuals.Total;
        for (int round = 0; round < MostRounds; round++)
        {
            LeakSet wanted =
                round == 0 ? BestSingle(_residuals, columns, corrected) : FitAll(_residuals, columns, corrected);
            double before = misfit;
            for (double step = 1; step >= LeastStep && misfit >= before; step /= 2)
            {
                double[] tried = Array.ConvertAll(flows, flow => (1 - step) * flow);
                foreach ((int place, double flow) in wanted.Places.Zip(wanted.FlowsM3s))
                {
                    tried[place] += step * flow;
                }

                if (LessSecondField(groups, tried) is not { } target)
                {
                    continue;
                }

                double reached = Dense.Square(
                    NonNegativeFit.Length(NonNegativeFit.Unexplained(columns, target, tried))
                );
                if (reached < misfit)
                {
                    (flows, corrected, misfit) = (tried, target, reached);
                }
            }

            if ((round > 0 && misfit > 0.999 * before) || misfit < 1e-12 * _residuals.Total)
            {
                break;
            }
        }

        double[] effects = [.. flows.Select((flow, place) => flow * NonNegativeFit.Length(columns[place]))];
        double least = LeastEffect * effects.Max();
        IEnumerable<int> real = Enumerable.Range(0, flows.Length).Where(place => effects[place] > least);
        int[] order = [.. real.OrderByDescending(place => effects[place])];
        int[] places = Array.ConvertAll(order, place => groups[place]);
        return (new LeakSet(places, Array.ConvertAll(order, place => flows[place]), misfit), corrected);
    }

    /// <summary>r − D·β for these leaks; null if the network cannot carry them.</summary>
    private double[]? LessSecondField(int[] groups, double[] flows)
    {
        void Open(int block)
        {
            foreach ((int group, double flow) in groups.Zip(flows).Where(leak => leak.Second > 0))
            {
                Link pipe = Pack.Network.Links[Pack.PipeOf(group)];
                foreach (int node in (int[])[pipe.From, pipe.To])
                {
                    _model.Solver.ExtraOutflows[node] += PackModel.CanLeak(_model.Solver, node) ? flow / 2 : 0;
                }
            }
        }

        double[]? SecondField(InfluenceMatrices influence, int block) =>
            _model.Change(block, Open, flows.Sum()) is null
                ? null
                : influence.EffectOf(influence.HeadLossDistortions(_model.Solver));
        double[]?[] effects = [.. _influences.Select(SecondField)];
        if (effects.Contains(null))
        {
            return null;
        }

        double[] weighted = _residuals.Weigh(block => effects[block]!);
        return [.. _residuals.Values.Zip(weighted, (residual, effect) => residual - effect)];
    }
}
