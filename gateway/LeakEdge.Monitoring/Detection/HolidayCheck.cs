// Whether a working day is being kept as a holiday: people get up late, and the works stay shut. No calendar is needed,
// since the district's own Sundays show what that looks like. The inflow's hourly changes since midnight are held
// against those of the day's own profile, and of Sunday's:
//
//     cost(day) = Σ |Δq(t) − Δprofile(day, t)|
//
// Changes are used so that a leak or a hot day adds little. Where Sundays are like other days, no holiday is ever found.

using LeakEdge.Monitoring.Baseline;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Detection;

internal static class HolidayCheck
{
    /// <summary>By then a working day has begun in any district.</summary>
    private const int EarliestHourOfDay = 9;

    /// <summary>Sunday's profile must leave no more than this share of the misfit.</summary>
    private const double MostCostShare = 0.6;

    /// <summary>And what it explains must be this share of the mean inflow, so that chance alone makes no holiday.</summary>
    private const double LeastGainShare = 0.2;

    /// <summary>The first hour of today, if today is a holiday that is not yet known.</summary>
    public static int? Find(SiteContext site, Residuals residuals)
    {
        int now = site.History.End - 1;
        int hourOfWeek = residuals.Findings.HourOfWeek(now, site.Clock);
        int hourOfDay = hourOfWeek % Hours.Day;
        int midnight = now - hourOfDay;
        if (hourOfWeek >= Hours.Saturday || hourOfDay < EarliestHourOfDay || midnight < site.History.First)
        {
            return null;
        }

        double[] profile = residuals.Layout.InflowProfileM3s;
        double[] inflows = [.. Enumerable.Range(midnight, hourOfDay + 1).Select(residuals.Regression.InflowAt)];
        double asUsual = Cost(inflows, profile.AsSpan(hourOfWeek - hourOfDay));
        double asSunday = Cost(inflows, profile.AsSpan(Hours.Sunday));
        bool isLarge = asUsual - asSunday > LeastGainShare * residuals.Layout.MeanInflowM3s;
        return isLarge && asSunday < MostCostShare * asUsual ? midnight : null;
    }

    private static double Cost(double[] inflows, ReadOnlySpan<double> day)
    {
        double cost = 0;
        for (int hour = 1; hour < inflows.Length; hour++)
        {
            double miss = inflows[hour] - inflows[hour - 1] - (day[hour] - day[hour - 1]);
            cost += double.IsFinite(miss) ? Math.Abs(miss) : 0;
        }

        return cost;
    }
}
