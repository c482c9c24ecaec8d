using System.Text;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Protocol;
using LeakEdge.Readings;
using LeakEdge.Readings.Sensors;
using LeakEdge.Readings.Text;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;
using LeakEdge.Service.Watching;

namespace LeakEdge.Service.Collecting;

/// <summary>
/// Stores readings that come as files: walk-by dumps, and other makers' exports. Importing a file twice changes
/// nothing.
/// </summary>
internal sealed class Importer(Site site, IReadOnlyList<Sensor> sensors, ReadingsFormat format, Action<string> warn)
{
    private const int ValuesPerTransaction = 20_000;

    /// <summary>Shorter files may come every few minutes, and are not held against the model.</summary>
    private const int LeastCheckedHours = 24;

    /// <summary>
    /// Reads every file before it stores anything, so that one bad file refuses them all. Returns what was done, a line
    /// for each source.
    /// </summary>
    public List<string> Import(IReadOnlyList<string> paths)
    {
        var dumpImporter = new DumpImporter(site, warn);
        List<LoggerDump> dumps = [];
        List<string> tables = [];
        foreach (string path in paths)
        {
            if (dumpImporter.Read(path) is { } found)
            {
                dumps.AddRange(found);
            }
            else
            {
                tables.Add(path);
            }
        }

        HourlyReadings? readings = tables.Count == 0 ? null : ReadingsReader.Read(tables, sensors, format, warn);
        if (readings is { HourCount: >= LeastCheckedHours })
        {
            ReadingsCheck.Doubts(PackFile.Read(site.Folder.Pack), readings).ForEach(warn);
        }

        List<string> report = dumps.ConvertAll(dumpImporter.Store);
        return readings is null ? report : [.. report, Store(readings)];
    }

    public string Store(HourlyReadings readings)
    {
        ClockReading clock = site.Clock.Read();
        int hours = HoursUpToNow(readings, clock);
        DateTimeOffset? analysed = site.Database.Read(MonitorStatus.Read).LastHour;
        long[] keys = site.Database.Write(sql => readings.Sensors.Select(sensor => sql.SensorKey(sensor.Id)).ToArray());
        var tally = new Tally(keys.Length, analysed);
        int hoursPerTransaction = Math.Max(1, ValuesPerTransaction / readings.Sensors.Count);
        foreach (int[] batch in Enumerable.Range(0, hours).Chunk(hoursPerTransaction))
        {
            site.Database.Write(sql => Array.ForEach(batch, hour => StoreHour(sql, readings, hour, keys, tally)));
        }

        // Last, so that a running monitor starts on none of it before all is there.
        site.Database.Write(sql =>
        {
            foreach (var (sensor, until) in tally.ReportedUntil.Index())
            {
                if (until is not null)
                {
                    sql.NoteReported(keys[sensor], until.Value, clock);
                }
            }
        });
        if (tally.FirstLate is { } firstLate)
        {
            WarnIfOutOfReach(firstLate, analysed!.Value);
        }

        return tally.Describe();
    }

    private static void StoreHour(Sql sql, HourlyReadings readings, int hour, long[] sensorKeys, Tally tally)
    {
        DateTimeOffset time = readings.TimeOf(hour);
        for (int sensor = 0; sensor < sensorKeys.Length; sensor++)
        {
            double value = readings[hour][sensor];
            if (double.IsFinite(value))
            {
                bool isNew = sql.AddFiledHour(sensorKeys[sensor], time, value, readings.SampleCount(hour, sensor));
                tally.Add(sensor, time, isNew);
            }
        }
    }

    /// <summary>
    /// How many of the hours do not lie in the future, with an hour's grace for a clock that is a little off.
    /// </summary>
    private int HoursUpToNow(HourlyReadings readings, ClockReading clock)
    {
        double begun = Math.Floor((clock.Now - readings.Start).TotalHours) + 2;
        if (clock.Trust == ClockTrust.Unknown || begun >= readings.HourCount || readings.HourCount == 0)
        {
            return readings.HourCount;
        }

        int hours = (int)Math.Max(0, begun);
        string from = CsvText.Time(readings.TimeOf(hours));
        warn($"the readings from {from} on are in the future and were left out; is the time zone right?");
        return hours;
    }

    private void WarnIfOutOfReach(DateTimeOffset firstLate, DateTimeOffset analysed)
    {
        ReanalysisPlan? plan = site.Database.Read(sql =>
            ReanalysisPlan.For(sql, firstLate, analysed, site.Settings.RetentionDays)
        );
        DateTimeOffset reached = plan?.FirstHour ?? analysed.AddHours(1);
        if (reached > firstLate)
        {
            warn(
                $"the monitor cannot go back beyond {CsvText.Time(reached)}; earlier values are stored and charted, "
                    + "but not analysed"
            );
        }
    }

    /// <summary>Counts the values of one import.</summary>
    /// <param name="analysed">The last hour that the monitor has had.</param>
    private sealed class Tally(int sensorCount, DateTimeOffset? analysed)
    {
        private int _values;
        private int _new;
        private int _late;

        /// <summary>For each sensor, the end of the last hour for which it has a value.</summary>
        public DateTimeOffset?[] ReportedUntil { get; } = new DateTimeOffset?[sensorCount];

        public DateTimeOffset? FirstLate { get; private set; }

        /// <summary>Call in order of time.</summary>
        public void Add(int sensor, DateTimeOffset hour, bool isNew)
        {
            _values++;
            _new += isNew ? 1 : 0;
            ReportedUntil[sensor] = hour.AddHours(1);
            if (isNew && hour <= analysed)
            {
                _late++;
                FirstLate ??= hour;
            }
        }

        public string Describe()
        {
            int sensors = ReportedUntil.Count(until => until is not null);
            string stored = $"{_values} hourly values of {sensors} sensors, {_new} of them new";
            return _late == 0 ? stored : $"{stored} and {_late} late, so their hours are analysed again";
        }
    }
}
