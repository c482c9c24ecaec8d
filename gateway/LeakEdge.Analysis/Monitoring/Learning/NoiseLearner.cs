// Learns a NoiseModel from the residuals r(t) of quiet hours.
//
//  1. C = mean of r·rᵀ, with gaps filled by expectation-maximisation.
//  2. Each response is scaled by 1/√(C⁻¹)ᵢᵢ, the noise that no other sensor explains. W is then the eigenvectors
//     of C plus the covariance of daily means, so that slow and fast noise fall into different modes.
//  3. Variances are smoothed over neighbouring demand levels and shrunk towards the mode's mean.
//  4. κ(L) = mean of (window mean − earlier mean)² / (1/L + 1/L_earlier), the very statistic that detection uses.
//     Long windows are few, so each scale is shrunk towards the trend of the shorter ones.

using LeakEdge.Analysis.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace LeakEdge.Analysis.Monitoring.Learning;

/// <param name="Residual">By response; NaN where missing.</param>
internal sealed record QuietHour(int Hour, int Point, bool IsSwitching, double[] Residual);

internal static class NoiseLearner
{
    private const int GapFillingRounds = 4;
    private const double PriorHoursForVariance = 12;
    private const double PriorWindowsForInflation = 6;

    /// <summary>Longer scales follow the trend alone: measured, they would take a slowly growing leak for noise.</summary>
    private const double LongestMeasuredHours = 48;

    /// <param name="floors">By response, the least scatter to believe in.</param>
    public static NoiseModel Learn(IReadOnlyList<QuietHour> hours, double[] floors, int pointCount, int levelCount)
    {
        int size = floors.Length;
        if (size == 0)
        {
            return new NoiseModel([], [], [], [], 1);
        }

        double[] covariance = CovarianceWithGapsFilled(hours, floors);
        double[] rotation = Rotation(covariance, DailyCovariance(hours, size), size);
        double[] modes = new double[hours.Count * size],
            floorVariances = new double[size];
        for (int row = 0; row < hours.Count; row++)
        {
            Dense.Multiply(rotation, hours[row].Residual, modes.Row(row, size));
        }

        for (int mode = 0; mode < size; mode++)
        {
            // A mode chosen for being quiet in this sample is less quiet outside it.
            floorVariances[mode] =
                (2.0 * size / hours.Count)
                + Enumerable
                    .Range(0, size)
                    .Sum(response => Dense.Square(rotation[(mode * size) + response] * floors[response]));
        }

        double[] variances = Variances(hours, modes, floorVariances, pointCount, levelCount);
        double steady = 1e-9,
            steadyCount = 1e-9,
            switching = 0,
            switchingCount = 0;
        for (int row = 0; row < hours.Count; row++)
        {
            Span<double> values = modes.Row(row, size);
            for (int mode = 0; mode < size; mode++)
            {
                values[mode] /= Math.Sqrt(variances[(hours[row].Point * size) + mode]);
            }

            double square = Dense.Dot(values, values);
            (switching, switchingCount, steady, steadyCount) = hours[row].IsSwitching
                ? (switching + square, switchingCount + 1, steady, steadyCount)
                : (switching, switchingCount, steady + square, steadyCount + 1);
        }

        double switchingWeight =
            switchingCount < 5
                ? 0.3
                : Math.Min(1, Dense.Square(steady / steadyCount / (1e-9 + (switching / switchingCount))));
        double[] sigmas =
        [
            .. Enumerable.Range(0, size).Select(response => Math.Sqrt(covariance[(response * size) + response])),
        ];
        return new NoiseModel(rotation, variances, Inflations(hours, modes, size), sigmas, switchingWeight);
    }

    private static double[] CovarianceWithGapsFilled(IReadOnlyList<QuietHour> hours, double[] floors)
    {
        int size = floors.Length;
        double[] complete = new double[size * size];
        var gappy = new List<(double[] Residual, int[] Missing)>();
        foreach (double[] residual in hours.Select(hour => hour.Residual))
        {
            if (Array.Exists(residual, double.IsNaN))
            {
                int[] missing = [.. Enumerable.Range(0, size).Where(response => double.IsNaN(residual[response]))];
                Array.ForEach(missing, response => residual[response] = 0);
                gappy.Add((residual, missing));
            }
            else
            {
                AddOuterProduct(complete, residual);
            }
        }

        double[] covariance = complete;
        for (int round = 0; round <= GapFillingRounds; round++)
        {
            double[]? precision = round == 0 ? null : Dense.Inverse(covariance, size);
            covariance = [.. complete];
            foreach ((double[] residual, int[] missing) in gappy)
            {
                if (precision is not null)
                {
                    FillGaps(residual, missing, precision, covariance);
                }

                AddOuterProduct(covariance, residual);
            }

            for (int cell = 0; cell < covariance.Length; cell++)
            {
                covariance[cell] =
                    (covariance[cell] / hours.Count) + (cell % (size + 1) == 0 ? Dense.Square(floors[cell / size]) : 0);
            }
        }

        return covariance;
    }

    /// <summary>Sets the missing values to their expectation given the rest, and adds their remaining covariance to the sum.</summary>
    private static void FillGaps(double[] residual, int[] missing, double[] precision, double[] sum)
    {
        int size = residual.Length;
        double[] block = [.. missing.SelectMany(row => missing.Select(column => precision[(row * size) + column]))];
        double[] remaining = Dense.Inverse(block, missing.Length),
            pull = [.. missing.Select(row => Dense.Dot(precision.Row(row, size), residual))];
        for (int row = 0; row < missing.Length; row++)
        {
            residual[missing[row]] -= Dense.Dot(remaining.Row(row, missing.Length), pull);
            for (int column = 0; column < missing.Length; column++)
            {
                sum[(missing[row] * size) + missing[column]] += remaining[(row * missing.Length) + column];
            }
        }
    }

    private static void AddOuterProduct(double[] sum, double[] vector)
    {
        for (int row = 0; row < vector.Length; row++)
        {
            Dense.AddScaled(sum.Row(row, vector.Length), vector[row], vector);
        }
    }

    private static double[] DailyCovariance(IReadOnlyList<QuietHour> hours, int size)
    {
        double[] covariance = new double[size * size];
        double scale = Math.Sqrt((double)Hours.Day / hours.Count) / Hours.Day;
        foreach (QuietHour[] day in hours.Chunk(Hours.Day))
        {
            double[] mean = new double[size];
            Array.ForEach(day, hour => Dense.AddScaled(mean, scale, hour.Residual));
            AddOuterProduct(covariance, mean);
        }

        return covariance;
    }

    private static double[] Rotation(double[] covariance, double[] dailyCovariance, int size)
    {
        double[] precision = Dense.Inverse(covariance, size);
        double[] scales =
        [
            .. Enumerable
                .Range(0, size)
                .Select(response =>
                    Math.Sqrt(
                        Math.Max(precision[(response * size) + response], 1 / covariance[(response * size) + response])
                    )
                ),
        ];
        Matrix<double> vectors = Matrix<double>
            .Build.Dense(size, size, (row, column) =>
            {
                int cell = (Math.Max(row, column) * size) + Math.Min(row, column);
                return (covariance[cell] + dailyCovariance[cell]) * (scales[row] * scales[column]);
            })
            .Evd(Symmetricity.Symmetric)
            .EigenVectors;
        return
        [
            .. Enumerable.Range(0, size * size).Select(cell => vectors[cell % size, cell / size] * scales[cell % size]),
        ];
    }

    private static double[] Variances(
        IReadOnlyList<QuietHour> hours,
        double[] modes,
        double[] floors,
        int pointCount,
        int levelCount
    )
    {
        int size = floors.Length;
        double[] squares = new double[pointCount * size],
            counts = new double[pointCount],
            pooled = new double[size],
            variances = new double[pointCount * size];
        bool mostlySwitching = hours.Count(hour => hour.IsSwitching) > hours.Count / 2;
        for (int row = 0; row < hours.Count; row++)
        {
            if (mostlySwitching || !hours[row].IsSwitching)
            {
                counts[hours[row].Point]++;
                for (int mode = 0; mode < size; mode++)
                {
                    squares[(hours[row].Point * size) + mode] += Dense.Square(modes[(row * size) + mode]);
                }
            }
        }

        double total = counts.Sum();
        for (int point = 0; point < pointCount; point++)
        {
            Dense.AddScaled(pooled, 1 / total, squares.Row(point, size));
        }

        for (int point = 0; point < pointCount; point++)
        {
            Span<double> variance = variances.Row(point, size);
            double weight = PriorHoursForVariance;
            Dense.AddScaled(variance, weight, pooled);
            for (int other = 0; other < pointCount; other++)
            {
                double likeness =
                    Math.Pow(0.2, Math.Abs((point % levelCount) - (other % levelCount)))
                    * (point / levelCount == other / levelCount ? 1 : 0.1);
                Dense.AddScaled(variance, likeness, squares.Row(other, size));
                weight += likeness * counts[other];
            }

            for (int mode = 0; mode < size; mode++)
            {
                variance[mode] = Math.Max(variance[mode] / weight, 0.15 * pooled[mode]) + floors[mode];
            }
        }

        return variances;
    }

    private static double[] Inflations(IReadOnlyList<QuietHour> hours, double[] standardised, int size)
    {
        int count = hours.Count;
        double[] sums = new double[(count + 1) * size],
            inflations = new double[NoiseModel.ScalesHours.Length * size];
        for (int row = 0; row < count; row++)
        {
            sums.Row(row, size).CopyTo(sums.Row(row + 1, size));
            Dense.AddScaled(sums.Row(row + 1, size), hours[row].IsSwitching ? 0.5 : 1, standardised.Row(row, size));
        }

        inflations.Row(0, size).Fill(1);
        for (int scale = 1; scale < NoiseModel.ScalesHours.Length; scale++)
        {
            int length = NoiseModel.ScalesHours[scale],
                earlier = Math.Max(length, Hours.Week),
                stride = Math.Max(2, length / 3);
            for (int mode = 0; mode < size; mode++)
            {
                double last = inflations[((scale - 1) * size) + mode],
                    trend = scale == 1 ? 1 : last / inflations[((scale - 2) * size) + mode];
                double prior = last * Math.Pow(Math.Clamp(trend, 0.5, 3), length <= 48 ? 0.8 : 0.4),
                    sum = 0,
                    windows = 0;
                for (int start = earlier; length <= LongestMeasuredHours && start + length <= count; start += stride)
                {
                    double before = (sums[(start * size) + mode] - sums[((start - earlier) * size) + mode]) / earlier;
                    double after = (sums[((start + length) * size) + mode] - sums[(start * size) + mode]) / length;

                    // Capped, so that one change which nobody explained does not deafen the monitor for twelve weeks.
                    sum +=
                        Math.Min(Dense.Square(after - before) / ((1.0 / length) + (1.0 / earlier)), 12 * prior)
                        * stride
                        / length;
                    windows += (double)stride / length;
                }

                double measured = ((PriorWindowsForInflation * prior) + sum) / (PriorWindowsForInflation + windows);
                inflations[(scale * size) + mode] = Math.Max(measured, 0.8 * Math.Min(prior, last));
            }
        }

        return inflations;
    }
}
