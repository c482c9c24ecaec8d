using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Protocol;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.LoRaWan;

/// <summary>Two channels of a record that comes in two short uplinks.</summary>
internal sealed record HalfRecord(int Sequence, bool IsSecondHalf, int FirstValue, int SecondValue);

/// <summary>
/// Where the exchange with one of our own loggers stands. It is stored as JSON, so fields may be added but not renamed.
/// </summary>
internal sealed class LinkState
{
    public uint JournalId { get; set; }

    /// <summary>The logger has said what it released before this gateway knew it, so a gap is a real one.</summary>
    public bool HasProgress { get; set; }

    public bool HasContent { get; set; }

    /// <summary>Every record up to this one is stored, or is known to be lost.</summary>
    public int StoredSequence { get; set; }

    /// <summary>The highest that has come.</summary>
    public int HeardSequence { get; set; }

    /// <summary>The highest that the logger is known to have made.</summary>
    public int MadeSequence { get; set; }

    /// <summary>As of the last downlink, which may not have arrived.</summary>
    public int AcknowledgedSequence { get; set; }

    /// <summary>Records that were asked for, and that the logger no longer had.</summary>
    public int LostRecords { get; set; }

    /// <summary>What <see cref="StoredSequence"/> was when a gap was last asked for.</summary>
    public int? AskedAfterSequence { get; set; }

    /// <summary>The logger's latest Content and Health, in the form of a version 1 status.</summary>
    public byte[] Status { get; set; } = new LoggerStatus().ToBytes();

    /// <summary>
    /// The logger's clock less the true time, as last measured. It stands in for an uplink that has no clock.
    /// </summary>
    public long? ClockAheadS { get; set; }

    public bool ClockIsSet { get; set; }

    public List<HalfRecord> Halves { get; set; } = [];

    /// <summary>When the logger last sent records that were asked for.</summary>
    public DateTimeOffset? CatchingUpAt { get; set; }

    /// <summary>Uplinks that must come before the last downlink's effect can be seen.</summary>
    public int UplinksToAwait { get; set; }

    public int DownlinkDay { get; set; }

    public int DownlinksThatDay { get; set; }

    /// <summary>The packed profile that is going down. It is kept, since the monitor's changes every hour.</summary>
    public byte[]? Profile { get; set; }

    public DateTimeOffset? ProfileSentAt { get; set; }

    public int TransferTag { get; set; }

    public int PiecesHeld { get; set; }

    public static LinkState Read(Sql sql, string logger) =>
        sql.Query("SELECT json FROM lorawan_loggers WHERE logger = $1", row => row.Json<LinkState>(0), logger).Single();

    public void Save(Sql sql, string logger) =>
        sql.Execute(
            "UPDATE lorawan_loggers SET json = $2 WHERE logger = $1",
            logger,
            JsonSerializer.Serialize(this, EventJson.Options)
        );

    public LoggerStatus ReadStatus() => LoggerStatus.Read(new ByteReader(Status, 0, Status.Length));

    /// <summary>
    /// Whether an uplink that carries only the journal id's lowest byte is of the journal that is known.
    /// </summary>
    public bool HasJournal(long tag) => JournalId != 0 && (byte)JournalId == (byte)tag;

    /// <summary>
    /// Takes in what an uplink says of the logger, and returns the state that then holds: a new one for a new journal.
    /// </summary>
    public LinkState After(CompactUplink uplink)
    {
        bool isNewJournal = uplink.Has(Sections.Clock) && uplink.JournalId != JournalId;
        LinkState state = isNewJournal
            ? new LinkState
            {
                JournalId = uplink.JournalId,
                DownlinkDay = DownlinkDay,
                DownlinksThatDay = DownlinksThatDay,
            }
            : this;
        state.TakeStatus(uplink);
        if (uplink.Has(Sections.Progress))
        {
            state.TakeProgress(uplink);
        }

        bool tellsOfLoss = uplink.Has(Sections.Lost) && state.HasJournal(uplink.JournalId);
        if (tellsOfLoss && uplink.LostFirst <= state.StoredSequence + 1)
        {
            int lost = Math.Max(0, Math.Min(uplink.LostLast, state.HeardSequence) - state.StoredSequence);
            state.StoredSequence += lost;
            state.LostRecords += lost;
            state.UplinksToAwait = 0;
        }

        return state;
    }

    private void TakeStatus(CompactUplink uplink)
    {
        LoggerStatus known = ReadStatus();
        LoggerStatus content = uplink.Has(Sections.Content) ? uplink.Status : known;
        LoggerStatus health = uplink.Has(Sections.Health) ? uplink.Status : known;
        HasContent |= uplink.Has(Sections.Content);
        Status = new LoggerStatus
        {
            SettingsId = content.SettingsId,
            SettingsRefused = content.SettingsRefused,
            ProfileId = content.ProfileId,
            FirmwareRevision = health.FirmwareRevision,
            BatteryMillivolts = health.BatteryMillivolts,
            BatteryLow = health.BatteryLow,
            Restarts = health.Restarts,
            DroppedRecords = health.DroppedRecords,
        }.ToBytes();
    }

    private void TakeProgress(CompactUplink uplink)
    {
        if (!HasJournal(uplink.JournalId))
        {
            HasProgress = false;
            return;
        }

        // Only the first time: later, records that were released and are not here were lost in a restore, and are asked
        // for.
        StoredSequence = HasProgress ? StoredSequence : Math.Max(StoredSequence, uplink.ReleasedSequence);
        MadeSequence = Math.Max(MadeSequence, uplink.NextSequence - 1);
        (HasProgress, TransferTag, PiecesHeld) = (true, uplink.TransferTag, uplink.PiecesHeld);
    }
}
