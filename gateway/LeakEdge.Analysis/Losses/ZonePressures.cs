// The average zone pressure at time t, in hour h of the day. Each area is corrected by the logger nearest to it:
//
//     P(t) = Σ share · max(0, model's average(h) + logger(t) − model at the logger(h))
//
// With no model it is the loggers' mean, moved to the stated average pressure if there is one.

using LeakEdge.Readings.Sensors;

namespace LeakEdge.Analysis.Losses;

internal sealed class ZonePressures
{
    /// <summary>A logger that reads less than this is on a drained main.</summary>
    public const double DrainedM = 1;

    /// <summary>A reading above this is a fault of the logger.</summary>
    private const double HighestM = 300;

    /// <summary>
    /// Where a missing hour is borrowed from: the same hour of the nearest day within a week, and then the nearest
    /// hour.
    /// </summary>
    private static readonly int[] StandInHours = [0, .. EitherWay(7).Select(days => 24 * days), .. EitherWay(3)];

    private readonly HourlyReadings _readings;
    private readonly ZoneModel? _model;
    private readonly Func<int, int> _hourOfDay;
    private readonly int[] _loggers;
    private readonly double? _statedAverageM;

    /// <param name="hourOfDay">The local hour of an index into the readings, which may lie outside them.</param>
    public ZonePressures(HourlyReadings readings, ZoneModel? model, Func<int, int> hourOfDay, double? statedAverageM)
    {
        (_readings, _model, _hourOfDay, _statedAverageM) = (readings, model, hourOfDay, statedAverageM);
        IEnumerable<int> sensors = model?.Areas.Select(area => area.Sensor)
            ?? Enumerable.Range(0, readings.Sensors.Count);
        _loggers = [.. sensors.Where(sensor => sensor >= 0 && readings.Sensors[sensor].Kind == SensorKind.Pressure)];
    }

    public bool IsMeasured(int hour) => _loggers.Any(logger => Find(logger, hour) is not null);

    /// <summary>For each of one day's hours; NaN throughout if nothing says what the pressure is.</summary>
    public double[] OfDay(int[] hours)
    {
        if (_model is not null)
        {
            return [.. hours.Select(hour => Average(_model, hour))];
        }

        // A logger that came and went would move the mean by its height.
        int[] whole = [.. _loggers.Where(logger => hours.All(hour => Find(logger, hour) is not null))];
        if (whole.Length == 0)
        {
            return [.. hours.Select(_ => _statedAverageM ?? double.NaN)];
        }

        double[] means = [.. hours.Select(hour => whole.Average(logger => Find(logger, hour)!.Value.Metres))];
        double shift = _statedAverageM - means.Average() ?? 0;
        return [.. means.Select(metres => metres < DrainedM ? 0 : Math.Max(0, metres + shift))];
    }

    /// <summary>
    /// The customer with the least pressure in these hours, while the supply is on; null with no model.
    /// </summary>
    public (string Junction, double Metres)? Lowest(int[] hours)
    {
        (string Junction, double Metres)? lowest = null;
        foreach (LoggerArea area in _model?.Areas ?? [])
        {
            foreach (int hour in hours.Where(hour => !IsDrained(area, hour)))
            {
                (string junction, double modelled) = area.Lowest[_hourOfDay(hour)];
                double metres = modelled + Correction(area, hour);
                lowest = lowest?.Metres <= metres ? lowest : (junction, metres);
            }
        }

        return lowest;
    }

    /// <summary>−1, 1, −2, 2 and so on.</summary>
    private static IEnumerable<int> EitherWay(int most) =>
        Enumerable.Range(1, most).SelectMany(step => new[] { -step, step });

    private double Average(ZoneModel model, int hour) =>
        model
            .Areas.Where(area => !IsDrained(area, hour))
            .Sum(area => area.Share * Math.Max(0, area.AverageM[_hourOfDay(hour)] + Correction(area, hour)));

    private bool IsDrained(LoggerArea area, int hour) => Find(area.Sensor, hour)?.Metres < DrainedM;

    private double Correction(LoggerArea area, int hour) =>
        Find(area.Sensor, hour) is var (at, metres) && area.LoggerM[_hourOfDay(at)] is var modelled and not double.NaN
            ? metres - modelled
            : 0;

    private (int Hour, double Metres)? Find(int sensor, int hour)
    {
        foreach (int offset in sensor < 0 ? [] : StandInHours)
        {
            int at = hour + offset;
            if (at >= 0 && at < _readings.HourCount && _readings[at][sensor] is > -10 and < HighestM)
            {
                return (at, _readings[at][sensor]);
            }
        }

        return null;
    }
}
