// The district's inflow, less known leaks, as a share of its mean. A leak adds a constant; weather scales the profile:
//
//     q(t) = p(t)·(1 + season(t) + burst(t)) + level(t) + night(t) + white(t)
//
// p is the usual hour-of-week profile. season and level are random walks, burst and night are AR(1), and white has a
// variance in proportion to p. Their sizes are those of greatest likelihood under a Kalman filter (InflowFilter).

using LeakEdge.Analysis.Numerics;

namespace LeakEdge.Analysis.Monitoring.Learning;

/// <param name="Profile">p, by hour of the week.</param>
/// <param name="Noise">Standard deviations of level (per hour), night, season (per hour), burst and white; then burst's time constant in hours.</param>
internal sealed record InflowModel(double MeanM3s, double[] Profile, double[] Noise)
{
    private const int LearnedHours = 8 * Hours.Week;

    private static ReadOnlySpan<double> FirstNoise => [5e-4, 0.005, 0.003, 0.02, 0.015, 3];

    // Even a district that has been steady for weeks may drift: the floors keep that from becoming a leak.
    private static ReadOnlySpan<double> LeastNoise => [2e-4, 0.001, 0.001, 0.002, 0.002, 1];

    private static ReadOnlySpan<double> MostNoise => [0.02, 0.3, 0.05, 0.5, 0.5, 48];

    /// <param name="inflows">Consecutive hours from <paramref name="firstHour"/>; NaN where missing.</param>
    /// <param name="doubts">For each hour, the variance of the error in what was taken off for known changes.</param>
    public static InflowModel? Learn(
        double[] inflows,
        double[] doubts,
        int firstHour,
        LocalClock clock,
        InflowModel? previous
    )
    {
        int skipped = Math.Max(0, inflows.Length - LearnedHours);
        (inflows, doubts) = (inflows[skipped..], doubts[skipped..]);
        int[] slots = [.. Enumerable.Range(firstHour + skipped, inflows.Length).Select(clock.HourOfWeek)];
        double[] known = [.. inflows.Where(double.IsFinite)];
        if (known.Length < Hours.Week || known.Average() <= 0)
        {
            return null;
        }

        double mean = known.Average();
        var model = new InflowModel(
            mean,
            LearnProfile([.. inflows.Select(inflow => inflow / mean)], slots),
            previous is null ? FirstNoise.ToArray() : [.. previous.Noise]
        );
        var filter = new InflowFilter(inflows.Length);
        double best = Cost();
        foreach (double step in previous is null ? (double[])[2, 2, 2, 1.4, 1.4] : [1.3])
        {
            for (int parameter = 0; parameter < model.Noise.Length; parameter++)
            {
                double kept = model.Noise[parameter];
                foreach (double factor in (double[])[step, 1 / step])
                {
                    model.Noise[parameter] = Math.Clamp(kept * factor, LeastNoise[parameter], MostNoise[parameter]);
                    double cost = model.Noise[parameter] == kept ? best : Cost();
                    if (cost < best)
                    {
                        (best, kept) = (cost, model.Noise[parameter]);
                        break;
                    }
                }

                model.Noise[parameter] = kept;
            }
        }

        return model;

        double Cost()
        {
            double cost = 0;
            for (int row = 0; row < inflows.Length; row++)
            {
                filter.Update(model, row, slots[row], inflows[row], doubts[row]);
                cost += filter.Cost(row);
            }

            return cost;
        }
    }

    /// <summary>The shape of every day, plus as much of the weekend's and of each weekday's own shape as stands out from the noise.</summary>
    private static double[] LearnProfile(double[] shares, int[] slots)
    {
        double[] profile = new double[Hours.Week];
        Array.Fill(profile, 1);
        AddShrunkMeans(profile, shares, slots, slot => slot % Hours.Day);

        // Each day's weather is divided out, so that it does not pass for the shape of that day of the week.
        double[] levelled = new double[shares.Length];
        for (int start = 0, end = 1; start < shares.Length; start = end++)
        {
            while (end < shares.Length && slots[end] / Hours.Day == slots[start] / Hours.Day)
            {
                end++;
            }

            int[] rows = [.. Enumerable.Range(start, end - start).Where(row => double.IsFinite(shares[row]))];
            double factor =
                rows.Length >= 18 ? rows.Sum(row => shares[row]) / rows.Sum(row => profile[slots[row]]) : double.NaN;
            for (int row = start; row < end; row++)
            {
                levelled[row] = factor > 0.2 ? shares[row] / factor : double.NaN;
            }
        }

        AddShrunkMeans(profile, levelled, slots, slot => (slot % Hours.Day) + (slot >= 5 * Hours.Day ? Hours.Day : 0));
        AddShrunkMeans(profile, levelled, slots, slot => slot);
        return profile;
    }

    /// <summary>James-Stein: adds each class's mean remainder, shrunk by the share of the means' variance that is noise.</summary>
    private static void AddShrunkMeans(double[] profile, double[] shares, int[] slots, Func<int, int> classOf)
    {
        double[] sums = new double[Hours.Week],
            counts = new double[Hours.Week];
        double total = 0;
        for (int row = 0; row < shares.Length; row++)
        {
            if (double.IsFinite(shares[row]))
            {
                double remainder = shares[row] - profile[slots[row]];
                sums[classOf(slots[row])] += remainder;
                counts[classOf(slots[row])]++;
                total += remainder * remainder;
            }
        }

        int classes = counts.Count(count => count > 0);
        double between = sums.Zip(counts, (sum, count) => count > 0 ? Dense.Square(sum) / count : 0).Sum(),
            freedom = counts.Sum() - classes;
        double kept =
            between > 0 && freedom > 0 ? Math.Max(0, 1 - ((total - between) / freedom * classes / between)) : 0;
        for (int slot = 0; slot < Hours.Week; slot++)
        {
            profile[slot] += kept * sums[classOf(slot)] / Math.Max(1, counts[classOf(slot)]);
        }
    }
}
