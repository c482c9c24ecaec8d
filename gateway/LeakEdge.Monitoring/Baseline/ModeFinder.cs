// Finds the combinations of responses that vary independently: the modes. Noise has a different pattern over the
// sensors at each time scale. Hunting valves and customers' tanks come and go in hours, and differ by night and day;
// air pressure and temperature move each day's level; a quarter's demand moves its slope against the inflow. So the
// modes diagonalise all of those covariances together.
//
// A few weeks give few days, so each covariance is shrunk, as if n more samples had shown a plain one: the hourly
// covariance, plus for the daily levels each sensor's own error.

using System.Numerics.Tensors;
using LeakEdge.Hydraulics;
using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Readings.Sensors;
using MathNet.Numerics.LinearAlgebra;

namespace LeakEdge.Monitoring.Baseline;

/// <summary>When a row of residuals was taken, and what it is worth.</summary>
/// <param name="Demand">The inflow, in any scale.</param>
internal readonly record struct ResidualHour(int Hour, int HourOfDay, double Demand, double Weight);

internal static class ModeFinder
{
    private const int DayParts = 4;

    /// <param name="residuals">Hour by response, with no gaps.</param>
    /// <param name="covariance">Of the same.</param>
    /// <returns>Mode by response, each with unit variance.</returns>
    public static double[] Find(
        double[] residuals,
        IReadOnlyList<ResidualHour> hours,
        double[] covariance,
        MonitorTuning tuning
    )
    {
        int size = residuals.Length / hours.Count;
        Scatter[] parts = [.. Enumerable.Range(0, DayParts).Select(_ => new Scatter(size))];
        Scatter levels = new(size);
        Scatter slopes = new(size);
        var days = Enumerable.Range(0, hours.Count).GroupBy(row => (hours[^1].Hour - hours[row].Hour) / Hours.Day);
        foreach (IEnumerable<int> day in days)
        {
            AddDay(residuals, hours, [.. day], parts, levels, slopes);
        }

        double[] own = OwnVariances(covariance, size);
        double[] withOwn = [.. covariance];
        for (int response = 0; response < size; response++)
        {
            withOwn[response * (size + 1)] += own[response];
        }

        double prior = tuning.ModePriorSamples * size;
        double dailyWeight = tuning.DailyWeight / 2;
        double[] rows = PrincipalComponents(covariance, own);
        (double[], double)[] covariances =
        [
            .. parts.Select(part => (part.Shrunk(covariance, prior), (1 - tuning.DailyWeight) / DayParts)),
            (levels.Shrunk(withOwn, prior), dailyWeight),
            (slopes.Shrunk(covariance, prior), dailyWeight),
        ];
        JointDiagonaliser.Improve(rows, covariances, size);
        double[] variances = JointDiagonaliser.Rotate(rows, covariance, size);
        return [.. rows.Select((value, cell) => value / Math.Sqrt(variances[cell / size * (size + 1)]))];
    }

    /// <summary>By response, the part of its variance that no other explains.</summary>
    private static double[] OwnVariances(double[] covariance, int size)
    {
        double[] precision = Dense.Inverse(covariance, size);
        IEnumerable<int> diagonal = Enumerable.Range(0, size).Select(response => response * (size + 1));
        return [.. diagonal.Select(cell => 1 / Math.Max(precision[cell], 1 / covariance[cell]))];
    }

    /// <summary>Splits a day into its level, its slope against the demand, and what is left.</summary>
    private static void AddDay(
        double[] residuals,
        IReadOnlyList<ResidualHour> hours,
        int[] day,
        Scatter[] parts,
        Scatter levels,
        Scatter slopes
    )
    {
        int size = residuals.Length / hours.Count;
        double weight = day.Sum(row => hours[row].Weight);
        double meanDemand = day.Sum(row => hours[row].Weight * hours[row].Demand) / weight;
        double spread = 1e-9 + day.Sum(row => hours[row].Weight * Dense.Square(hours[row].Demand - meanDemand));
        double[] level = new double[size];
        double[] slope = new double[size];
        foreach (int row in day)
        {
            Dense.AddScaled(level, hours[row].Weight / weight, residuals.Row(row, size));
            double leverage = hours[row].Weight * (hours[row].Demand - meanDemand) / spread;
            Dense.AddScaled(slope, leverage, residuals.Row(row, size));
        }

        levels.Add(weight / Hours.Day, level);
        slopes.Add(spread / Hours.Day, slope);
        double[] left = new double[size];
        foreach (int row in day)
        {
            TensorPrimitives.Subtract(residuals.Row(row, size), level, left);
            Dense.AddScaled(left, meanDemand - hours[row].Demand, slope);
            parts[hours[row].HourOfDay * DayParts / Hours.Day].Add(hours[row].Weight, left);
        }
    }

    /// <summary>Of the responses, each scaled by the noise that no other explains.</summary>
    private static double[] PrincipalComponents(double[] covariance, double[] ownVariances)
    {
        int size = ownVariances.Length;
        Matrix<double> scaled = Matrix<double>.Build.Dense(size, size, (row, column) =>
            covariance[(Math.Max(row, column) * size) + Math.Min(row, column)]
            / Math.Sqrt(ownVariances[row] * ownVariances[column])
        );
        Matrix<double> vectors = scaled.Evd(Symmetricity.Symmetric).EigenVectors;
        IEnumerable<int> cells = Enumerable.Range(0, size * size);
        return [.. cells.Select(cell => vectors[cell % size, cell / size] / Math.Sqrt(ownVariances[cell % size]))];
    }

    private sealed class Scatter(int size)
    {
        private readonly OuterProductSum _sum = new(size);
        private double _weight;

        public void Add(double weight, ReadOnlySpan<double> values)
        {
            _sum.Add(weight, values);
            _weight += weight;
        }

        /// <summary>In any scale, since only the pattern matters.</summary>
        public double[] Shrunk(double[] plain, double priorSamples)
        {
            double[] shrunk = _sum.ToMatrix();
            double relativeSize = Dense.Dot(Dense.Inverse(plain, size), shrunk) / size;
            Dense.AddScaled(shrunk, relativeSize > 1e-12 ? priorSamples * relativeSize / _weight : 1, plain);
            return shrunk;
        }
    }
}
