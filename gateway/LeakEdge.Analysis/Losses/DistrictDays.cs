using LeakEdge.Readings.Sensors;
using NodaTime;

namespace LeakEdge.Analysis.Losses;

/// <summary>One local day: what was measured on it, or why its night gives no figure.</summary>
internal sealed record DistrictDay(DateOnly Date, MeasuredDay? Measured, string? Problem)
{
    public bool HasMeasuredPressure { get; init; }

    public (string Junction, double Metres)? Lowest { get; init; }
}

/// <summary>Cuts hourly readings into local days, and finds each night's minimum flow.</summary>
internal sealed class DistrictDays
{
    private const double LphPerM3s = 3.6e6;

    /// <summary>
    /// Under this pressure customers cannot draw, and the night's flow says little of the day's leakage.
    /// </summary>
    private const double LeastNightPressureM = 5;

    private readonly HourlyReadings _readings;
    private readonly DateTimeZone _zone;
    private readonly LossSettings _settings;
    private readonly double[] _inflows;
    private readonly double[] _meteredUses;
    private readonly ZonePressures _pressures;

    private DistrictDays(MeteredDistrict district, HourlyReadings readings, DateTimeZone zone, LossSettings settings)
    {
        (_readings, _zone, _settings) = (readings, zone, settings);
        _inflows = district.NetInflows(readings);
        _meteredUses = MeteredDistrict.SumOf(readings, SensorKind.Customer);
        _pressures = new ZonePressures(
            readings,
            district.Model,
            hour => LocalTime(hour).Hour,
            settings.AveragePressureM
        );
    }

    /// <summary>Every day whose night lies within the readings, in order.</summary>
    public static List<DistrictDay> Of(
        MeteredDistrict district,
        HourlyReadings readings,
        DateTimeZone zone,
        LossSettings settings
    )
    {
        var days = new DistrictDays(district, readings, zone, settings);

        // A day's pressures are wanted for all its hours, also where the readings start or end within it.
        const int Margin = 25;
        IEnumerable<int> hours = Enumerable.Range(-Margin, readings.HourCount + (2 * Margin));
        IEnumerable<IGrouping<LocalDate, int>> byDate = hours.GroupBy(hour => days.LocalTime(hour).Date);
        return [.. byDate.Select(day => days.Measure(day.Key.ToDateOnly(), [.. day])).OfType<DistrictDay>()];
    }

    private LocalDateTime LocalTime(int hour) =>
        Instant.FromDateTimeOffset(_readings.TimeOf(hour)).InZone(_zone).LocalDateTime;

    private bool IsNight(int hour) =>
        LocalTime(hour).Hour >= _settings.NightFromHour && LocalTime(hour).Hour < _settings.NightUntilHour;

    private double UnmeteredFlow(int hour) => _inflows[hour] - _meteredUses[hour];

    private DistrictDay? Measure(DateOnly date, int[] hours)
    {
        int[] night = [.. hours.Where(IsNight)];
        if (night.Length == 0 || night[0] < 0 || night[^1] >= _readings.HourCount)
        {
            return null;
        }

        if (night.Any(hour => double.IsNaN(UnmeteredFlow(hour))))
        {
            return new DistrictDay(date, null, "a meter lacks an hour of the night");
        }

        int lowest = night.MinBy(UnmeteredFlow);
        double[] pressures = _pressures.OfDay(hours);
        double nightPressure = pressures[lowest - hours[0]];
        if (_inflows[lowest] <= 0 || nightPressure < LeastNightPressureM)
        {
            return new DistrictDay(date, null, "the supply was off, or a meter read zero or backwards");
        }

        var measured = new MeasuredDay(
            LphPerM3s * _inflows[lowest],
            LphPerM3s * _meteredUses[lowest],
            LphPerM3s * MeanFlow(hours),
            nightPressure,
            pressures
        );
        return new DistrictDay(date, measured, null)
        {
            HasMeasuredPressure = _pressures.IsMeasured(lowest),
            Lowest = _pressures.Lowest(hours),
        };
    }

    /// <summary>
    /// A day that the readings cut short is made whole from the day beside it. NaN if a quarter of it is missing.
    /// </summary>
    private double MeanFlow(int[] hours)
    {
        int first = Math.Max(0, Math.Min(hours[0], _readings.HourCount - hours.Length));
        int count = Math.Min(hours.Length, _readings.HourCount);
        double[] flows = [.. Enumerable.Range(first, count).Select(UnmeteredFlow).Where(double.IsFinite)];
        return flows.Length >= 0.75 * hours.Length ? flows.Average() : double.NaN;
    }
}
