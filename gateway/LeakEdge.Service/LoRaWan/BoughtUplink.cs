using LeakEdge.Input;
using LeakEdge.Protocol;
using LeakEdge.Readings.Sensors;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Storage;
using LeakEdge.Service.Watching;

namespace LeakEdge.Service.LoRaWan;

/// <summary>
/// Files one uplink of a bought logger, within a transaction: its samples, its health and its alerts.
/// </summary>
internal sealed class BoughtUplink(Sql sql, DeviceUplink uplink, ClockReading clock, SiteScale scale)
{
    /// <summary>A problem becomes an alert once it has cost this much; one odd message is not worth a visit.</summary>
    private const long FaultAfterSeconds = 3 * 3600;

    /// <summary>
    /// A low battery is good again only this far above its limit, since a cell recovers a little when warm.
    /// </summary>
    private const double RecoveryVolts = 0.15,
        RecoveryPercent = 10;

    /// <summary>No LoRaWAN device is older, so an earlier time is that of a clock that was never set.</summary>
    private static readonly DateTimeOffset Earliest = new(2015, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly List<string> _problems = [];
    private readonly List<string> _faults = [];

    public void File(IReadOnlyList<BoughtSensor> sensors)
    {
        long at = SampleTime().ToUnixTimeSeconds();
        foreach (BoughtSensor sensor in sensors)
        {
            FileSamples(sensor, at);
        }

        DevicePreset battery = sensors.Select(sensor => sensor.Device).OrderBy(one => one.BatteryField is null).First();
        double? charge = battery.BatteryField is { } field ? uplink.Decoded.Number(field) : null;
        charge = charge is >= 0 and <= 100 ? charge : null;
        LoRaWanDevice before = sql.Device(uplink.DevEui) ?? new LoRaWanDevice(uplink.DevEui);

        // Finding a step reads 200 samples, so it is not done at every uplink.
        bool judgesStep = before.UplinksHeard % 16 == 0;
        LoRaWanDevice after = uplink.Update(before, clock.Now) with
        {
            Logger = sensors[0].Logger,
            BatteryPercent = battery.BatteryIsPercent ? charge ?? before.BatteryPercent : null,
            Problems = _problems,
            Warnings = judgesStep ? BoughtLoggers.Warnings(sql, sensors, scale) : before.Warnings,
        };
        sql.SaveDevice(after);
        NoteContact(sql.Logger(sensors[0].Logger)!, battery, charge);
    }

    private bool IsBelievable(DateTimeOffset time) =>
        time >= Earliest && (clock.Trust == ClockTrust.Unknown || time <= clock.Now.AddMinutes(15));

    private DateTimeOffset SampleTime()
    {
        if (uplink.Time is not { } time)
        {
            return clock.Now;
        }

        if (IsBelievable(time))
        {
            return time;
        }

        _problems.Add($"the network server's clock reads {CsvText.Time(time)}, so the time of arrival is used");
        return clock.Now;
    }

    private void FileSamples(BoughtSensor sensor, long at)
    {
        var series = new SampleSeries(sql, sensor);
        long? previous = series.NewestAt;
        int entries = FileHistory(sensor, series);
        bool isOtherPort = sensor.Device.Port is int port && uplink.Port != port;
        string? problem = null;
        if (uplink.Decoded.Number(sensor.Field) is double field && !isOtherPort)
        {
            problem = Add(sensor, series, new BoughtSample(at, field), uplink.FrameCounter);
            if (problem is null)
            {
                NoteReported(sensor, series, at, previous);
            }
        }
        else if (entries == 0)
        {
            problem = Lack(sensor, isOtherPort);
        }

        if (problem is null)
        {
            return;
        }

        // A device's messages about itself lack the field, and matter only if no measurement comes between them.
        bool lasts = previous is null || at - previous > FaultAfterSeconds;
        if (!isOtherPort || lasts)
        {
            _problems.Add($"{sensor.Id}: {problem}");
        }

        if (lasts && (!isOtherPort || previous is not null))
        {
            _faults.Add($"{sensor.Id}: {problem}");
        }
    }

    private string Lack(BoughtSensor sensor, bool isOtherPort)
    {
        List<string> fields = uplink.Decoded.Paths();
        if (fields.Count == 0)
        {
            return $"no field {UserText.Quote(sensor.Field)}: the network server decoded nothing; "
                + "give the device its maker's codec";
        }

        string lack = (isOtherPort, uplink.Decoded.Has(sensor.Field)) switch
        {
            (true, _) => $"the uplink came on port {uplink.Port}, and measurements come on {sensor.Device.Port}",
            (_, true) => $"field {UserText.Quote(sensor.Field)} is not a number",
            _ => $"field {UserText.Quote(sensor.Field)} is missing",
        };
        return $"{lack}; the uplink had {string.Join(", ", fields)}";
    }

    private int FileHistory(BoughtSensor sensor, SampleSeries series)
    {
        List<BoughtSample> history = [.. HistoryOf(sensor)];
        List<BoughtSample> dated = history.FindAll(sample => IsBelievable(TimeOf(sample.At)));
        dated.ForEach(sample => Add(sensor, series, sample, frame: null));
        if (history.Count - dated.Count is > 0 and int undated)
        {
            _problems.Add($"{sensor.Id}: {undated} history entries have no believable time; set the device's clock");
        }

        return history.Count;
    }

    /// <summary>The earlier samples that the uplink carries. One with no usable time has the time 0.</summary>
    private IEnumerable<BoughtSample> HistoryOf(BoughtSensor sensor)
    {
        if (sensor.Device.HistoryField is not { } list)
        {
            return sensor.Device.DataLog is { } layout && uplink.Port == DraginoLog.Port
                ? DraginoLog.Read(uplink.Payload, layout)
                : [];
        }

        return from entry in uplink.Decoded.Items(list)
            let value = entry.Number(sensor.Field)
            let at = entry.Number(sensor.HistoryTimeField)
            where value is not null
            select new BoughtSample(at is > 0 and < 1e10 ? (long)at : 0, value.Value);
    }

    /// <summary>Returns why the field is no reading, or null.</summary>
    private string? Add(BoughtSensor sensor, SampleSeries series, BoughtSample field, long? frame)
    {
        if (sensor.Device.IsLoop && field.Value is < 3.8 or > 20.5)
        {
            SensorFault fault = field.Value < 4 ? SensorFault.OpenCircuit : SensorFault.ShortCircuit;
            return FormattableString.Invariant($"{SensorFaults.Describe(fault)} ({field.Value:G6} mA)");
        }

        double si = (field.Value * sensor.SiPerCount) + sensor.OffsetSi + scale.ZeroSi(sensor.Id);
        SensorKind kind = sensor.Quantity == Quantity.Flow ? SensorKind.Flow : SensorKind.Pressure;
        if (sensor.IsTotal ? Math.Abs(field.Value) > 1e15 : !Plausibility.IsPossible(kind, si))
        {
            return FormattableString.Invariant(
                $"{field.Value:G6} {sensor.Device.Unit} cannot be right; check the unit"
            );
        }

        series.Add(sensor.IsTotal ? field : field with { Value = si }, frame, 10 * scale.MeanDemandM3s);
        return null;
    }

    private void NoteReported(BoughtSensor sensor, SampleSeries series, long at, long? previous)
    {
        // After a silence, a device with a memory sends its newest sample first, and the monitor should wait for the
        // others.
        bool awaitsHistory = sensor.Device.HistoryField is not null && at - previous > 90 * 60;
        sql.NoteReported(series.SensorKey, HourTables.HourOf(TimeOf(awaitsHistory ? previous!.Value : at)), clock);
        if (at / 86_400 > previous / 86_400)
        {
            series.Prune(previous!.Value);
        }

        if (sensor.IsTotal && at - previous > TotalFlows.LongestGapSeconds)
        {
            _problems.Add($"{sensor.Id}: its last two totals are too far apart to give hourly flows");
        }
    }

    private static DateTimeOffset TimeOf(long seconds) => DateTimeOffset.FromUnixTimeSeconds(seconds);

    private void NoteContact(EnrolledLogger logger, DevicePreset battery, double? charge)
    {
        LoggerContact contact = logger.Contact with { At = clock.Now, ChannelFaults = _faults };
        if (charge is not null)
        {
            int millivolts = battery.BatteryIsPercent ? 0 : (int)Math.Round(charge.Value * 1000);
            double recovery = battery.BatteryIsPercent ? RecoveryPercent : RecoveryVolts;
            bool isLow = charge < battery.BatteryLow + (contact.LowAtMillivolts is null ? 0 : recovery);
            contact = contact with { BatteryMillivolts = millivolts, LowAtMillivolts = isLow ? millivolts : null };
            string level = FormattableString.Invariant($"{charge:0.##}{(battery.BatteryIsPercent ? "%" : " V")}");
            string? low = isLow ? $"The battery of logger {logger.Id} is low: {level}." : null;
            sql.SetAlert(AlertKind.LowBattery, logger.Id, low, clock.Now);
        }

        string? fault = _faults.Count == 0 ? null : $"Logger {logger.Id}: {string.Join("; ", _faults)}.";
        sql.SetAlert(AlertKind.LoggerFault, logger.Id, fault, clock.Now);
        sql.SetAlert(AlertKind.LoggerSilent, logger.Id, summary: null, clock.Now);
        sql.SaveContact(logger, contact, ListeningTime.Stored(sql));
    }
}
