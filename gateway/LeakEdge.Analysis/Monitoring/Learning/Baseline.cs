// What each response usually reads in a given state, and how far that can be trusted:
//
//     r = y − Θᵀ·φ(x)            leverage = φᵀ (ΦᵀΦ + ridge)⁻¹ φ
//
// The leverage is large in a state unlike any that was learned: a hotter day, or a new pump schedule.

using LeakEdge.Analysis.Numerics;

namespace LeakEdge.Analysis.Monitoring.Learning;

/// <param name="Coefficients">Θ: feature by response.</param>
/// <param name="LeverageFactor">The Cholesky factor of ΦᵀΦ + ridge, over the hydraulic features.</param>
internal sealed record Baseline(Features Features, double[] Coefficients, double[] LeverageFactor)
{
    public void Residual(ReadOnlySpan<double> channels, ReadOnlySpan<double> features, Span<double> residual)
    {
        Dense.MultiplyTransposed(Coefficients, features, residual);
        int[] responses = Features.Layout.Responses;
        for (int response = 0; response < responses.Length; response++)
        {
            residual[response] = channels[responses[response]] - residual[response];
        }
    }

    public double Leverage(ReadOnlySpan<double> features)
    {
        Span<double> solved = stackalloc double[Features.HydraulicCount];
        features[..solved.Length].CopyTo(solved);
        Dense.SolveLower(LeverageFactor, solved);
        return Dense.Dot(solved, solved);
    }

    /// <summary>∂r/∂x for one channel. For an input, the residuals move because the expected values do.</summary>
    public void Derivative(Span<double> channels, int channel, Span<double> derivative)
    {
        ChannelLayout layout = Features.Layout;
        derivative.Clear();
        if (layout.Inputs.AsSpan().Contains(channel))
        {
            Span<double> above = stackalloc double[Features.Count],
                below = stackalloc double[Features.Count];
            double value = channels[channel],
                step = 1e-3 * layout.Spread[channel];
            channels[channel] = value + step;
            Features.Evaluate(channels, -1, above);
            channels[channel] = value - step;
            Features.Evaluate(channels, -1, below);
            channels[channel] = value;
            for (int feature = 0; feature < above.Length; feature++)
            {
                above[feature] = (below[feature] - above[feature]) / (2 * step);
            }

            Dense.MultiplyTransposed(Coefficients, above, derivative);
        }

        int response = layout.Responses.AsSpan().IndexOf(channel);
        if (response >= 0)
        {
            derivative[response] += 1;
        }
    }
}
