// The usual inflow in each hour of the week. The running mean of a week is taken off, which leaves the season out, and
// what remains is split into each day's level and its shape:
//
//     profile = hour of day + weekend's level + weekday's level + weekend's shape + weekday's shape
//
// Every term but the first is shrunk by the share of its variance that is noise (James and Stein). So a district of
// factories gets its weekend, and one of houses is not given the accidents of three Tuesdays. Holidays and spikes are
// weighed down in a second round.

using LeakEdge.Numerics;
using LeakEdge.Readings.Sensors;
using MathNet.Numerics.Statistics;

namespace LeakEdge.Monitoring.Baseline;

internal static class InflowProfile
{
    /// <summary>In the second round, an hour counts half if it misses by this many times the median miss.</summary>
    private const double OutlierMisses = 3;

    /// <param name="inflows">Consecutive hours, NaN where missing; at least one is known.</param>
    /// <param name="hoursOfWeek">Of the same hours.</param>
    public static double[] Learn(double[] inflows, int[] hoursOfWeek, double halfLifeHours)
    {
        int[] rows = [.. Enumerable.Range(0, inflows.Length).Where(row => double.IsFinite(inflows[row]))];
        double[] levels = WeeklyMeans(inflows);
        Sample[] samples = Array.ConvertAll(rows, SampleAt);
        double[] profile = Fit(WithOutliersWeighedDown(samples, Fit(samples)));
        double level = rows.TakeLast(Hours.Week).Select(row => inflows[row] - profile[hoursOfWeek[row]]).Median();
        return [.. profile.Select(value => value + level)];

        Sample SampleAt(int row)
        {
            int day = (row - hoursOfWeek[row] + Hours.Week) / Hours.Day;
            double recency = Math.Pow(0.5, (rows[^1] - row) / halfLifeHours);
            return new Sample(hoursOfWeek[row], day, inflows[row] - levels[row], recency);
        }
    }

    /// <summary>By Cauchy's weights.</summary>
    private static Sample[] WithOutliersWeighedDown(Sample[] samples, double[] profile)
    {
        double limit = 1e-12 + (OutlierMisses * samples.Select(sample => Math.Abs(Miss(sample))).Median());
        return Array.ConvertAll(samples, sample => sample with { Weight = WeightOf(sample) });

        double Miss(Sample sample) => sample.Value - profile[sample.HourOfWeek];

        double WeightOf(Sample sample) => sample.Weight / (1 + Dense.Square(Miss(sample) / limit));
    }

    private static double[] WeeklyMeans(double[] inflows)
    {
        double[] sums = new double[inflows.Length + 1];
        int[] counts = new int[inflows.Length + 1];
        foreach ((int row, double inflow) in inflows.Index())
        {
            sums[row + 1] = sums[row] + (double.IsFinite(inflow) ? inflow : 0);
            counts[row + 1] = counts[row] + (double.IsFinite(inflow) ? 1 : 0);
        }

        double[] means = new double[inflows.Length];
        for (int row = 0; row < means.Length; row++)
        {
            int from = Math.Max(0, Math.Min(row - (Hours.Week / 2), inflows.Length - Hours.Week));
            int to = Math.Min(inflows.Length, from + Hours.Week);
            means[row] = (sums[to] - sums[from]) / (counts[to] - counts[from]);
        }

        return means;
    }

    private static double[] Fit(Sample[] samples)
    {
        double[] profile = new double[Hours.Week];
        AddShrunkMeans(profile, samples, hour => hour % Hours.Day);

        Dictionary<int, Sample> days = samples
            .GroupBy(sample => sample.Day)
            .ToDictionary(day => day.Key, day => MeanOf(day, profile));
        double[] levels = new double[Hours.Week];
        AddShrunkMeans(levels, [.. days.Values], hour => hour >= Hours.Saturday ? 1 : 0);
        AddShrunkMeans(levels, [.. days.Values], hour => hour / Hours.Day);

        Sample[] shapes = [.. samples.Select(sample => sample with { Value = sample.Value - days[sample.Day].Value })];
        AddShrunkMeans(profile, shapes, hour => (hour % Hours.Day) + (hour >= Hours.Saturday ? Hours.Day : 0));
        AddShrunkMeans(profile, shapes, hour => hour);
        Dense.AddScaled(profile, 1, levels);
        return profile;
    }

    private static Sample MeanOf(IEnumerable<Sample> day, double[] profile)
    {
        double weight = day.Sum(sample => sample.Weight);
        double sum = day.Sum(sample => sample.Weight * (sample.Value - profile[sample.HourOfWeek]));
        return day.First() with { Value = sum / weight, Weight = weight / Hours.Day };
    }

    private static void AddShrunkMeans(double[] profile, Sample[] samples, Func<int, int> classOf)
    {
        double[] sums = new double[Hours.Week];
        double[] weights = new double[Hours.Week];
        double[] squaredWeights = new double[Hours.Week];
        double total = 0;
        foreach (Sample sample in samples)
        {
            double remainder = sample.Value - profile[sample.HourOfWeek];
            int index = classOf(sample.HourOfWeek);
            sums[index] += sample.Weight * remainder;
            weights[index] += sample.Weight;
            squaredWeights[index] += Dense.Square(sample.Weight);
            total += sample.Weight * remainder * remainder;
        }

        int[] classes = [.. Enumerable.Range(0, Hours.Week).Where(index => weights[index] > 0)];
        double between = classes.Sum(index => Dense.Square(sums[index]) / weights[index]);
        double used = classes.Sum(index => squaredWeights[index] / weights[index]);
        double freedom = weights.Sum() - used;
        double noiseVariance = (total - between) / freedom;
        double kept = between > 0 && freedom > 1e-9 ? Math.Max(0, 1 - (noiseVariance * used / between)) : 0;
        for (int hour = 0; hour < Hours.Week; hour++)
        {
            int index = classOf(hour);
            profile[hour] += weights[index] > 0 ? kept * sums[index] / weights[index] : 0;
        }
    }

    private readonly record struct Sample(int HourOfWeek, int Day, double Value, double Weight);
}
