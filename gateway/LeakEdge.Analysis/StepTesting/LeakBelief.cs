// What is believed of one leak's pipe and flow q while a step test goes on. Shutting off a section that has the share s
// of the customers lowers the night's inflow Q by
//
//     drop = s·(Q − q) + q, if the leak is in it        drop = s·(Q − q), if not
//     σ²   = (0.3·s·(1 − s)·(Q − q))² + (0.03·Q)²       for uneven night use, and for the meter's flicker
//
// Each step multiplies the belief by that normal likelihood, with a little left over for a valve that does not hold.

using LeakEdge.Events;
using LeakEdge.Numerics;
using LeakEdge.Packs;
using MathNet.Numerics.Distributions;

namespace LeakEdge.Analysis.StepTesting;

/// <summary>The inflow with the valves open, and with them shut.</summary>
internal sealed record StepResult(int[] Valves, double BeforeM3s, double ShutM3s);

internal sealed class LeakBelief
{
    private const double NightUseError = 0.3,
        MeterFlicker = 0.03,
        SpoiltStepProbability = 0.01;

    /// <summary>However sure the pressures were, this much is spread over all the mains.</summary>
    private const double LeastElsewhere = 0.05;

    private const double FlowLogSigma = 0.5;
    private const int FlowSteps = 25;

    private readonly SitePack _pack;
    private readonly double[] _flows;

    /// <summary>
    /// The node on whose side each half of each link lies. A shut pipe's valve may be on either side of its leak.
    /// </summary>
    private readonly int[] _nodeOfHalf;

    private readonly double[] _byHalf;

    /// <summary>By flow, then half of a link. They add up to one.</summary>
    private readonly double[][] _chances;

    private LeakBelief(SitePack pack, double[] flows, double[][] weights)
    {
        (_pack, _flows, _chances) = (pack, flows, weights);
        double total = weights.Sum(row => row.Sum());
        _nodeOfHalf = [.. pack.Network.Links.SelectMany(link => new[] { link.From, link.To })];
        _byHalf = new double[_nodeOfHalf.Length];
        foreach (double[] row in _chances)
        {
            System.Numerics.Tensors.TensorPrimitives.Divide(row, total, row);
            Dense.AddScaled(_byHalf, 1, row);
        }

        ByLink = [.. _byHalf.Chunk(2).Select(halves => halves.Sum())];
        FlowM3s = flows.Zip(_chances, (flow, row) => flow * row.Sum()).Sum();
    }

    public double[] ByLink { get; }

    public double FlowM3s { get; }

    public LeakLocation Location => field ??= Locate();

    /// <param name="candidates">What the pressures say; may be empty.</param>
    public static LeakBelief Of(SitePack pack, IReadOnlyList<PipeCandidate> candidates, double flowM3s)
    {
        double named = candidates.Sum(pipe => pipe.Probability);
        double elsewhere = Math.Max(LeastElsewhere, 1 - named);
        double[] byLink = [.. pack.Network.Links.Select((_, link) => elsewhere * pack.Pipes.Prior(link))];
        foreach (PipeCandidate pipe in candidates.Where(pipe => pack.Pipes.GroupOf(pipe.Pipe) >= 0))
        {
            byLink[pack.Network.FindLink(pipe.Pipe)] += pipe.Probability;
        }

        double[] byHalf = [.. byLink.SelectMany(chance => new[] { chance, chance })];
        double[] sigmas = [.. Enumerable.Range(0, FlowSteps).Select(step => -3 + (6.0 * step / (FlowSteps - 1)))];
        return new LeakBelief(
            pack,
            Array.ConvertAll(sigmas, z => flowM3s * Math.Exp(FlowLogSigma * (z - (FlowLogSigma / 2)))),
            Array.ConvertAll(sigmas, z => Array.ConvertAll(byHalf, chance => chance * Math.Exp(-z * z / 2)))
        );
    }

    /// <summary>What the customers of a section draw, and how far a measured drop may stray.</summary>
    public static (double UseM3s, double SigmaM3s) NightUse(Section section, double inflowM3s, double leakM3s)
    {
        double use = section.DemandShare * Math.Max(0, inflowM3s - leakM3s);
        return (use, double.Hypot(NightUseError * use * (1 - section.DemandShare), MeterFlicker * inflowM3s));
    }

    public double ChanceIn(Section section)
    {
        double chance = 0;
        for (int half = 0; half < _byHalf.Length; half++)
        {
            chance += section.IsDry[_nodeOfHalf[half]] ? _byHalf[half] : 0;
        }

        return chance;
    }

    public LeakBelief After(Section section, StepResult result)
    {
        double Likelihood(double flow, bool isInside)
        {
            (double use, double sigma) = NightUse(section, result.BeforeM3s, flow);
            double density = Normal.PDF(use + (isInside ? flow : 0), sigma, result.BeforeM3s - result.ShutM3s);
            return (flow < result.BeforeM3s ? density : 0) + (SpoiltStepProbability / result.BeforeM3s);
        }

        return Weighted(section, Likelihood);
    }

    /// <summary>After a step that says only inside or outside, and is wrong so often.</summary>
    public LeakBelief After(Section section, bool seemsInside, double errorProbability) =>
        Weighted(section, (_, isInside) => isInside == seemsInside ? 1 - errorProbability : errorProbability);

    private LeakBelief Weighted(Section section, Func<double, bool, double> likelihood)
    {
        double[] Row(double flow, double[] chances)
        {
            (double inside, double outside) = (likelihood(flow, true), likelihood(flow, false));
            return [.. chances.Zip(_nodeOfHalf, (chance, node) => chance * (section.IsDry[node] ? inside : outside))];
        }

        return new LeakBelief(_pack, _flows, [.. _flows.Zip(_chances, Row)]);
    }

    private LeakLocation Locate()
    {
        IEnumerable<RankedPipe> pipes = ByLink.Select((chance, link) => new RankedPipe(link, chance, FlowM3s));
        IEnumerable<RankedPipe> possible = pipes.Where(pipe => pipe.Weight > 0);
        return _pack.Pipes.Locate([.. possible.OrderByDescending(pipe => pipe.Weight)]);
    }
}
