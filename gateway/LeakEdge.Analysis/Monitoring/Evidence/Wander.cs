// Demand in a few streets wanders for days, and that looks exactly like a small leak there. No covariance learned from
// a few weeks catches all of it, so the lookup is tried on the site's own past: each group's z² over past days, and
// over past four-day stretches, should average 1, and is divided by what it did average. That is measured between
// stretches a few days apart, as (z − z′)²/2, so that a leak which grows for months cannot hide itself.
//
// That average rests on ν stretches only, so z follows Student's t, and counts as the normal z with the same odds:
//
//     z²_normal = (ν + 1)·log(1 + z²/ν)

using LeakEdge.Analysis.Numerics;

namespace LeakEdge.Analysis.Monitoring.Evidence;

/// <param name="OverADay">By group, the mean z² of a quiet day.</param>
/// <param name="OverFourDays">The same for four days.</param>
/// <param name="LearnedHours">How many hours those rest on.</param>
internal sealed record Wander(double[] OverADay, double[] OverFourDays, double LearnedHours)
{
    private const int LongHours = 4 * Hours.Day;
    private const int ApartHours = 3 * Hours.Day;
    private const double PriorStretches = 5;
    private const double PriorOverADay = 1.5;
    private const double PriorFreedom = 12;

    /// <summary>However long the history, real readings have heavier tails than the normal law.</summary>
    private const double MostFreedom = 60;

    public static Wander Learn(Residuals residuals, Contrast contrast, SignatureBank bank)
    {
        // The last two days may hold a leak that is still unnoticed.
        int rows = Math.Max(
            Math.Min(residuals.History.Count, 2 * Hours.Week),
            residuals.History.Count - (2 * Hours.Day)
        );
        var fits = new Projection[bank.GroupCount];
        double[] overADay = Measure(Hours.Day, [.. fits.Select(_ => PriorOverADay)]);
        return new Wander(
            overADay,
            Measure(LongHours, [.. overADay.Select(value => 1.2 * value)]),
            residuals.Weights.Take(rows).Count(weight => weight > 0)
        );

        double[] Measure(int hours, double[] priors)
        {
            double[] sums = [.. priors.Select(prior => PriorStretches * prior)];
            double count = PriorStretches;
            var earlier = new Queue<double[]>();
            for (int row = rows - hours; row >= 0; row -= hours)
            {
                contrast.MeasureStretch(row, hours);
                if (contrast.Points.Count == 0)
                {
                    continue;
                }

                bank.Scan(contrast, fits);
                double[] scores = Array.ConvertAll(fits, fit =>
                    fit.Information > 0 ? fit.Score / Math.Sqrt(fit.Information) : 0
                );
                earlier.Enqueue(scores);
                if (earlier.Count > Math.Max(1, ApartHours / hours))
                {
                    double[] other = earlier.Dequeue();
                    count++;
                    for (int group = 0; group < sums.Length; group++)
                    {
                        sums[group] += Math.Min(Dense.Square(scores[group] - other[group]) / 2, 16 * priors[group]);
                    }
                }
            }

            return [.. sums.Select(sum => Math.Round(Math.Max(1, sum / count), 3))];
        }
    }

    public double Inflation(int group, double hours) =>
        hours <= Hours.Day
            ? 1 + ((OverADay[group] - 1) * Math.Sqrt(hours / Hours.Day))
            : OverADay[group]
                + (
                    (Math.Max(OverADay[group], OverFourDays[group]) - OverADay[group])
                    * Math.Min(1, (hours - Hours.Day) / (LongHours - Hours.Day))
                );

    /// <summary>The fit as it counts towards deciding that something happened.</summary>
    public Projection Discount(Projection fit, double inflation, double hours)
    {
        double freedom = Math.Min(
                MostFreedom,
                PriorFreedom + (LearnedHours / Math.Clamp(hours, Hours.Day / 2, LongHours))
            ),
            zSquared = fit.ZSquared / inflation;
        return fit.ForVarianceTimes(
            zSquared > 4 ? fit.ZSquared / ((freedom + 1) * Math.Log(1 + (zSquared / freedom))) : inflation
        );
    }
}
