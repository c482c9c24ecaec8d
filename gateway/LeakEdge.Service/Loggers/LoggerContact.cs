using System.Text.Json.Serialization;
using LeakEdge.Protocol;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Loggers;

/// <summary>What a logger last said of itself. It is stored as JSON, so fields may be added but not renamed.</summary>
internal sealed record LoggerContact
{
    /// <summary>A cell recovers a little when it is warm; only a rise beyond that is a new one.</summary>
    private const int NewBatteryRiseMillivolts = 150;

    public DateTimeOffset? At { get; init; }

    public uint Journal { get; init; }

    public int Firmware { get; init; }

    public int BatteryMillivolts { get; init; }

    /// <summary>The voltage at which the logger called its battery low; null while it is good.</summary>
    public int? LowAtMillivolts { get; init; }

    /// <summary>The logger's clock less the gateway's; null if either was not known.</summary>
    public long? ClockErrorS { get; init; }

    /// <summary>
    /// The same for a clock that was not set, for as long as the logger has not restarted since it was measured.
    /// </summary>
    public long? UnsetClockErrorS { get; init; }

    public int Backlog { get; init; }

    public int DroppedRecords { get; init; }

    public int Restarts { get; init; }

    public bool InAlarm { get; init; }

    public uint SettingsId { get; init; }

    public bool SettingsRefused { get; init; }

    public IReadOnlyList<string> ChannelFaults { get; init; } = [];

    [JsonIgnore]
    public IReadOnlyList<string> Faults =>
        SettingsRefused ? [.. ChannelFaults, "refused the settings from the gateway"] : ChannelFaults;

    /// <summary>Notes an upload, and opens or ends the logger's alerts.</summary>
    /// <param name="isLive">False for a walk-by dump, which was made at some earlier time.</param>
    public static void Note(
        Sql sql,
        EnrolledLogger logger,
        Upload upload,
        int acknowledged,
        ClockReading clock,
        TimeSpan listened,
        bool isLive
    )
    {
        bool isSameJournal = logger.Contact.Journal == upload.JournalId;
        LoggerContact before = logger.Contact with
        {
            Journal = upload.JournalId,
            DroppedRecords = isSameJournal ? logger.Contact.DroppedRecords : 0,
        };
        bool canCompareClocks = isLive && clock.Trust != ClockTrust.Unknown && upload.ClockIsSet;
        long? clockErrorS = canCompareClocks ? upload.ClockSeconds - clock.Now.ToUnixTimeSeconds() : null;
        LoggerContact contact = before.With(upload.Status, clockErrorS);
        contact = contact with
        {
            At = clock.Now,
            UnsetClockErrorS = isLive ? logger.Contact.UnsetClockErrorAfter(upload, clock) : before.UnsetClockErrorS,
            InAlarm = isLive ? upload.Alarm : before.InAlarm,
            Backlog = Math.Max(0, contact.Backlog - acknowledged),
            ChannelFaults = upload is { More: false, Records: [.., var newest] }
                ? [.. FaultsOf(logger, newest)]
                : before.ChannelFaults,
        };
        sql.SaveContact(logger, contact, listened);

        sql.SetAlert(AlertKind.LoggerSilent, logger.Id, summary: null, clock.Now);
        if (isLive)
        {
            sql.SetAlert(AlertKind.KeyRefused, logger.Id, summary: null, clock.Now);
        }

        contact.SetAlerts(sql, logger.Id, lostRecords: contact.DroppedRecords - before.DroppedRecords, clock.Now);
    }

    /// <summary>
    /// The true time by this upload's unset clock and the error that it is known to have. Null if there is no telling.
    /// </summary>
    public DateTimeOffset? TimeByUnsetClock(Upload upload) =>
        !upload.ClockIsSet
        && upload.JournalId == Journal
        && upload.Status?.Restarts == Restarts
        && UnsetClockErrorS is long error
            ? DateTimeOffset.FromUnixTimeSeconds(upload.ClockSeconds - error)
            : null;

    private void SetAlerts(Sql sql, string id, int lostRecords, DateTimeOffset now)
    {
        string low = FormattableString.Invariant(
            $"The battery of logger {id} is low: {BatteryMillivolts / 1000.0:0.00} V."
        );
        sql.SetAlert(AlertKind.LowBattery, id, LowAtMillivolts is null ? null : low, now);
        string? faults = Faults.Count == 0 ? null : $"Logger {id}: {string.Join("; ", Faults)}.";
        sql.SetAlert(AlertKind.LoggerFault, id, faults, now);
        if (lostRecords > 0)
        {
            string lost =
                $"Logger {id} lost {lostRecords} hourly records before it could deliver them: its journal was full or damaged.";
            sql.Announce(AlertKind.RecordsLost, id, lost, now);
        }
    }

    private long? UnsetClockErrorAfter(Upload upload, ClockReading clock)
    {
        if (upload.Status is null)
        {
            return UnsetClockErrorS;
        }

        if (upload.ClockIsSet || clock.Trust == ClockTrust.Unknown)
        {
            return TimeByUnsetClock(upload) is null ? null : UnsetClockErrorS;
        }

        return upload.ClockSeconds - clock.Now.ToUnixTimeSeconds();
    }

    /// <summary>From a whole hour, since one failed sample is no fault worth a visit.</summary>
    private static IEnumerable<string> FaultsOf(EnrolledLogger logger, HourRecord record)
    {
        foreach (var (index, channel) in logger.Channels.Index())
        {
            if (FaultOf(record.Channels.ElementAtOrDefault(index), channel.Quantity) is { } fault)
            {
                yield return $"channel {index + 1} ({channel.Sensor}): {fault}";
            }
        }
    }

    private static string? FaultOf(ChannelHour? hour, Quantity enrolled) =>
        hour switch
        {
            null => SensorFaults.Describe(SensorFault.Off),
            { SampleCount: 0, Fault: not (SensorFault.None or SensorFault.FirstTotal) } => SensorFaults.Describe(
                hour.Fault
            ),
            { SampleCount: > 0 } when hour.Quantity != enrolled =>
                $"it measures {hour.Quantity} but was enrolled for {enrolled}, so it is not used".ToLowerInvariant(),
            _ => null,
        };

    private int? LowVoltageAfter(LoggerStatus status)
    {
        if (status.BatteryLow)
        {
            return LowAtMillivolts ?? status.BatteryMillivolts;
        }

        int millivolts = status.BatteryMillivolts;
        bool isSameBattery = millivolts > 0 && millivolts < LowAtMillivolts + NewBatteryRiseMillivolts;
        return isSameBattery ? LowAtMillivolts : null;
    }

    private LoggerContact With(LoggerStatus? status, long? clockErrorS) =>
        status is null
            ? this
            : this with
            {
                Firmware = status.FirmwareRevision,
                BatteryMillivolts = status.BatteryMillivolts,
                LowAtMillivolts = LowVoltageAfter(status),
                ClockErrorS = clockErrorS,
                Backlog = status.WaitingRecords,
                DroppedRecords = Math.Max(DroppedRecords, status.DroppedRecords),
                Restarts = status.Restarts,
                SettingsId = status.SettingsId,
                SettingsRefused = status.SettingsRefused,
            };
}
