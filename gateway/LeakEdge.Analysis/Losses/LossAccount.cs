// A week's figure is the median of its nights. Each night is also worked out at the corners of the doubts about N1, the
// night use and the condition factor. The range runs from the lower quartile of the nights' least values to the upper
// quartile of their greatest.

using LeakEdge.Readings.Sensors;
using MathNet.Numerics.Statistics;
using NodaTime;

namespace LeakEdge.Analysis.Losses;

/// <summary>Makes the report of a district's losses from its readings.</summary>
internal static class LossAccount
{
    /// <summary>Where neither the settings nor the model say what customers are owed.</summary>
    private const double UsualLowestPressureM = 15;

    private const int Decimals = 4;

    /// <param name="readings">Of the district's sensors. They are left as they are.</param>
    /// <param name="zone">The customers' clock, which says when it is night.</param>
    public static LossReport Of(
        MeteredDistrict district,
        HourlyReadings readings,
        DateTimeZone zone,
        LossSettings given
    )
    {
        LossSettings settings = given with
        {
            MainsKm = given.MainsKm ?? district.Model?.MainsKm,
            Households = given.Households ?? given.Connections,
            LowestPressureM = given.LowestPressureM ?? district.Model?.RequiredPressureM ?? UsualLowestPressureM,
        };
        Night[] nights = [.. DistrictDays.Of(district, readings, zone, settings).Select(day => Work(day, settings))];
        Night[] valid = [.. nights.Where(night => night.Figures.Count > 0)];
        List<LossWeek> weeks = Weeks(valid);
        DistrictDay[] lastWeek = [.. valid.Select(night => night.Day).Where(day => day.Date >= weeks[^1].From)];
        LossNight[] shown = [.. nights.Select(Show)];
        IEnumerable<LossFigure> known = LossFigure.All.Where(figure => weeks.Any(week => week.Of(figure) is not null));
        return new LossReport(
            [.. known.Select(figure => InCurrency(figure, settings))],
            weeks,
            shown,
            Cut(lastWeek, settings),
            [.. LossSetting.All.Select(setting => Assumption(setting, given, settings))],
            [.. LossWarnings.Of(shown, weeks.LastOrDefault(), lastWeek, settings)]
        );
    }

    private static Night Work(DistrictDay day, LossSettings settings)
    {
        if (day.Measured is not { } measured)
        {
            return new Night(day, []);
        }

        IEnumerable<(LossSettings Settings, double NightUseFactor)> corners = NightFlowMethod.Cases(settings);
        Dictionary<LossFigure, double>[] cases =
        [
            .. corners.Select(one => NightFlowMethod.Figures(measured, one.Settings, one.NightUseFactor)),
        ];
        if (!cases[0].ContainsKey(LossFigure.RealLosses))
        {
            const string Problem = "the households are not given, and this day's readings cannot give them";
            return new Night(day with { Problem = Problem }, []);
        }

        LossRange RangeOf(LossFigure figure) =>
            Span([.. cases.Where(one => one.ContainsKey(figure)).Select(one => one[figure])]);
        return new Night(day, cases[0].Keys.ToDictionary(figure => figure, RangeOf));
    }

    private static LossNight Show(Night night) =>
        new(
            night.Day.Date,
            night.Figures.ToDictionary(figure => figure.Key.Key, figure => Math.Round(figure.Value.Value, Decimals)),
            night.Day.Problem
        );

    private static List<LossWeek> Weeks(Night[] valid)
    {
        List<LossWeek> weeks = [];
        ILookup<int, Night> byAge = valid.ToLookup(night =>
            (valid[^1].Day.Date.DayNumber - night.Day.Date.DayNumber) / 7
        );
        for (int age = byAge.Count == 0 ? -1 : byAge.Max(week => week.Key); age >= 0; age--)
        {
            DateOnly to = valid[^1].Day.Date.AddDays(-7 * age);
            Dictionary<string, LossRange> figures = byAge[age]
                .SelectMany(night => night.Figures)
                .GroupBy(figure => figure.Key.Key, figure => figure.Value)
                .ToDictionary(ranges => ranges.Key, ranges => Typical([.. ranges]));
            weeks.Add(new LossWeek(to.AddDays(-6), to, byAge[age].Count(), figures));
        }

        return weeks;
    }

    /// <summary>The first is the value.</summary>
    private static LossRange Span(double[] cases) => new(cases[0], cases.Min(), cases.Max());

    private static LossRange Typical(LossRange[] nights) =>
        new(
            Math.Round(nights.Select(night => night.Value).Median(), Decimals),
            Math.Round(nights.Select(night => night.Low).LowerQuartile(), Decimals),
            Math.Round(nights.Select(night => night.High).UpperQuartile(), Decimals)
        );

    private static LossFigure InCurrency(LossFigure figure, LossSettings settings) =>
        figure == LossFigure.Cost ? figure with { Unit = $"{settings.Currency} {figure.Unit}".Trim() } : figure;

    private static PressureCut? Cut(DistrictDay[] week, LossSettings settings)
    {
        MeasuredDay[] days = [.. week.Select(day => day.Measured!).Where(day => double.IsFinite(day.NightPressureM))];
        if (days.Length == 0)
        {
            return null;
        }

        // The middle day, so that one hydrant or one bad reading does not forbid the cut.
        IEnumerable<(string Junction, double Metres)> daily = week.Select(day => day.Lowest).OfType<(string, double)>();
        (string Junction, double Metres)[] lowest = [.. daily.OrderBy(day => day.Metres)];
        (string Junction, double Metres)? critical = lowest.Length > 0 ? lowest[(lowest.Length - 1) / 2] : null;
        double spareM = critical?.Metres - settings.LowestPressureM ?? double.PositiveInfinity;
        double cutM = Math.Clamp(Math.Floor(10 * spareM) / 10, 0, settings.PressureCutM);

        LossRange SavingOn(MeasuredDay day)
        {
            IEnumerable<double> savings = NightFlowMethod
                .Cases(settings)
                .Select(one => NightFlowMethod.SavingM3(day, one.Settings, cutM, one.NightUseFactor));
            return Span([.. savings.Where(double.IsFinite)]);
        }
        LossRange saving = Typical([.. days.Select(SavingOn)]);
        double? criticalM = critical is null ? null : Math.Round(critical.Value.Metres, 1);
        return new PressureCut(
            settings.PressureCutM,
            cutM,
            critical?.Junction,
            criticalM,
            saving,
            Describe(cutM, saving, critical, settings)
        );
    }

    private static string Describe(
        double cutM,
        LossRange saving,
        (string Junction, double Metres)? critical,
        LossSettings settings
    )
    {
        string limit = critical is var (junction, metres)
            ? $"Junction {junction} has the least pressure, {metres:0.0} m, and must keep {settings.LowestPressureM:0.#} m."
            : "With no model, it is not known whether every customer would keep enough pressure.";
        string worth = settings.CostPerM3 is { } cost
            ? $", worth {settings.Money(cost * saving.Value * 365)} a year"
            : "";
        string only =
            cutM < settings.PressureCutM
                ? $"The pressure cannot be lowered by all of {settings.PressureCutM:0.#} m. "
                : "";
        return cutM > 0
            ? $"{only}Lowering the pressure by {cutM:0.#} m would save {saving.Value:0.0} m³ a day ({saving.Low:0.0} "
                + $"to {saving.High:0.0}){worth}. {limit}"
            : $"The pressure cannot be lowered. {limit}";
    }

    private static LossAssumption Assumption(LossSetting setting, LossSettings given, LossSettings used)
    {
        string source = setting.Get(given) switch
        {
            null => setting.Fallback!,
            double value => value == setting.Default ? "default" : "given",
        };
        return new LossAssumption(
            setting.Key,
            setting.Meaning,
            setting.Get(used) is { } number ? Math.Round(number, Decimals) : null,
            source
        );
    }

    private sealed record Night(DistrictDay Day, Dictionary<LossFigure, LossRange> Figures);
}
