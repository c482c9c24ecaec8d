using LeakEdge.Protocol;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.LoRaWan;

/// <param name="At">Unix seconds.</param>
/// <param name="Value">In m or m³/s; a total stays as it was sent.</param>
internal readonly record struct BoughtSample(long At, double Value);

/// <summary>One hour of a sensor, in m or m³/s.</summary>
internal readonly record struct HourSummary(double Mean, double Minimum, double Maximum, int Samples);

/// <summary>
/// One bought sensor's stored samples, within a transaction. An hour is worked out afresh from its samples whenever
/// one is added, so they may come in any order.
/// </summary>
internal sealed class SampleSeries(Sql sql, BoughtSensor sensor)
{
    private const long Hour = 3600,
        KeptSeconds = 35 * 24 * Hour;

    /// <summary>
    /// A device repeats an uplink within this time, and its history names a sample within it of the server's time.
    /// </summary>
    private const long RepeatSeconds = 299;

    private const int SamplesToFindStep = 48;

    private readonly long _key = sql.SensorKey(sensor.Id);

    /// <summary>Keeps one device's totals from being taken from another's.</summary>
    private readonly uint _source = Crc.OfText($"{sensor.DevEui} {sensor.Field} {sensor.IsTotal}");

    public long SensorKey => _key;

    public long? NewestAt =>
        sql.Integer("SELECT max(at) FROM lorawan_samples WHERE sensor = $1 AND source = $2", _key, _source);

    /// <summary>Returns false for a sample that is there already.</summary>
    /// <param name="frame">The uplink's frame counter; null for a history entry.</param>
    public bool Add(BoughtSample sample, long? frame, double largestWrapM3s)
    {
        const string FindRepeat = """
            SELECT at FROM lorawan_samples WHERE sensor = $1 AND source = $2 AND at BETWEEN $3 - $6 AND $3 + $6
                AND (at = $3 OR (value = $4 AND (frame = $5 OR (frame IS NULL) <> ($5 IS NULL))))
            """;
        if (sql.Integer(FindRepeat, _key, _source, sample.At, sample.Value, frame, RepeatSeconds) is not null)
        {
            return false;
        }

        sql.Execute(
            "INSERT INTO lorawan_samples VALUES ($1, $2, $3, $4, $5)",
            _key,
            _source,
            sample.At,
            sample.Value,
            frame
        );
        if (sensor.IsTotal)
        {
            UpdateFlows(sample.At, largestWrapM3s);
        }
        else
        {
            long hour = HourOf(sample.At);
            double[] values = [.. Between(hour, hour + Hour).Select(each => each.Value)];
            Save(hour, new HourSummary(values.Average(), values.Min(), values.Max(), values.Length));
        }

        return true;
    }

    /// <summary>
    /// Drops the samples that no repeat or history entry is likely to need, counted back from one that is newer.
    /// </summary>
    public void Prune(long newestAt) =>
        sql.Execute("DELETE FROM lorawan_samples WHERE sensor = $1 AND at < $2", _key, HourOf(newestAt - KeptSeconds));

    /// <summary>
    /// The least difference between recent values, in m, m³/s or m³. Null until they are enough to show it.
    /// </summary>
    public double? ObservedStepSi()
    {
        List<double> recent = sql.Query(
            "SELECT value FROM lorawan_samples WHERE sensor = $1 AND source = $2 ORDER BY at DESC LIMIT 200",
            row => row.Real(0),
            _key,
            _source
        );

        // A total's values lie far apart; it is their rises that differ by whole steps.
        IEnumerable<double> values = sensor.IsTotal
            ? recent.Zip(recent.Skip(1), (later, earlier) => (later - earlier) * sensor.SiPerCount)
            : recent;
        double[] levels = [.. values.Select(value => Math.Round(value, 7)).Distinct().Order()];
        bool showsSteps =
            recent.Count >= SamplesToFindStep && levels.Length >= 2 && levels.Length <= recent.Count * 0.8;
        return showsSteps ? levels.Zip(levels.Skip(1), (low, high) => high - low).Min() : null;
    }

    private static long HourOf(long seconds) => seconds / Hour * Hour;

    private List<BoughtSample> Between(long from, long before) =>
        sql.Query(
            "SELECT at, value FROM lorawan_samples WHERE sensor = $1 AND source = $2 AND at >= $3 AND at < $4 ORDER BY at",
            row => new BoughtSample(row.Integer(0), row.Real(1)),
            _key,
            _source,
            from,
            before
        );

    /// <summary>
    /// A new total changes the flows on either side of it, and may show its neighbour to have been a glitch.
    /// </summary>
    private void UpdateFlows(long at, double largestWrapM3s)
    {
        const long Reach = TotalFlows.LongestGapSeconds;
        List<BoughtSample> totals = Between(at - (3 * Reach) - Hour, at + (3 * Reach) + Hour);
        var flows = new TotalFlows(totals, sensor, largestWrapM3s);
        for (long hour = HourOf(at - Reach); hour <= at + Reach; hour += Hour)
        {
            if (flows.Of(hour) is { } summary)
            {
                Save(hour, summary);
            }
        }
    }

    /// <summary>
    /// It replaces a file's value, but not a logged one of more samples, as when these have been pruned.
    /// </summary>
    private void Save(long hour, HourSummary summary) =>
        sql.Execute(
            """
            INSERT INTO hours (hour, sensor, measured, minimum, maximum, samples, is_logged) VALUES ($1, $2, $3, $4, $5, $6, 1)
            ON CONFLICT DO UPDATE SET measured = $3, minimum = $4, maximum = $5, samples = $6, is_logged = 1
            WHERE NOT is_logged OR samples < $6 OR (samples = $6 AND measured <> $3)
            """,
            hour,
            _key,
            summary.Mean,
            summary.Minimum,
            summary.Maximum,
            summary.Samples
        );
}
