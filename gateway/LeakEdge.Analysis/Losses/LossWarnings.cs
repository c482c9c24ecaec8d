namespace LeakEdge.Analysis.Losses;

/// <summary>What a reader must know before trusting the newest week's figures.</summary>
internal static class LossWarnings
{
    // The districts for which the UARL formula holds.
    private const double LeastConnections = 3000;
    private const double LeastConnectionsPerKm = 20;
    private const double LeastPressureM = 25;
    private const double MostPressureM = 100;

    /// <param name="days">Those of the newest week that gave a figure.</param>
    public static IEnumerable<string> Of(LossNight[] nights, LossWeek? week, DistrictDay[] days, LossSettings settings)
    {
        string night = $"from {settings.NightFromHour:00}:00 to {settings.NightUntilHour:00}:00";
        if (nights.Length == 0)
        {
            yield return $"The readings hold no whole night {night}.";
        }

        IEnumerable<string> problems = nights.Select(one => one.Problem).OfType<string>();
        foreach ((string problem, int count) in problems.CountBy(problem => problem))
        {
            yield return $"There is no figure for {count} of {nights.Length} nights ({night}): {problem}.";
        }

        if (week is null)
        {
            yield break;
        }

        int exceeded = nights.Count(one =>
            one.Date >= week.From
            && one.Problem is null
            && one.Figures[LossFigure.NightUse.Key] > one.Figures[LossFigure.NightFlow.Key]
        );
        if (exceeded > 0)
        {
            yield return $"The night use is above the minimum night flow on {exceeded} of the week's {week.Nights} "
                + "nights, and their leakage is taken as zero. "
                + "Check the night use, and whether a meter under-reads at low flow or an inlet has none.";
        }

        if (settings.Households is null)
        {
            yield return $"The households were estimated from the day's use, at {settings.HouseholdLpd:0} L each. "
                + "Give households and connections for a sound night use.";
        }

        if (days.All(day => double.IsNaN(day.Measured!.NightPressureM)))
        {
            yield return "No pressure is known, so the night-day factor is taken as 24 hours. "
                + "It can be anything from under 10 to over 60.";
        }
        else if (!days.Any(day => day.HasMeasuredPressure))
        {
            yield return "No pressure was measured in the district that week, "
                + "so the night-day factor rests on the model or the stated pressure alone.";
        }

        if (week.Of(LossFigure.Ili) is null)
        {
            yield return "Background leakage, UARL and ILI need the number of connections, "
                + "the length of the mains and a pressure.";
        }
        else if (IsOutsideUarlLimits(week, settings))
        {
            yield return $"UARL and ILI are made for districts of over {LeastConnections} connections, "
                + $"over {LeastConnectionsPerKm} a kilometre, "
                + $"at {LeastPressureM} to {MostPressureM} m. This one is smaller or outside those limits, "
                + "so follow the ILI's trend and not its value.";
        }
    }

    private static bool IsOutsideUarlLimits(LossWeek week, LossSettings settings) =>
        settings.Connections < LeastConnections
        || settings.Connections / settings.MainsKm < LeastConnectionsPerKm
        || week.Of(LossFigure.Pressure)!.Value is < LeastPressureM or > MostPressureM;
}
