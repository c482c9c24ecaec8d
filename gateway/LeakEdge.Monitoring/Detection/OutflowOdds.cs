// Sums each pipe's likelihood over the places along it and over the sizes ε of the signatures' error:
//
//     odds = prior · Σ_ε Σ_place weight_ε·L(ε, place) / places
//
// Each sum is kept as its largest term and a multiple of that, so that none overflows.

using System.Numerics;
using System.Numerics.Tensors;
using LeakEdge.Numerics;

namespace LeakEdge.Monitoring.Detection;

/// <param name="LogLikelihood">Of a leak anywhere.</param>
/// <param name="LogOdds">By group, with its prior.</param>
/// <param name="FlowsM3s">By group, the flow that fits best.</param>
internal sealed record Outflow(double LogLikelihood, double[] LogOdds, double[] FlowsM3s, double[] Probabilities)
{
    public double FlowM3s { get; } = Dense.Dot(Probabilities, FlowsM3s);

    public int LikeliestGroup => TensorPrimitives.IndexOfMax(Probabilities);

    /// <summary>The same flow at other places. One that fitted too badly to get a flow of its own takes that.</summary>
    public Outflow SpreadTo(double[] probabilities) =>
        this with
        {
            Probabilities = probabilities,
            FlowsM3s = Array.ConvertAll(FlowsM3s, flow => flow > 0 ? flow : FlowM3s),
        };

    public static Outflow Of(double[] logOdds, double[] flowsM3s)
    {
        double largest = TensorPrimitives.Max(logOdds);
        double[] probabilities = Array.ConvertAll(logOdds, value => Math.Exp(value - largest));
        double total = TensorPrimitives.Sum(probabilities);
        TensorPrimitives.Divide(probabilities, total, probabilities);
        return new Outflow(largest + Math.Log(total), logOdds, flowsM3s, probabilities);
    }
}

/// <param name="inflowShares">By tile.</param>
/// <param name="logPriors">By group.</param>
/// <param name="toBeat">The log odds of the best other hypothesis, over those of nothing. A place far below it is not worked out.</param>
internal sealed class OutflowOdds(
    LeakLikelihood likelihood,
    Vector<float>[] inflowShares,
    double[] logPriors,
    double toBeat
)
{
    /// <summary>A place that fits worse than the best by this much has no chance worth computing.</summary>
    private const float NegligibleZSquared = 36;

    private const float LeastExponent = -60;

    /// <summary>Where a leak is tried along a pipe, from -1 at one end to 1 at the other.</summary>
    private static readonly float[] Places = [-2 / 3f, 0, 2 / 3f];

    private readonly Vector<float>[] _screened = new Vector<float>[inflowShares.Length];
    private readonly Vector<float>[] _largest = new Vector<float>[inflowShares.Length];
    private readonly Vector<float>[] _multiples = new Vector<float>[inflowShares.Length];
    private readonly Vector<float>[] _flows = new Vector<float>[inflowShares.Length];
    private double _highestZSquared = 2 * toBeat;
    private (double LogLikelihood, int Group, double FlowM3s) _best = (double.NegativeInfinity, 0, 0);

    /// <param name="logWeight">Of this size of error, with the likelihood of the evidence under it.</param>
    public void Add(PipeFits[] fits, double logWeight)
    {
        logWeight -= Math.Log(Places.Length);
        foreach (float place in Places)
        {
            Screen(fits, place, logWeight);
            var least = new Vector<float>((float)(_highestZSquared - NegligibleZSquared - (2 * logWeight)));
            for (int tile = 0; tile < fits.Length; tile++)
            {
                if (Vector.GreaterThanOrEqualAny(_screened[tile], least))
                {
                    (Vector<float> terms, Vector<float> flows) = likelihood.Of(fits[tile], place, inflowShares[tile]);
                    AddTerms(
                        tile,
                        Vector.GreaterThanOrEqual(_screened[tile], least),
                        terms + new Vector<float>((float)logWeight),
                        flows
                    );
                }
            }
        }
    }

    /// <param name="ofNothing">See <see cref="BayesFactor.OfNothing"/>.</param>
    public Outflow Total(double ofNothing)
    {
        double[] logOdds = new double[logPriors.Length];
        double[] flows = new double[logPriors.Length];
        for (int group = 0; group < logOdds.Length; group++)
        {
            float multiple = PatternTable.Lanes(_multiples)[group];
            double sum =
                multiple > 0 ? PatternTable.Lanes(_largest)[group] + MathF.Log(multiple) : double.NegativeInfinity;
            logOdds[group] = logPriors[group] + sum;
            flows[group] = PatternTable.Lanes(_flows)[group];
        }

        if (!logOdds.AsSpan().ContainsAnyExcept(double.NegativeInfinity))
        {
            logOdds[_best.Group] = _best.LogLikelihood + ofNothing + logPriors[_best.Group];
            flows[_best.Group] = _best.FlowM3s;
        }

        return Outflow.Of(logOdds, flows);
    }

    private void Screen(PipeFits[] fits, float place, double logWeight)
    {
        var ofWrongSign = new Vector<float>(-NegligibleZSquared / 2);
        for (int tile = 0; tile < fits.Length; tile++)
        {
            Vector<float> zSquared = likelihood.Screen(fits[tile], place, inflowShares[tile]).ZSquared;
            _screened[tile] = Vector.ConditionalSelect(
                Vector.GreaterThan(zSquared, Vector<float>.Zero),
                zSquared,
                ofWrongSign
            );
        }

        int group = TensorPrimitives.IndexOfMax(PatternTable.Lanes(_screened)[..logPriors.Length]);
        double logLikelihood = logWeight + (PatternTable.Lanes(_screened)[group] / 2);
        _highestZSquared = Math.Max(_highestZSquared, 2 * logLikelihood);
        if (logLikelihood > _best.LogLikelihood)
        {
            (int tile, int lane) = Math.DivRem(group, Vector<float>.Count);
            _best = (logLikelihood, group, likelihood.Screen(fits[tile], place, inflowShares[tile]).FlowsM3s[lane]);
        }
    }

    private void AddTerms(int tile, Vector<int> isWanted, Vector<float> terms, Vector<float> flows)
    {
        Vector<int> isFirst = Vector.Equals(_multiples[tile], Vector<float>.Zero);
        Vector<int> isLargest = isWanted & (isFirst | Vector.GreaterThan(terms, _largest[tile]));
        Vector<float> ratio = Vector.Exp(Vector.MaxNative(-Vector.Abs(terms - _largest[tile]), new(LeastExponent)));
        Vector<float> ifLargest = (_multiples[tile] * ratio) + Vector<float>.One;
        Vector<float> ifSmaller = _multiples[tile] + Vector.ConditionalSelect(isWanted, ratio, Vector<float>.Zero);
        _multiples[tile] = Vector.ConditionalSelect(isLargest, ifLargest, ifSmaller);
        _largest[tile] = Vector.ConditionalSelect(isLargest, terms, _largest[tile]);
        _flows[tile] = Vector.ConditionalSelect(isLargest, flows, _flows[tile]);
    }
}
