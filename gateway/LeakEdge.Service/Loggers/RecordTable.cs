using LeakEdge.Protocol;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Storage;
using LeakEdge.Service.Watching;

namespace LeakEdge.Service.Loggers;

/// <param name="Hour">Null if it could not be dated.</param>
internal sealed record StoredRecord(
    string Logger,
    uint Journal,
    DateTimeOffset? Hour,
    DateTimeOffset ReceivedAt,
    HourRecord Record
);

/// <param name="Stored">
/// How many of the upload's records, from its first, are now stored, by this upload or an earlier one.
/// </param>
/// <param name="New">Those that were not there before.</param>
/// <param name="Undated">Those that are kept but not analysed.</param>
internal readonly record struct Filed(int Stored, int New, int Undated);

/// <summary>
/// Loggers' records. Each is kept once under its logger, journal and sequence number, and counts once in its sensors'
/// hours.
/// </summary>
internal static class RecordTable
{
    private const string Select = "SELECT journal, sequence, hour, received_at, bytes FROM records WHERE logger = $1";

    /// <param name="isLive">False for a walk-by dump, whose clock cannot be compared with the gateway's.</param>
    public static Filed FileRecords(this Sql sql, EnrolledLogger logger, Upload upload, ClockReading clock, bool isLive)
    {
        long[] sensors = [.. logger.Channels.Select(channel => sql.SensorKey(channel.Sensor))];
        var placements = new Placements(sql, logger);
        var dating = new RecordDating(sql, logger, upload.JournalId);
        DateTimeOffset latest = clock.Trust == ClockTrust.Unknown ? DateTimeOffset.MaxValue : clock.Now.AddHours(1);
        Filed filed = default;
        DateTimeOffset? newest = null;
        foreach (HourRecord record in upload.Records)
        {
            // An estimate will do: it is what most loggers say, and this one's clock may have jumped with no one to set
            // it right.
            DateTimeOffset? trueTime = isLive && clock.Trust != ClockTrust.Unknown ? clock.Now : null;
            var time = RecordTime.Repair(upload, record, trueTime);
            if (time.Quality == TimeQuality.Wait)
            {
                break;
            }

            DateTimeOffset? hour = time.Quality == TimeQuality.Uncertain ? null : dating.Checked(record, time.Hour);
            hour = hour > latest ? null : hour;
            bool isNew = Insert(sql, logger, upload.JournalId, record, hour, clock.Now);
            if (isNew && hour is not null)
            {
                sql.AddToHours(placements, record, hour.Value);
                newest = newest > hour ? newest : hour;
            }

            filed = new Filed(filed.Stored + 1, filed.New + (isNew ? 1 : 0), Undated: 0);
        }

        if (filed.Stored > 0)
        {
            var (first, last) = (upload.Records[0].Sequence, upload.Records[filed.Stored - 1].Sequence);
            newest = dating.Spread(first, last, latest).Select(hour => (DateTimeOffset?)hour).Append(newest).Max();
            long? undated = sql.Integer(
                "SELECT count(*) FROM records WHERE logger = $1 AND journal = $2 AND sequence BETWEEN $3 AND $4 AND hour IS NULL",
                logger.Key,
                upload.JournalId,
                first,
                last
            );
            filed = filed with { Undated = (int)undated! };
        }

        foreach (long sensor in newest is null ? [] : sensors)
        {
            sql.NoteReported(sensor, newest!.Value.AddHours(1), clock);
        }

        return filed;
    }

    public static List<StoredRecord> RecordsOf(this Sql sql, EnrolledLogger logger) =>
        sql.Query(
            Select + " ORDER BY ifnull(hour, received_at), journal, sequence",
            row => Read(logger, row),
            logger.Key
        );

    public static StoredRecord? RecordAt(this Sql sql, EnrolledLogger logger, uint journal, int sequence)
    {
        const string Find = Select + " AND journal = $2 AND sequence = $3";
        return sql.Query(Find, row => Read(logger, row), logger.Key, journal, sequence).FirstOrDefault();
    }

    public static StoredRecord? LastDatedRecordBefore(this Sql sql, EnrolledLogger logger, uint journal, int sequence)
    {
        const string Find =
            Select + " AND journal = $2 AND sequence < $3 AND hour IS NOT NULL ORDER BY sequence DESC LIMIT 1";
        return sql.Query(Find, row => Read(logger, row), logger.Key, journal, sequence).FirstOrDefault();
    }

    /// <summary>The sequence numbers, within a range, of dated records that have an undated neighbour.</summary>
    public static List<int> DatedBesideUndated(
        this Sql sql,
        EnrolledLogger logger,
        uint journal,
        int first,
        int last
    ) =>
        sql.Query(
            """
            SELECT sequence FROM records AS dated WHERE logger = $1 AND journal = $2 AND sequence BETWEEN $3 AND $4 AND hour IS NOT NULL
            AND EXISTS (SELECT 1 FROM records WHERE logger = $1 AND journal = $2 AND sequence IN (dated.sequence - 1, dated.sequence + 1) AND hour IS NULL)
            """,
            row => (int)row.Integer(0),
            logger.Key,
            journal,
            first,
            last
        );

    public static void SetHour(this Sql sql, EnrolledLogger logger, StoredRecord stored, DateTimeOffset hour) =>
        sql.Execute(
            "UPDATE records SET hour = $4 WHERE logger = $1 AND journal = $2 AND sequence = $3",
            logger.Key,
            stored.Journal,
            stored.Record.Sequence,
            hour
        );

    public static void AddToHours(this Sql sql, Placements placements, HourRecord record, DateTimeOffset hour)
    {
        foreach (var (sensor, values) in Readings(placements, record, hour))
        {
            Quantity quantity = values.Quantity;
            sql.AddLoggedHour(
                sql.SensorKey(sensor),
                hour,
                values.MeanSi(),
                quantity.ToSi(values.Minimum),
                quantity.ToSi(values.Maximum),
                values.SampleCount
            );
        }
    }

    public static void RemoveFromHours(this Sql sql, Placements placements, HourRecord record, DateTimeOffset hour)
    {
        foreach (var (sensor, values) in Readings(placements, record, hour))
        {
            sql.RemoveLoggedHour(sql.SensorKey(sensor), hour, values.MeanSi(), values.SampleCount);
        }
    }

    private static StoredRecord Read(EnrolledLogger logger, Row row) =>
        new(logger.Id, (uint)row.Integer(0), row.TimeOrNull(2), row.Time(3), Decode(row.Bytes(4), (int)row.Integer(1)));

    private static HourRecord Decode(byte[] bytes, int sequence)
    {
        int channels = (bytes.Length - HourRecord.SizeFor(0)) / ChannelHour.Size;
        return HourRecord.Read(new ByteReader(bytes, 0, bytes.Length), sequence, channels);
    }

    /// <summary>The first copy stays, unless it could not be dated and this one can.</summary>
    private static bool Insert(
        Sql sql,
        EnrolledLogger logger,
        uint journal,
        HourRecord record,
        DateTimeOffset? hour,
        DateTimeOffset now
    )
    {
        var bytes = new ByteWriter(HourRecord.SizeFor(record.Channels.Length));
        record.Write(bytes);
        const string Statement =
            "INSERT INTO records VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO UPDATE SET hour = $4, bytes = $6 WHERE hour IS NULL AND $4 IS NOT NULL";
        return sql.Execute(Statement, logger.Key, journal, record.Sequence, hour, now, bytes.ToArray()) > 0;
    }

    /// <summary>The channels that have a value, each with the sensor that it fed in that hour.</summary>
    private static IEnumerable<(string Sensor, ChannelHour Values)> Readings(
        Placements placements,
        HourRecord record,
        DateTimeOffset hour
    )
    {
        foreach (var (channel, values) in placements.InHour(hour).Zip(record.Channels))
        {
            if (values.SampleCount > 0 && values.Quantity == channel?.Quantity)
            {
                yield return (channel.Sensor, values);
            }
        }
    }
}
