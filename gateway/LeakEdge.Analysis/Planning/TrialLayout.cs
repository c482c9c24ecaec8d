// A set of gauges, with what every other gauge would add to it. In each typical state, one step of a Cholesky
// factorisation takes the new gauge k out of each gauge c that is left, with C the scatter and e the leaks' effects:
//
//     u = e_k / √v_k        l_c = (C_ck − Σ earlier l_c·l_k) / √v_k        e_c ← e_c − l_c·u        v_c ← v_c − l_c²
//
// and the inner products of the whitened signatures grow by G ← G + Σ w·u·uᵀ. Trying a site therefore needs no solve
// and no inverse: only its own e and v.

using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace LeakEdge.Analysis.Planning;

internal sealed class TrialLayout
{
    private readonly SiteSurvey _survey;
    private readonly int _width;
    private readonly float[][][] _effects;
    private readonly double[][] _variances;
    private readonly List<double>[][] _factors;
    private readonly float[][] _overlaps;
    private int _count;

    /// <param name="gauges">Indices into the survey's gauges.</param>
    public TrialLayout(SiteSurvey survey, IEnumerable<int> gauges)
    {
        (_survey, _width) = (survey, survey.LengthsM.Length);
        _effects = [.. survey.States.Select(state => state.Effects.Select(row => row.ToArray()).ToArray())];
        _variances =
        [
            .. survey.States.Select(state =>
                state
                    .OwnVariances.Select(
                        (own, gauge) => own + TensorPrimitives.SumOfSquares<float>(state.Shared[gauge])
                    )
                    .ToArray()
            ),
        ];
        _factors = [.. survey.States.Select(state => state.Effects.Select(_ => new List<double>()).ToArray())];
        _overlaps = [.. survey.Priors.Select(_ => new float[_width])];
        foreach (int gauge in gauges)
        {
            Add(gauge);
        }
    }

    public void Add(int added)
    {
        float[][] news = NewsOf(added);
        for (int leak = 0; leak < _overlaps.Length; leak++)
        {
            AddOverlaps(news, leak, _overlaps[leak], _overlaps[leak]);
        }

        foreach ((int index, SurveyedState state) in _survey.States.Index())
        {
            double sigma = Math.Sqrt(Variance(index, added));
            double[] earlier = [.. _factors[index][added]],
                covariances = state.CovariancesWith(added);
            float[] effect = [.. _effects[index][added]];
            for (int gauge = 0; gauge < covariances.Length; gauge++)
            {
                double factor =
                    (
                        covariances[gauge]
                        - TensorPrimitives.Dot(earlier, CollectionsMarshal.AsSpan(_factors[index][gauge]))
                    ) / sigma;
                _factors[index][gauge].Add(factor);
                _variances[index][gauge] -= factor * factor;
                TensorPrimitives.MultiplyAdd(
                    effect,
                    (float)(-factor / sigma),
                    _effects[index][gauge],
                    _effects[index][gauge]
                );
            }
        }

        _count++;
    }

    /// <summary>The mean length of main to search, with one more gauge or as it is. Safe on several threads at once.</summary>
    public double SearchLengthM(int? added = null)
    {
        float[][] news = added is int gauge ? NewsOf(gauge) : [new float[_width]];
        Span<float> inverseOwns = stackalloc float[_width],
            overlaps = stackalloc float[_width];
        for (int leak = 0; leak < _overlaps.Length; leak++)
        {
            float own = _overlaps[leak][leak];
            foreach (float[] row in news)
            {
                own += row[leak] * row[leak];
            }

            inverseOwns[leak] = Confusion.Inverse(own);
        }

        double sum = 0;
        for (int leak = 0; leak < _overlaps.Length; leak++)
        {
            AddOverlaps(news, leak, _overlaps[leak], overlaps);
            sum +=
                _survey.Priors[leak]
                * Confusion.LengthM(
                    overlaps[leak],
                    overlaps,
                    inverseOwns,
                    _survey.LengthsM,
                    _count + (added is null ? 0 : 1)
                );
        }

        return sum;
    }

    private static void AddOverlaps(float[][] news, int leak, ReadOnlySpan<float> before, Span<float> after)
    {
        for (int state = 0; state < news.Length; state++)
        {
            TensorPrimitives.MultiplyAdd(news[state], news[state][leak], state == 0 ? before : after, after);
        }
    }

    /// <summary>Rounding must not take a gauge below its own noise.</summary>
    private double Variance(int state, int gauge) =>
        Math.Max(_variances[state][gauge], _survey.States[state].OwnVariances[gauge]);

    /// <summary>√w·u, by state.</summary>
    private float[][] NewsOf(int gauge) =>
        [
            .. _survey.States.Select(
                (state, index) =>
                {
                    float[] row = new float[_width];
                    TensorPrimitives.Multiply(
                        _effects[index][gauge],
                        (float)Math.Sqrt(state.Share / Variance(index, gauge)),
                        row
                    );
                    return row;
                }
            ),
        ];
}
