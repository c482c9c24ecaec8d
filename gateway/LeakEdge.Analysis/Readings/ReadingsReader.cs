using System.Runtime.InteropServices;
using LeakEdge.Analysis.Readings.Tables;
using LeakEdge.Input;

namespace LeakEdge.Analysis.Readings;

/// <summary>Turns logger exports, as people save them, into hourly means in SI units and UTC.</summary>
internal sealed class ReadingsReader
{
    public const int MaximumSamples = 100_000_000;
    public const int MaximumYears = 50;
    public const int MaximumWarnings = 100;

    private const int SecondsPerHour = 3600;
    private const long SecondsPerYear = 366L * WrittenTime.SecondsPerDay;

    private readonly SensorIndex _sensors;
    private readonly ReadingsFormat _format;
    private readonly Action<string>? _warn;
    private readonly HashSet<string> _warnings = [];
    private readonly HashSet<string> _unknown = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<(Timeline Timeline, Series Series)> _series = [];
    private readonly List<InputException> _passedOver = [];
    private readonly List<(Table Table, Action Accept)> _lastResorts = [];
    private long _cellCount;

    private ReadingsReader(IReadOnlyList<Sensor> sensors, ReadingsFormat? format, Action<string>? warn) =>
        (_sensors, _format, _warn) = (new SensorIndex(sensors), format ?? new(), warn);

    /// <summary>Reads text files and workbooks. They may overlap, and come in any order.</summary>
    public static HourlyReadings Read(
        IEnumerable<string> paths,
        IReadOnlyList<Sensor> sensors,
        ReadingsFormat? format = null,
        Action<string>? warn = null
    )
    {
        var reader = new ReadingsReader(sensors, format, warn);
        return reader.Read(
            paths.Distinct().SelectMany(path => Table.Open(path, Table.MaximumBytes, reader._format, reader.Warn))
        );
    }

    /// <summary>Reads a table that is already text.</summary>
    public static HourlyReadings Parse(
        string text,
        IReadOnlyList<Sensor> sensors,
        ReadingsFormat? format = null,
        Action<string>? warn = null,
        string name = "readings.csv"
    ) =>
        new ReadingsReader(sensors, format, warn).Read([
            DelimitedText.Open(new StringReader(text), name, format?.Delimiter),
        ]);

    private HourlyReadings Read(IEnumerable<Table> tables)
    {
        foreach (Table table in tables)
        {
            Scan(table);
        }

        // With one sensor in the list, a file that names none is that sensor's, unless another file does name it.
        bool isNamed = _series.Count > 0;
        foreach ((Table table, Action accept) in _lastResorts)
        {
            if (isNamed)
            {
                _passedOver.Add(new InputException(table.Name, "it names no sensor of the list"));
            }
            else
            {
                accept();
            }
        }

        if (_series.Count == 0)
        {
            throw _passedOver.MaxBy(failure => failure.Line is not null)
                ?? new InputException("there are no readings to read");
        }

        _passedOver.ForEach(failure => Warn($"left out {failure.Message}"));
        return Average();
    }

    private void Scan(Table table)
    {
        List<string> warnings = [];
        var scanner = new TableScanner(
            table,
            _sensors,
            _format,
            message => warnings.AddRange(warnings.Count <= MaximumWarnings ? [message] : []),
            MaximumSamples - _cellCount
        );
        Timeline? timeline = scanner.Scan();
        _cellCount += scanner.CellCount;
        if (timeline is null)
        {
            // A sheet of notes, or the file of a logger that is not in the list, need not stop the others.
            _passedOver.Add(scanner.Failure!);
        }
        else if (scanner.IsLastResort)
        {
            _lastResorts.Add((table, Accept));
        }
        else
        {
            Accept();
        }

        void Accept()
        {
            warnings.ForEach(Warn);
            _series.AddRange(scanner.Series.Select(series => (timeline, series)));
            if (scanner.Unknown.Where(_unknown.Add).ToArray() is { Length: > 0 } unknown)
            {
                Warn($"{table.Name}: not in the sensor list, and left out: {UserText.QuoteAll(unknown)}");
            }
        }
    }

    private HourlyReadings Average()
    {
        long first = _series.Min(entry => entry.Timeline.First),
            last = _series.Max(entry => entry.Timeline.Last);
        long start = first - (((first % SecondsPerHour) + SecondsPerHour) % SecondsPerHour);
        long hours = ((last - start) / SecondsPerHour) + 1;
        if (last - first > MaximumYears * SecondsPerYear || hours * _sensors.Sensors.Count > MaximumSamples)
        {
            throw new InputException(
                $"the readings run from {new Sample(first, 0).TimeText} to {new Sample(last, 0).TimeText}; the limits are {MaximumYears} years "
                    + $"and {MaximumSamples:N0} hourly values. Is a date wrong?"
            );
        }

        var readings = new HourlyReadings(_sensors.Sensors, DateTimeOffset.FromUnixTimeSeconds(start), (int)hours);
        List<Sample> samples = [];
        List<string> conflicts = [];
        foreach (
            IGrouping<int, (Timeline Timeline, Series Series)> sensor in _series
                .GroupBy(entry => entry.Series.Sensor)
                .OrderBy(group => group.Key)
        )
        {
            samples.Clear();
            foreach ((Timeline timeline, Series series) in sensor)
            {
                timeline.Place(series, samples, Warn);
            }

            SortAndDropRepeats(samples);
            Inspect(sensor.Key, CollectionsMarshal.AsSpan(samples), conflicts);
            AverageSensor(readings, sensor.Key, CollectionsMarshal.AsSpan(samples));
        }

        if (conflicts.Count > 0)
        {
            Warn(
                $"{conflicts[0]}{(conflicts.Count > 1 ? $", as do {conflicts.Count - 1} more sensor(s)" : "")}; each counts towards its hour's mean. If the clocks went back then, give --timezone"
            );
        }

        return readings;
    }

    private static void SortAndDropRepeats(List<Sample> samples)
    {
        samples.RemoveAll(sample => double.IsNaN(sample.Value));
        Span<Sample> all = CollectionsMarshal.AsSpan(samples);
        for (int i = 1; i < all.Length; i++)
        {
            if (all[i].CompareTo(all[i - 1]) < 0)
            {
                all.Sort();
                break;
            }
        }

        int kept = 0;
        foreach (Sample sample in all)
        {
            if (kept == 0 || sample != all[kept - 1])
            {
                all[kept++] = sample;
            }
        }

        CollectionsMarshal.SetCount(samples, kept);
    }

    private void Inspect(int sensor, ReadOnlySpan<Sample> samples, List<string> conflicts)
    {
        string name = "sensor " + UserText.Quote(_sensors.Sensors[sensor].Id);
        string?[] doubts =
        [
            Plausibility.Doubt(_sensors.Sensors[sensor].Kind, _sensors.UnitOf(sensor), samples),
            Plausibility.SlowStep(samples),
        ];
        if (string.Join(". Also, ", doubts.OfType<string>()) is { Length: > 0 } doubt)
        {
            Warn($"{name}: {doubt}");
        }

        int conflictCount = 0;
        Sample firstConflict = default;
        for (int i = 1; i < samples.Length; i++)
        {
            long gap = samples[i].UnixSeconds - samples[i - 1].UnixSeconds;
            if (gap == 0 && conflictCount++ == 0)
            {
                firstConflict = samples[i];
            }
            else if (gap > SecondsPerYear)
            {
                Warn(
                    $"there is over a year between the readings of {samples[i - 1].TimeText} and {samples[i].TimeText}; is a date wrong?"
                );
            }
        }

        if (conflictCount > 0)
        {
            conflicts.Add(
                $"{name} has different readings for the same time, {conflictCount} time(s) from {firstConflict.TimeText}"
            );
        }
    }

    private void AverageSensor(HourlyReadings readings, int sensor, ReadOnlySpan<Sample> samples)
    {
        long start = readings.Start.ToUnixTimeSeconds();
        for (int i = 0; i < samples.Length; )
        {
            int hour = (int)((samples[i].UnixSeconds - start) / SecondsPerHour),
                count = 0;
            double sum = 0;
            for (
                long end = start + ((hour + 1L) * SecondsPerHour);
                i < samples.Length && samples[i].UnixSeconds < end;
                i++, count++
            )
            {
                sum += samples[i].Value;
            }

            double mean = _sensors.UnitOf(sensor).InSi(sum / count);
            readings.Set(hour, sensor, double.IsFinite(mean) ? mean : double.NaN, count);
        }
    }

    private void Warn(string message)
    {
        if (_warnings.Count <= MaximumWarnings && _warnings.Add(message))
        {
            _warn?.Invoke(_warnings.Count > MaximumWarnings ? "further warnings are not shown" : message);
        }
    }
}
