// The evidence for one more leak, with every error of the model integrated out (see Posterior). A leak of flow q in a
// group of pipes moves the readings by
//
//     e(q) = a·q + b·q²
//
// a is the tangent. For the likeliest groups, b makes the curve pass through a solve of the full model: at night a leak
// may well outdraw the customers around it, and the tangent is then far too small. With w the pipes' prior and p
// a log-normal prior of the flow,
//
//     evidence = Σ_groups w·∫ p(q)·exp(−cost(y − e(q)) / 2)·dq
//
// Each group's share of that sum is the chance that it holds the leak. A leak's effect is itself known only to some per
// cent, so the differences of cost are divided by T = T₀ + (error·z)², where z is the best fit in standard deviations.

using LeakEdge.Analysis.Calibration.Averaging;
using LeakEdge.Analysis.Calibration.Inference;
using LeakEdge.Analysis.Calibration.Modelling;
using LeakEdge.Numerics;
using LeakEdge.Packs;

namespace LeakEdge.Analysis.Calibration.Searching;

/// <param name="Cost">−2·log of the evidence, to compare with <see cref="Posterior.Cost"/>.</param>
/// <param name="Ranking">Every pipe, likeliest first.</param>
/// <param name="Best">The pipe and flow that fit best, whatever the pipe's length.</param>
internal sealed record LeakEvidence(double Cost, IReadOnlyList<RankedPipe> Ranking, RankedPipe Best);

internal sealed class LeakScan
{
    /// <summary>The prior of the flow: a leak that has run for long is mostly between a fiftieth and a quarter of the inflow.</summary>
    private const double MedianShareOfInflow = 0.07;

    private const double LogSigma = 1.1;
    private const double LeastShareOfInflow = 0.01;
    private const int FlowSteps = 80;

    /// <summary>T₀.</summary>
    private const double LeastTemperature = 1.2;

    /// <summary>The share by which a leak's effect may be wrong.</summary>
    private const double EffectError = 0.07;

    private readonly SitePack _pack;

    /// <summary>By group, the pipe that stands for it.</summary>
    private readonly int[] _pipes;

    /// <summary>w, by group.</summary>
    private readonly double[] _priors;

    /// <summary>The flows at which the integral is taken, evenly spaced in their logarithm.</summary>
    private readonly double[] _flows;

    private readonly double[] _flowLogPriors;

    public LeakScan(SitePack pack, IReadOnlyList<MeanState> states)
    {
        _pack = pack;
        _pipes = [.. pack.Plan.Groups.Select(group => group[group.Length / 2])];
        _priors = [.. pack.Plan.Groups.Select(group => group.Sum(pack.Pipes.Prior))];

        // No leak is larger than the night's whole inflow.
        double meanInflow = states.Average(state => state.Conditions.InflowM3s);
        double least = LeastShareOfInflow * meanInflow;
        double most = Math.Max(2 * least, states.Min(state => state.Conditions.InflowM3s));
        _flows = [.. Enumerable.Range(0, FlowSteps).Select(FlowAt)];
        double[] densities = Array.ConvertAll(_flows, DensityAt);
        double total = densities.Sum();
        _flowLogPriors = Array.ConvertAll(densities, density => Math.Log(density / total));

        double FlowAt(int step) => least * Math.Pow(most / least, (step + 0.5) / FlowSteps);

        double DensityAt(double flow) =>
            Math.Exp(-Dense.Square(Math.Log(flow / (MedianShareOfInflow * meanInflow)) / LogSigma) / 2);
    }

    /// <summary>Null if the model cannot be solved without the leak.</summary>
    /// <param name="movedPipe">One of the fit's leaks, which is placed anew; or null to look for a further one.</param>
    /// <param name="solvedGroups">How many groups are tried on the full model.</param>
    public LeakEvidence? Run(Posterior fit, int? movedPipe, int solvedGroups)
    {
        Posterior judge = fit;
        Correction others = fit.At;
        Linearisation? tangents = fit.Linear;
        double? knownFlow = null;
        if (movedPipe is int moved)
        {
            judge = fit.WithoutLeak(moved);
            others = fit.At.WithoutLeak(moved);
            tangents = fit.Linear.Retake(others);
            knownFlow = Math.Max(_flows[0], fit.At.LeaksM3s[moved]);
        }

        if (tangents is null || fit.Linear.ValuesAt([others])[0] is not { } without)
        {
            return null;
        }

        // Every group gets its tangent.
        double[] data = judge.Whiten(fit.Linear.DataGiven(without, movedPipe));
        double[][] slopes = Cores.Map(_pipes.Length, group => judge.Whiten(tangents.LeakColumn(_pipes[group])));
        Curve[] curves = Array.ConvertAll(slopes, slope => Curve.Straight(data, slope));

        // The likeliest are then bent to pass through a solve.
        int[] solved = GroupsToSolve(curves, others, movedPipe, solvedGroups);
        double[] flows = Array.ConvertAll(solved, group => knownFlow ?? BestFlow(curves[group]));
        Correction[] trials = [.. solved.Zip(flows, (group, flow) => others.WithLeak(_pipes[group], flow))];
        foreach ((int group, double flow, double[]? leaking) in solved.Zip(flows, fit.Linear.ValuesAt(trials)))
        {
            if (leaking is not null)
            {
                double[] bend = judge.Whiten([.. leaking.Zip(without, (wet, tight) => (wet - tight) / (flow * flow))]);
                Dense.AddScaled(bend, -1 / flow, slopes[group]);
                curves[group] = Curve.Bent(data, slopes[group], bend);
            }
        }

        return Weigh(curves, judge.CostOfWhitened(data));
    }

    private int[] GroupsToSolve(Curve[] tangents, Correction others, int? movedPipe, int count)
    {
        int[] free =
        [
            .. Enumerable.Range(0, _pipes.Length).Where(group => !others.LeaksM3s.ContainsKey(_pipes[group])),
        ];
        IEnumerable<int> likeliest = free.OrderBy(group => tangents[group].Cost(BestFlow(tangents[group])));

        // Under a fit that holds the leak, its own neighbours have the poorest tangents and must not be passed over.
        Dictionary<int, double> metres = movedPipe is int pipe ? _pack.Pipes.DistancesFrom(pipe, double.MaxValue) : [];
        IEnumerable<int> connected = free.Where(group => metres.ContainsKey(_pipes[group]));
        IEnumerable<int> nearest = connected.OrderBy(group => metres[_pipes[group]]).Take(count / 3);
        return [.. nearest.Union(likeliest).Take(count).Order()];
    }

    private LeakEvidence Weigh(Curve[] curves, double costWithout)
    {
        double[] flows = Array.ConvertAll(curves, BestFlow);
        int best = Enumerable.Range(0, curves.Length).MinBy(group => curves[group].Cost(flows[group]));
        double least = curves[best].Cost(flows[best]);
        double temperature = LeastTemperature + (Dense.Square(EffectError) * Math.Max(0, -least));
        double cost = costWithout + least - (2 * Math.Log(Weights(1).Sum()));
        IReadOnlyList<RankedPipe> ranking = _pack.Pipes.Spread(Weights(temperature), flows);
        return new LeakEvidence(cost, ranking, new RankedPipe(_pipes[best], 1, flows[best]));

        double[] Weights(double divisor) =>
            Cores.Map(curves.Length, group => _priors[group] * Integral(curves[group], least, divisor));
    }

    private double Integral(Curve curve, double leastCost, double temperature)
    {
        double sum = 0;
        for (int step = 0; step < FlowSteps; step++)
        {
            sum += Math.Exp(_flowLogPriors[step] - ((curve.Cost(_flows[step]) - leastCost) / (2 * temperature)));
        }

        return sum;
    }

    private double BestFlow(Curve curve)
    {
        double best = _flows[0];
        double leastCost = double.PositiveInfinity;
        for (int step = 0; step < FlowSteps; step++)
        {
            double cost = curve.Cost(_flows[step]) - (2 * _flowLogPriors[step]);
            if (cost < leastCost)
            {
                best = _flows[step];
                leastCost = cost;
            }
        }

        return best;
    }

    /// <summary>|y − a·q − b·q²|² − |y|², by the powers of q.</summary>
    private readonly record struct Curve(double First, double Second, double Third, double Fourth)
    {
        public static Curve Straight(double[] data, double[] slope) =>
            new(-2 * Dense.Dot(data, slope), Dense.Dot(slope, slope), 0, 0);

        public static Curve Bent(double[] data, double[] slope, double[] bend) =>
            new(
                First: -2 * Dense.Dot(data, slope),
                Second: Dense.Dot(slope, slope) - (2 * Dense.Dot(data, bend)),
                Third: 2 * Dense.Dot(slope, bend),
                Fourth: Dense.Dot(bend, bend)
            );

        public double Cost(double flow) => flow * (First + (flow * (Second + (flow * (Third + (flow * Fourth))))));
    }
}
