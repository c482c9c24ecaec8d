using System.Numerics.Tensors;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.State;

/// <summary>The history as the monitor believes it: without excluded hours and faulty sensors, and with the storage balances.</summary>
internal sealed class ChannelReader
{
    /// <summary>Below this pressure at most loggers, the supply is off.</summary>
    private const double DryPressureM = 2;

    private readonly SitePack _pack;
    private readonly History _history;
    private readonly IReadOnlyList<HourRange> _exclusions;
    private readonly (int Sensor, Cause Fault)[] _faults;
    private readonly int[] _loggers;

    /// <summary>Reading an hour asks about the supply in the four hours around it.</summary>
    private readonly (int Hour, bool IsOff)?[] _lastAsked = new (int, bool)?[4];

    public ChannelReader(SitePack pack, History history, Findings findings)
    {
        _pack = pack;
        _history = history;
        _exclusions = findings.Exclusions;
        var leftOut = findings.Causes.Where(cause =>
            cause is { Kind: CauseKind.SensorOffset, Exclusion: not Exclusion.None }
        );
        var bySensor = leftOut.Select(fault => (Sensor: pack.IndexOfSensor(fault.Origin.Element), Fault: fault));
        _faults = [.. bySensor.Where(fault => fault.Sensor >= 0)];
        IEnumerable<int> sensors = Enumerable.Range(0, pack.Sensors.Count);
        _loggers = [.. sensors.Where(sensor => pack.Sensors[sensor].Kind == SensorKind.Pressure)];
    }

    public void Read(int hour, Span<double> channels)
    {
        bool needsHourBefore = hour > _history.First && _pack.Plan.Balances.Count > 0;
        Span<double> before = stackalloc double[needsHourBefore ? _pack.Sensors.Count : 0];
        ReadSensors(hour, channels[.._pack.Sensors.Count]);
        if (needsHourBefore)
        {
            ReadSensors(hour - 1, before);
        }

        _pack.Plan.AddBalances(channels, before);
    }

    /// <summary>Most loggers are dry, or else no meter shows any flow.</summary>
    public bool IsSupplyOff(int hour)
    {
        if (hour < _history.First || hour >= _history.End)
        {
            return false;
        }

        ref (int Hour, bool IsOff)? known = ref _lastAsked[hour & (_lastAsked.Length - 1)];
        if (known?.Hour != hour)
        {
            known = (hour, IsDry(_history[hour]));
        }

        return known!.Value.IsOff;
    }

    private bool IsDry(ReadOnlySpan<double> values)
    {
        if (_loggers.Length == 0)
        {
            return values.Contains(0) && !values.ContainsAnyExcept(0, double.NaN);
        }

        int dry = 0;
        int wet = 0;
        foreach (int logger in _loggers)
        {
            dry += values[logger] < DryPressureM ? 1 : 0;
            wet += values[logger] >= DryPressureM ? 1 : 0;
        }

        return dry > wet;
    }

    private void ReadSensors(int hour, Span<double> values)
    {
        // The mains drain in the hour before the supply is off, and fill in the hour after.
        if (IsExcluded(hour) || IsSupplyOff(hour) || IsSupplyOff(hour - 1) || IsSupplyOff(hour + 1))
        {
            values.Fill(double.NaN);
            return;
        }

        _history[hour].CopyTo(values);
        DropEdgesOfGaps(hour, values);
        foreach ((int sensor, Cause fault) in _faults)
        {
            if (fault.IsActiveAt(hour))
            {
                values[sensor] = double.NaN;
            }
        }
    }

    private bool IsExcluded(int hour)
    {
        for (int index = 0; index < _exclusions.Count; index++)
        {
            if (hour >= _exclusions[index].From && hour < _exclusions[index].To)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A logger stops and starts in mid-hour, and the mean of part of an hour does not go with the others' whole ones.</summary>
    private void DropEdgesOfGaps(int hour, Span<double> values)
    {
        if (hour == _history.First || hour + 1 == _history.End)
        {
            return;
        }

        ReadOnlySpan<double> before = _history[hour - 1];
        ReadOnlySpan<double> after = _history[hour + 1];
        bool hasGap = TensorPrimitives.IsNaNAny(before) || TensorPrimitives.IsNaNAny(after);
        for (int sensor = 0; hasGap && sensor < values.Length; sensor++)
        {
            if (double.IsNaN(before[sensor]) != double.IsNaN(after[sensor]))
            {
                values[sensor] = double.NaN;
            }
        }
    }
}
