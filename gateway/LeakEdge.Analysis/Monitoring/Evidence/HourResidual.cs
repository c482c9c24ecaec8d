// One hour's residual: what is left of the responses after the baseline and every known cause,
//
//     r = y − Θᵀφ(x) − Σ amount·(Σ weight_p·pattern_p + correctionᵀ·φ_coarse)
//
// A missing channel takes the value that makes r least surprising (Gauss-Newton on rᵀC⁻¹r). That holds for an input
// too, so the pressures stand in for a dead inlet meter.

using LeakEdge.Analysis.Monitoring.Learning;
using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Analysis.Numerics;

namespace LeakEdge.Analysis.Monitoring.Evidence;

/// <summary>Holds the result of the last call.</summary>
internal sealed class HourResidual(Patterns patterns, Baseline baseline, LocalClock clock)
{
    private const int InputRounds = 5;
    private const double InputRangeSpreads = 6;

    public double[] Features { get; } = new double[baseline.Features.Count];

    public double[] PointWeights { get; } = new double[patterns.PointCount];

    public double[] Residual { get; } = new double[patterns.ResponseCount];

    public int Point { get; private set; }

    public bool IsSwitching { get; private set; }

    /// <summary>Adds a cause's effect, times <paramref name="amount"/>, to a residual.</summary>
    public static void AddEffect(
        Span<double> residual,
        Cause cause,
        double amount,
        ReadOnlySpan<double> pointWeights,
        ReadOnlySpan<double> features,
        bool withCorrection = true
    )
    {
        if (amount == 0 || cause.IsLeftOut || residual.IsEmpty)
        {
            return;
        }

        for (int point = 0; cause.Pattern is not null && point < pointWeights.Length; point++)
        {
            if (pointWeights[point] != 0)
            {
                Dense.AddScaled(residual, amount * pointWeights[point], cause.Pattern.Row(point, residual.Length));
            }
        }

        for (int feature = 0; withCorrection && feature * residual.Length < cause.Correction?.Length; feature++)
        {
            if (features[feature] != 0)
            {
                Dense.AddScaled(residual, amount * features[feature], cause.Correction.Row(feature, residual.Length));
            }
        }
    }

    /// <summary>For an hour with all its inputs. A missing response gives NaN.</summary>
    public void Evaluate(int hour, ReadOnlySpan<double> channels, List<Cause> causes)
    {
        baseline.Features.Evaluate(channels, clock.HourOfWeek(hour) % Hours.Day, Features);
        baseline.Residual(channels, Features, Residual);
        (Point, IsSwitching) = patterns.Finder.Find(channels, PointWeights);
        foreach (Cause cause in causes)
        {
            AddEffect(Residual, cause, -cause.AmountAt(hour), PointWeights, Features);
        }
    }

    /// <summary>Fills the missing channels in, and evaluates the completed hour.</summary>
    public void Complete(int hour, Span<double> channels, int[] missing, List<Cause> causes, NoiseModel noise)
    {
        ChannelLayout layout = patterns.Layout;
        int rounds =
            missing.Length == 0 ? 0
            : layout.HasInputs(channels) ? 1
            : InputRounds;
        foreach (int channel in missing)
        {
            channels[channel] = layout.Typical[channel];
        }

        Evaluate(hour, channels, causes);
        for (int round = 0; round < rounds; round++)
        {
            Improve(channels, missing, noise);
            Evaluate(hour, channels, causes);
        }
    }

    private void Improve(Span<double> channels, int[] missing, NoiseModel noise)
    {
        ChannelLayout layout = patterns.Layout;
        int modes = noise.ModeCount,
            count = missing.Length;
        double[] directions = new double[count * modes],
            normal = new double[count * count];
        Span<double> derivative = stackalloc double[modes],
            whitened = stackalloc double[modes],
            steps = stackalloc double[count];
        Whiten(noise, Residual, whitened);
        for (int row = 0; row < count; row++)
        {
            baseline.Derivative(channels, missing[row], derivative);
            Whiten(noise, derivative, directions.Row(row, modes));
            for (int column = 0; column <= row; column++)
            {
                normal[(row * count) + column] = Dense.Dot(directions.Row(row, modes), directions.Row(column, modes));
            }

            // An input that the responses say little about stays near its typical value.
            double prior = layout.Responses.Contains(missing[row])
                ? 0
                : 1 / Dense.Square(2 * layout.Spread[missing[row]]);
            normal[(row * count) + row] += prior;
            steps[row] =
                (prior * (layout.Typical[missing[row]] - channels[missing[row]]))
                - Dense.Dot(directions.Row(row, modes), whitened);
        }

        Dense.Cholesky(normal, count);
        Dense.Solve(normal, steps);
        for (int row = 0; row < count; row++)
        {
            int channel = missing[row];
            double range = layout.Inputs.Contains(channel)
                ? InputRangeSpreads * layout.Spread[channel]
                : double.PositiveInfinity;
            channels[channel] = Math.Clamp(
                channels[channel] + steps[row],
                layout.Typical[channel] - range,
                layout.Typical[channel] + range
            );
        }
    }

    private void Whiten(NoiseModel noise, ReadOnlySpan<double> responses, Span<double> whitened)
    {
        Dense.Multiply(noise.Rotation, responses, whitened);
        for (int mode = 0; mode < whitened.Length; mode++)
        {
            whitened[mode] /= Math.Sqrt(noise.Variances[(Point * whitened.Length) + mode]);
        }
    }
}
