// The residuals r are turned into uncorrelated modes n = W·r. Each mode has its own variance at each operating
// point, since demand noise grows with demand, and its own inflation κ(L), since demand wanders for a day or more:
//
//     var(mean of n_c over L hours) = variance(point, c) · κ_c(L) / L
//
// A sensor's own noise has κ ≈ 1, a district's demand κ ≈ 10, and a tank balance, whose errors cancel, κ < 1.

using LeakEdge.Analysis.Numerics;

namespace LeakEdge.Analysis.Monitoring.Learning;

/// <param name="Rotation">W: mode by response.</param>
/// <param name="Variances">Point by mode.</param>
/// <param name="Inflations">Each of <see cref="ScalesHours"/> by mode.</param>
/// <param name="Sigmas">By response, the hourly scatter.</param>
/// <param name="SwitchingWeight">What an hour is worth in which a pump starts or stops.</param>
internal sealed record NoiseModel(
    double[] Rotation,
    double[] Variances,
    double[] Inflations,
    double[] Sigmas,
    double SwitchingWeight
)
{
    public static ReadOnlySpan<int> ScalesHours => [1, 3, 12, 48, 192, 768];

    public int ModeCount => Sigmas.Length;

    /// <summary>κ for each mode, for a change that has lasted so long.</summary>
    public void InflationAt(double hours, Span<double> inflation)
    {
        int lower = 0;
        while (lower < ScalesHours.Length - 2 && hours > ScalesHours[lower + 1])
        {
            lower++;
        }

        double upper = Math.Clamp(
            Math.Log(hours / ScalesHours[lower]) / Math.Log((double)ScalesHours[lower + 1] / ScalesHours[lower]),
            0,
            1
        );
        inflation.Clear();
        Dense.AddScaled(inflation, 1 - upper, Inflations.Row(lower, ModeCount));
        Dense.AddScaled(inflation, upper, Inflations.Row(lower + 1, ModeCount));
    }

    /// <summary>χ² of one hour's residual, for each mode.</summary>
    public double Surprise(int point, ReadOnlySpan<double> residual)
    {
        double sum = 0;
        for (int mode = 0; mode < ModeCount; mode++)
        {
            sum +=
                Dense.Square(Dense.Dot(Rotation.Row(mode, ModeCount), residual))
                / Variances[(point * ModeCount) + mode];
        }

        return sum / Math.Max(1, ModeCount);
    }
}
