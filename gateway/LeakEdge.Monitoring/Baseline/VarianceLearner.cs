// Learns each mode's variances by maximum likelihood, with Fellner and Schall's fixed point. Koopman's disturbance
// smoother runs back over a filter's innovations:
//
//     u = e/S − kᵀr      D = 1/S + kᵀN·k      r ← Tᵀ(r + h·u)      N ← Tᵀ(N − h·gᵀ − g·hᵀ + D·h·hᵀ)T,   g = N·k
//
// A source of variance v then has the scatter A = v·Σ r² where B = v·Σ N was expected (u² and D for white noise), and
//
//     v ← v·(A + n·ρ) / (B + n/ρ),      ρ = (v₀/v)^¼
//
// pulls it to its prior v₀ with the weight of n observations. Recent weeks count for more, and no hour counts as more
// than three standard deviations, so that one change which nobody explained does not deafen the monitor.

using System.Numerics;
using System.Runtime.CompilerServices;
using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;

namespace LeakEdge.Monitoring.Baseline;

internal static class VarianceLearner
{
    private const double MostSquaredSigmas = 9;

    /// <summary>The fixed point converges slowly, so each step is lengthened.</summary>
    private const double StepPower = 1.3;

    // The limits of one step's factor, before it is lengthened.
    private const double LeastFactor = 0.05;
    private const double MostFactor = 20;

    /// <param name="priors">Mode by source: where the search starts, and what it is pulled to.</param>
    /// <returns>Mode by source.</returns>
    public static double[] Learn(
        ModeFilter filter,
        IReadOnlyList<EffectUncertainty> uncertainties,
        int rowCount,
        double[] priors,
        double halfLifeHours,
        MonitorTuning tuning
    )
    {
        double[] variances = [.. priors];
        priors = [.. priors];
        bool isPooled = filter.Series.ModeCount > 1;
        for (int round = 0; round < tuning.LearningRounds; round++)
        {
            filter.Run(Lanes.Pack(variances, NoiseSources.Count, padding: 1), uncertainties, 0, rowCount);
            (double[] scatter, double[] freedom) = SmoothAll(filter, forgetting: Math.Pow(0.5, 1 / halfLifeHours));
            double[] factors = [.. Enumerable.Repeat(1.0, NoiseSources.Count)];
            for (int slow = NoiseSources.Daily; isPooled && slow < NoiseSources.Count; slow++)
            {
                factors[slow] = PooledFactor(slow, variances, scatter, freedom, tuning);
            }

            for (int cell = 0; cell < variances.Length; cell++)
            {
                priors[cell] *= factors[cell % NoiseSources.Count];
                double pull = Math.Pow(priors[cell] / variances[cell], 0.25);
                double above = (variances[cell] * scatter[cell]) + (tuning.VariancePriorWeight * pull);
                double below = (variances[cell] * freedom[cell]) + (tuning.VariancePriorWeight / pull);
                variances[cell] *= Math.Pow(Math.Clamp(above / below, LeastFactor, MostFactor), StepPower);
            }
        }

        return variances;
    }

    /// <summary>Mode by source: A/v and B/v.</summary>
    private static (double[] Scatter, double[] Freedom) SmoothAll(ModeFilter filter, double forgetting)
    {
        var seen = new Vector<double>[filter.Series.VectorCount * NoiseSources.Count];
        var expected = new Vector<double>[seen.Length];
        Cores.ForEach(filter.Series.VectorCount, vector =>
        {
            int first = vector * NoiseSources.Count;
            Smooth(filter, vector, forgetting, new Sums(seen.AsSpan(first), expected.AsSpan(first)));
        });

        int modes = filter.Series.ModeCount;
        return (Lanes.Unpack(seen, modes, NoiseSources.Count), Lanes.Unpack(expected, modes, NoiseSources.Count));
    }

    /// <summary>
    /// One mode says little of its slow noise, but all share the same transducers and customers. So together they give
    /// a factor by which its prior moves. No mode counts for more than a few times what was expected of it.
    /// </summary>
    private static double PooledFactor(
        int source,
        double[] variances,
        double[] scatter,
        double[] freedom,
        MonitorTuning tuning
    )
    {
        const double MostRatio = 4;
        double seen = tuning.PooledPriorWeight;
        double expected = tuning.PooledPriorWeight;
        for (int cell = source; cell < variances.Length; cell += NoiseSources.Count)
        {
            double counted = Math.Min(1, variances[cell] * freedom[cell]);
            seen += counted * Math.Min(MostRatio, scatter[cell] / (1e-30 + freedom[cell]));
            expected += counted;
        }

        return Dense.Square(seen / expected);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Smooth(ModeFilter filter, int vector, double forgetting, Sums sums)
    {
        ReadOnlySpan<Innovation> run = filter.RunOf(vector);
        ModeStates score = default;
        ModeStates pull = default;
        ModeCovariance information = default;
        double weight = 1;
        for (int row = run.Length - 1; row >= 0; row--)
        {
            ref readonly HourLoads hour = ref filter.Series.Loads[row];
            ref readonly Innovation innovation = ref run[row];
            (int earlier, int later, double share) = NoiseSources.PartsAt(hour.HourOfDay);
            if (hour.Weight > 0)
            {
                ModeStates loads = ModeStates.LoadsOf(hour);
                information.Multiply(innovation.Gain, ref pull);
                Vector<double> error = (innovation.Error * innovation.Precision) - innovation.Gain.Dot(score);
                Vector<double> variance = innovation.Precision + innovation.Gain.Dot(pull);
                score.Add(error, loads);
                pull.Add(-0.5 * variance, loads);
                information.AddOuterProduct(-Vector<double>.One, loads, pull);
                information.AddOuterProduct(-Vector<double>.One, pull, loads);

                double white = weight / hour.Weight;
                sums.Add(NoiseSources.White + earlier, white * (1 - share), error, variance);
                sums.Add(NoiseSources.White + later, white * share, error, variance);
                sums.Add(NoiseSources.PumpRunning, white * hour.PumpDuty, error, variance);
                sums.Add(NoiseSources.PumpSwitching, white * hour.Switching, error, variance);
                weight *= forgetting;
            }

            sums.Add(NoiseSources.Fast + earlier, weight * (1 - share), ModeStates.Fast, score, ref information);
            sums.Add(NoiseSources.Fast + later, weight * share, ModeStates.Fast, score, ref information);
            sums.Add(NoiseSources.Daily, weight, ModeStates.Daily, score, ref information);
            sums.Add(NoiseSources.DailyDemand, weight, ModeStates.DailyDemand, score, ref information);
            sums.Add(NoiseSources.LevelWalk, weight, ModeStates.Level, score, ref information);
            sums.Add(NoiseSources.ShapeWalk, weight, ModeStates.FirstShape, score, ref information);
            score.Decay();
            information.Decay();
        }
    }

    private readonly ref struct Sums(Span<Vector<double>> seen, Span<Vector<double>> expected)
    {
        private readonly Span<Vector<double>> _seen = seen;
        private readonly Span<Vector<double>> _expected = expected;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(int source, double weight, int state, in ModeStates score, ref ModeCovariance information) =>
            Add(source, weight, score[state], information.VarianceOf(state));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(int source, double weight, Vector<double> error, Vector<double> variance)
        {
            _seen[source] += weight * Vector.MinNative(error * error, MostSquaredSigmas * Vector.Abs(variance));
            _expected[source] += weight * Vector.Abs(variance);
        }
    }
}
