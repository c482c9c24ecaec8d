using LeakEdge.Protocol;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Collecting;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.LoRaWan;

/// <summary>
/// Our own loggers' uplinks. Each is turned into a version 1 upload and filed by <see cref="Intake"/> like any other.
/// What is acknowledged is then read back from the stored records, so nothing else can release one.
/// </summary>
internal sealed class OwnLoggers(Site site, Intake intake, double downlinkSecondsPerHour)
{
    private const int SequencesPerQuery = 1000;

    /// <summary>
    /// An answer may go in the second window, at SF12. Counting at least SF9 keeps that band's 10% too.
    /// </summary>
    private const int FastestCountedFactor = 9;

    private readonly ArrivalLag _lag = new(site.Time);

    /// <summary>Returns the downlink to publish, if one is due.</summary>
    public BrokerMessage? Receive(DeviceUplink message, string loggerId)
    {
        var (logger, link) = site.Database.Read(sql => (sql.Logger(loggerId)!, LinkState.Read(sql, loggerId)));
        DateTimeOffset now = site.Now;
        bool isPrompt = _lag.IsPrompt(message.Time, now);

        link.UplinksToAwait = Math.Max(0, link.UplinksToAwait - 1);
        CompactUplink uplink;
        try
        {
            uplink = Decode(message, link, logger, now);
        }
        catch (ProtocolException problem)
        {
            // The modem sends empty frames by itself.
            string[] problems = message.Port == 0 ? [] : [problem.Message];
            site.Database.Write(sql =>
            {
                Budget(sql).NoteUplink(message.DevEui);
                Save(sql, message, link, loggerId, problems);
            });
            return null;
        }

        link = link.After(uplink);
        bool isEarlier = uplink.Records is [.., var last] && last.Sequence < link.HeardSequence;
        link.CatchingUpAt = isEarlier ? now : link.CatchingUpAt;
        link.HeardSequence = Math.Max(link.HeardSequence, uplink.Records.LastOrDefault()?.Sequence ?? 0);
        link.MadeSequence = Math.Max(link.MadeSequence, link.HeardSequence);
        Upload upload = ToUpload(uplink, link, logger, isPrompt, now);
        upload.More = isEarlier;
        Reply reply = Reply.Decode(intake.Receive(new Login(loggerId, logger.PasswordHash), upload.Encode()));
        return site.Database.Write(sql =>
        {
            Budget(sql).NoteUplink(message.DevEui);
            long missing = Advance(sql, logger, link);

            // A message that has waited at the broker has more behind it, and one queued downlink is enough.
            BrokerMessage? answer = isPrompt ? Answer(sql, message, uplink, link, reply, missing) : null;
            Save(sql, message, link, loggerId, problems: []);
            return answer;
        });
    }

    private static CompactUplink Decode(DeviceUplink message, LinkState link, EnrolledLogger logger, DateTimeOffset now)
    {
        if (message.Port == CompactUplink.Port)
        {
            return CompactUplink.Decode(message.Payload);
        }

        var uplink = ShortUplink.Decode(message.Port, message.Payload);
        link.HasProgress &= link.HasJournal(uplink.JournalTag);
        if (link.HasProgress && ShortRecords.SequenceOf(uplink, link) < link.HeardSequence)
        {
            link.CatchingUpAt = now;
        }

        // Until the logger has named its journal, its records cannot be told from another's. It keeps them.
        return new CompactUplink
        {
            Alarm = uplink.Alarm,
            Records = link.HasProgress ? ShortRecords.From(uplink, link, logger, now) : [],
        };
    }

    /// <summary>
    /// Moves <see cref="LinkState.StoredSequence"/> over all that is stored, and returns the gaps after it as bits.
    /// </summary>
    private static long Advance(Sql sql, EnrolledLogger logger, LinkState link)
    {
        const string Select =
            "SELECT sequence FROM records WHERE logger = $1 AND journal = $2 AND sequence > $3 ORDER BY sequence LIMIT $4";
        HashSet<long> stored;
        int before;
        do
        {
            before = link.StoredSequence;
            stored =
            [
                .. sql.Query(Select, row => row.Integer(0), logger.Key, link.JournalId, before, SequencesPerQuery),
            ];
            while (stored.Contains(link.StoredSequence + 1))
            {
                link.StoredSequence++;
            }
        } while (link.StoredSequence > before && stored.Count == SequencesPerQuery);

        int reach = Math.Clamp(link.HeardSequence - link.StoredSequence, 0, CompactDownlink.MaxMissing);
        return Enumerable
            .Range(0, reach)
            .Where(bit => !stored.Contains(link.StoredSequence + 1 + bit))
            .Sum(bit => 1L << bit);
    }

    private Upload ToUpload(
        CompactUplink uplink,
        LinkState link,
        EnrolledLogger logger,
        bool isPrompt,
        DateTimeOffset now
    )
    {
        // Without the logger's clock at a known moment, no record's time can be repaired. One that needs it is asked
        // for again.
        bool hasClock = isPrompt && uplink.Has(Sections.Clock);
        const RecordMarks Repairable = RecordMarks.ClockUnset | RecordMarks.CurrentClock;
        HourRecord[] records =
        [
            .. uplink.Records.TakeWhile(record => hasClock || (record.Marks & Repairable) != Repairable),
        ];
        LoggerStatus status = link.ReadStatus();
        foreach (HourRecord record in records)
        {
            record.Marks &= hasClock ? record.Marks : ~RecordMarks.CurrentClock;
            record.BatteryMillivolts = status.BatteryMillivolts;
        }

        status.DroppedRecords = Math.Max(status.DroppedRecords, link.LostRecords);
        status.WaitingRecords = Lacking(logger, link, records) + records.Length;
        bool isTrusted = site.Clock.Read().Trust == ClockTrust.Trusted;
        long aheadS = hasClock ? uplink.ClockSeconds - now.ToUnixTimeSeconds() : link.ClockAheadS ?? 0;
        if (hasClock)
        {
            (link.ClockAheadS, link.ClockIsSet) = (isTrusted ? aheadS : null, uplink.ClockIsSet);
        }

        // A status makes its upload a witness to the time. One reckoned from a doubtful clock must not confirm that
        // clock.
        bool knowsClock = hasClock || (isTrusted && link.ClockAheadS is not null);
        return new Upload
        {
            JournalId = link.JournalId,
            ClockSeconds = now.ToUnixTimeSeconds() + (knowsClock ? aheadS : 0),
            ClockIsSet = knowsClock && link.ClockIsSet,
            Alarm = uplink.Alarm,
            Status = knowsClock ? status : null,
            Records = records,
        };
    }

    /// <summary>How many records the gateway will still lack once it has these.</summary>
    private int Lacking(EnrolledLogger logger, LinkState link, HourRecord[] coming)
    {
        const string Count =
            "SELECT count(*) FROM records WHERE logger = $1 AND journal = $2 AND sequence > $3 AND sequence NOT BETWEEN $4 AND $5";
        int first = coming.FirstOrDefault()?.Sequence ?? 0;
        int last = coming.LastOrDefault()?.Sequence ?? 0;
        long others = site.Database.Read(sql =>
            sql.Integer(Count, logger.Key, link.JournalId, link.StoredSequence, first, last)!.Value
        );
        int fresh = coming.Count(record => record.Sequence > link.StoredSequence);
        return (int)Math.Max(0, link.MadeSequence - link.StoredSequence - others - fresh);
    }

    private DownlinkBudget Budget(Sql sql) => new(sql, downlinkSecondsPerHour, site.Now);

    private BrokerMessage? Answer(
        Sql sql,
        DeviceUplink message,
        CompactUplink uplink,
        LinkState link,
        Reply reply,
        long missing
    )
    {
        int day = (int)(site.Now.ToUnixTimeSeconds() / 86_400);
        (link.DownlinksThatDay, link.DownlinkDay) = (link.DownlinkDay == day ? link.DownlinksThatDay : 0, day);
        if (DownlinkChoice.For(uplink, link, reply, missing, site.Now) is not { } choice)
        {
            return null;
        }

        byte[] payload = choice.Downlink.Encode();
        int factor = Math.Max(FastestCountedFactor, message.SpreadingFactor ?? 12);
        double airtimeS = Airtime.DownlinkMilliseconds(payload.Length, factor) / 1000.0;
        if (!Budget(sql).TryQueue(message.DevEui, airtimeS, choice.Share))
        {
            return null;
        }

        // The next uplink fetches it, and only the one after shows whether it arrived.
        // A gap that one request has not closed is asked for at every uplink.
        bool asksAgain = choice.Downlink.Missing != 0 && link.AskedAfterSequence == link.StoredSequence;
        link.UplinksToAwait = asksAgain ? 1 : 2;
        link.AskedAfterSequence = choice.Downlink.Missing != 0 ? link.StoredSequence : null;
        link.DownlinksThatDay++;
        link.AcknowledgedSequence = link.StoredSequence;
        return message.Answer(CompactDownlink.Port, payload);
    }

    private void Save(Sql sql, DeviceUplink message, LinkState link, string loggerId, string[] problems)
    {
        link.Save(sql, loggerId);
        LoRaWanDevice device = sql.Device(message.DevEui) ?? new LoRaWanDevice(message.DevEui);
        sql.SaveDevice(message.Update(device, site.Now) with { Logger = loggerId, Problems = problems, Fields = [] });
    }
}
