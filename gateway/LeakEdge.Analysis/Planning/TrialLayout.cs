// A set of gauges, with what every other gauge would add to it. A gauge has a row for each typical state. One block
// step of a Cholesky factorisation takes the new gauge k out of each gauge c that is left, with C the scatter, e the
// leaks' effects, and V a gauge's own block of C given the gauges so far, whose factor is R:
//
//     u = R_k⁻¹·e_k        l_c = (C_ck − Σ earlier l_c·l_kᵀ)·R_k⁻ᵀ        e_c ← e_c − l_c·u        V_c ← V_c − l_c·l_cᵀ
//
// The inner products of the whitened signatures grow by G ← G + uᵀ·u. Trying a site therefore needs no solve and no
// large inverse: only its own e and V.

using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using LeakEdge.Analysis.Gauges;
using LeakEdge.Numerics;

namespace LeakEdge.Analysis.Planning;

internal sealed class TrialLayout
{
    private readonly SiteSurvey _survey;
    private readonly InstrumentNoise _noise;
    private readonly int _width;
    private readonly int _stateCount;
    private readonly Remainder[] _gauges;
    private readonly float[][] _overlaps;
    private int _count;

    /// <param name="gauges">Indices into the survey's gauges.</param>
    /// <param name="noise">Other instruments than the survey's.</param>
    public TrialLayout(SiteSurvey survey, IEnumerable<int> gauges, InstrumentNoise? noise = null)
    {
        (_survey, _noise) = (survey, noise ?? survey.Noise);
        (_width, _stateCount) = (survey.LengthsM.Length, survey.States.Length);
        _gauges = [.. Enumerable.Range(0, survey.Gauges.Length).Select(Whole)];
        _overlaps = [.. survey.Priors.Select(_ => new float[_width])];
        foreach (int gauge in gauges)
        {
            Add(gauge);
        }
    }

    public void Add(int added)
    {
        (float[][] news, double[] factor) = NewsOf(added);
        for (int leak = 0; leak < _overlaps.Length; leak++)
        {
            AddOverlaps(news, leak, _overlaps[leak], _overlaps[leak]);
        }

        double[][] earlier = Array.ConvertAll(_gauges[added].Factors, factors => factors.ToArray());
        double[][] covariances = _survey.CovariancesWith(added);
        for (int gauge = 0; gauge < _gauges.Length; gauge++)
        {
            Remainder left = _gauges[gauge];
            double[][] loads = new double[_stateCount][];
            for (int state = 0; state < _stateCount; state++)
            {
                loads[state] = new double[_stateCount];
                for (int other = 0; other < _stateCount; other++)
                {
                    double hydraulic = covariances[gauge][(state * _stateCount) + other];
                    double instruments = _noise.Covariance(
                        _survey.States[state].Rows[gauge],
                        _survey.States[other].Rows[added]
                    );
                    loads[state][other] =
                        hydraulic
                        + instruments
                        - TensorPrimitives.Dot(earlier[other], CollectionsMarshal.AsSpan(left.Factors[state]));
                }

                Dense.SolveLower(factor, loads[state]);
            }

            TakeOut(left, loads, news);
        }

        _count++;
    }

    /// <summary>
    /// The mean length of main to search, with one more gauge or as it is. Safe on several threads at once.
    /// </summary>
    public double SearchLengthM(int? added = null)
    {
        float[][] news = added is int gauge ? NewsOf(gauge).News : [new float[_width]];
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
        int gaugeCount = _count + (added is null ? 0 : 1);
        for (int leak = 0; leak < _overlaps.Length; leak++)
        {
            AddOverlaps(news, leak, _overlaps[leak], overlaps);
            sum +=
                _survey.Priors[leak]
                * Confusion.LengthM(overlaps[leak], overlaps, inverseOwns, _survey.LengthsM, gaugeCount);
        }

        return sum;
    }

    /// <summary>Of some gauges, the one that leaves the shortest search.</summary>
    public (int Gauge, double SearchLengthM) Best(IEnumerable<int> free)
    {
        (double lengthM, int gauge) = free.ToArray().AsParallel().Select(gauge => (SearchLengthM(gauge), gauge)).Min();
        return (gauge, lengthM);
    }

    private static void AddOverlaps(float[][] news, int leak, ReadOnlySpan<float> before, Span<float> after)
    {
        for (int state = 0; state < news.Length; state++)
        {
            TensorPrimitives.MultiplyAdd(news[state], news[state][leak], state == 0 ? before : after, after);
        }
    }

    private Remainder Whole(int gauge)
    {
        ScatterRow[] rows = [.. _survey.States.Select(state => state.Rows[gauge])];
        double WithInstruments(double hydraulic, int cell) =>
            hydraulic + _noise.Covariance(rows[cell / _stateCount], rows[cell % _stateCount]);
        return new Remainder(
            Effects: [.. _survey.States.Select(state => state.Effects[gauge].ToArray())],
            Covariance: [.. _survey.OwnCovariances[gauge].Select(WithInstruments)],
            Factors: [.. rows.Select(_ => new List<double>())]
        );
    }

    private void TakeOut(Remainder left, double[][] loads, float[][] news)
    {
        for (int state = 0; state < _stateCount; state++)
        {
            left.Factors[state].AddRange(loads[state]);
            for (int other = 0; other < _stateCount; other++)
            {
                left.Covariance[(state * _stateCount) + other] -= Dense.Dot(loads[state], loads[other]);
                float[] effects = left.Effects[state];
                TensorPrimitives.MultiplyAdd(news[other], (float)-loads[state][other], effects, effects);
            }
        }
    }

    /// <summary>u and R.</summary>
    private (float[][] News, double[] Factor) NewsOf(int gauge)
    {
        double[] factor = [.. _gauges[gauge].Covariance];
        Dense.Cholesky(factor, _stateCount);
        float[][] news = Array.ConvertAll(_gauges[gauge].Effects, effects => effects.ToArray());
        for (int state = 0; state < _stateCount; state++)
        {
            for (int other = 0; other < state; other++)
            {
                float load = (float)factor[(state * _stateCount) + other];
                TensorPrimitives.MultiplyAdd(news[other], -load, news[state], news[state]);
            }

            TensorPrimitives.Divide(news[state], (float)factor[(state * _stateCount) + state], news[state]);
        }

        return (news, factor);
    }

    /// <summary>What is left of one gauge, given those that have been added: its e, V and l, by state.</summary>
    private sealed record Remainder(float[][] Effects, double[] Covariance, List<double>[] Factors);
}
