// The minimum night flow method, for one day. Lm and Lp are kilometres of mains and of private pipe, Nc the
// connections, P(h) the average zone pressure in hour h, and P₀ that in the hour of the minimum night flow (MNF).
//
//     night leakage   L = max(0, MNF − night use)
//     night-day factor  NDF = Σ (P(h) / P₀)^N1  over the day's hours          real losses = L · NDF
//     background      ICF · (20 Lm + 1.25 Nc + 33 Lp) · (P₀ / 50)^1.5  L/h, but no more than L; the rest is worth searching for
//     UARL            (18 Lm + 0.8 Nc + 25 Lp) · mean P  L/day                 ILI = real losses / UARL
//
// Where nobody has counted the H households, the day's volume V = H·d + L·NDF gives them, for a use of d a day each.

namespace LeakEdge.Analysis.Losses;

/// <summary>What was measured on one local day, in L/h and metres.</summary>
/// <param name="MeteredUseLph">What the customers with a meter of their own drew in the hour of the minimum.</param>
/// <param name="MeanFlowLph">
/// The inflow less those customers, over a whole day; NaN if too little of it was measured.
/// </param>
/// <param name="PressuresM">For each of the day's 23 to 25 hours; NaN throughout if no pressure is known.</param>
internal sealed record MeasuredDay(
    double NightFlowLph,
    double MeteredUseLph,
    double MeanFlowLph,
    double NightPressureM,
    double[] PressuresM
);

internal static class NightFlowMethod
{
    private const double SecondsPerHour = 3600;
    private const double LitresPerM3 = 1000;

    /// <summary>The figures that these settings allow.</summary>
    /// <param name="nightUseFactor">Multiplies the night use that is not metered.</param>
    public static Dictionary<LossFigure, double> Figures(
        MeasuredDay day,
        LossSettings settings,
        double nightUseFactor = 1
    )
    {
        double nightDayHours = NightDayHours(day, settings.N1);
        double nightUseLph = day.MeteredUseLph + (nightUseFactor * UnmeteredUseLph(day, settings, nightDayHours));
        double leakageLph = Math.Max(0, day.NightFlowLph - nightUseLph);
        double lossesM3 = leakageLph * nightDayHours / LitresPerM3;

        double mainsKm = settings.MainsKm ?? double.NaN;
        double connections = settings.Connections ?? double.NaN;
        double unavoidableAt50Lph =
            (settings.BackgroundMainsLph * mainsKm)
            + (settings.BackgroundConnectionLph * connections)
            + (settings.BackgroundPrivateLph * settings.PrivatePipeKm);
        double backgroundLph = Math.Min(
            leakageLph,
            settings.Icf * unavoidableAt50Lph * Math.Pow(day.NightPressureM / 50, 1.5)
        );
        double uarlLitresPerMetre = (18 * mainsKm) + (0.8 * connections) + (25 * settings.PrivatePipeKm);
        double uarlM3 = uarlLitresPerMetre * day.PressuresM.Average() / LitresPerM3;

        // What is unknown is NaN, and so is all that follows from it.
        Dictionary<LossFigure, double> figures = new()
        {
            [LossFigure.NightFlow] = day.NightFlowLph / SecondsPerHour,
            [LossFigure.NightUse] = nightUseLph / SecondsPerHour,
            [LossFigure.NightLeakage] = leakageLph / SecondsPerHour,
            [LossFigure.Pressure] = day.PressuresM.Average(),
            [LossFigure.NightDayFactor] = nightDayHours,
            [LossFigure.RealLosses] = lossesM3,
            [LossFigure.PerConnection] = LitresPerM3 * lossesM3 / connections,
            [LossFigure.PerKilometre] = lossesM3 / mainsKm,
            [LossFigure.Cost] = lossesM3 * settings.CostPerM3 ?? double.NaN,
            [LossFigure.Background] = backgroundLph / SecondsPerHour,
            [LossFigure.WorthSearching] = (leakageLph - backgroundLph) / SecondsPerHour,
            [LossFigure.Uarl] = uarlM3,
            [LossFigure.Ili] = lossesM3 / uarlM3,
        };
        return figures.Where(figure => double.IsFinite(figure.Value)).ToDictionary();
    }

    /// <summary>The m³ that the day would have saved with every pressure lower by <paramref name="cutM"/>.</summary>
    public static double SavingM3(MeasuredDay day, LossSettings settings, double cutM, double nightUseFactor = 1)
    {
        MeasuredDay lowered = day with
        {
            PressuresM = [.. day.PressuresM.Select(metres => Math.Max(0, metres - cutM))],
        };
        double keptShare = NightDayHours(lowered, settings.N1) / NightDayHours(day, settings.N1);
        return (1 - keptShare)
            * Figures(day, settings, nightUseFactor).GetValueOrDefault(LossFigure.RealLosses, double.NaN);
    }

    /// <summary>The settings as they are, and then at each corner of their doubts.</summary>
    public static IEnumerable<(LossSettings Settings, double NightUseFactor)> Cases(LossSettings settings)
    {
        yield return (settings, 1);
        int[] signs = [-1, 1];
        var corners = from n1 in signs from icf in signs from use in signs select (n1, icf, use);
        foreach ((int n1, int icf, int use) in corners)
        {
            LossSettings corner = settings with
            {
                N1 = Math.Max(0.1, settings.N1 + (n1 * settings.N1Doubt)),
                Icf = Math.Max(1, settings.Icf + (icf * settings.IcfDoubt)),
            };
            yield return (corner, 1 + (use * settings.NightUseDoubt));
        }
    }

    private static double NightDayHours(MeasuredDay day, double n1) =>
        double.IsNaN(day.NightPressureM)
            ? day.PressuresM.Length
            : day.PressuresM.Sum(metres => Math.Pow(metres / day.NightPressureM, n1));

    private static double UnmeteredUseLph(MeasuredDay day, LossSettings settings, double nightDayHours)
    {
        double othersLph = (settings.Businesses * settings.BusinessLph) + settings.ExceptionalLph;
        double households = settings.Households
            ?? settings.Connections
            ?? EstimateHouseholds(day, settings, othersLph, nightDayHours);
        return (households * settings.HouseholdLph) + othersLph;
    }

    private static double EstimateHouseholds(
        MeasuredDay day,
        LossSettings settings,
        double othersLph,
        double nightDayHours
    )
    {
        double householdsAndLeakageLph = day.NightFlowLph - day.MeteredUseLph - othersLph;
        double volumeL = day.PressuresM.Length * (day.MeanFlowLph - othersLph);
        double beyondNightRateL = settings.HouseholdLpd - (nightDayHours * settings.HouseholdLph);
        return beyondNightRateL > 0
            ? Math.Max(0, (volumeL - (nightDayHours * householdsAndLeakageLph)) / beyondNightRateL)
            : double.NaN;
    }
}
