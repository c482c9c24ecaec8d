using LeakEdge.Protocol;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Storage;

[assembly: SchemaPart(typeof(RecordGapSchema))]

namespace LeakEdge.Service.Loggers;

internal sealed class RecordGapSchema : ISchemaPart
{
    public string Name => "record-gaps";

    public IReadOnlyList<string> Steps =>
        [
            """
                -- The last sequence number is NULL until the logger has called. Journal 0 stands for one that is not known yet.
                CREATE TABLE record_gaps (
                    logger INTEGER PRIMARY KEY, journal INTEGER NOT NULL, first_sequence INTEGER NOT NULL, last_sequence INTEGER, asked INTEGER NOT NULL DEFAULT 0)
                """,
        ];
}

/// <summary>The records that one logger released between a backup and its restore.</summary>
/// <param name="Size">Null until the logger has called.</param>
/// <param name="Missing">Those of them that have not come again.</param>
/// <param name="IsAwaited">The logger has yet to call, or is still being asked.</param>
internal sealed record RecordGap(string Logger, int? Size, int Missing, bool IsAwaited);

/// <summary>
/// Finds out, after a restore, what each logger had delivered to the earlier gateway, and asks for it again.
/// </summary>
internal static class RecordGaps
{
    /// <summary>A reply can be lost. Firmware that ignores three requests does not know them.</summary>
    private const int MostCallsAsked = 3;

    private const string Stored =
        "SELECT count(*) FROM records WHERE logger = gap.logger AND journal = gap.journal AND sequence BETWEEN first_sequence AND last_sequence";

    /// <summary>
    /// For each of our own loggers in service, from the record after the last that is stored. Bought ones have no key.
    /// </summary>
    public static void ExpectRecordGaps(this Sql sql)
    {
        sql.ForgetRecordGaps();
        sql.Execute(
            """
            INSERT INTO record_gaps (logger, journal, first_sequence)
            SELECT key, ifnull(contact_json ->> 'journal', 0),
                1 + ifnull((SELECT max(sequence) FROM records WHERE logger = key AND journal = contact_json ->> 'journal'), 0)
            FROM loggers WHERE revoked_at IS NULL AND length(password_hash) > 0 AND id <> $1
            """,
            Settings.LocalLoggerSettings.LoggerId
        );
    }

    public static void ForgetRecordGaps(this Sql sql) => sql.Execute("DELETE FROM record_gaps WHERE true");

    public static List<RecordGap> ReadRecordGaps(this Sql sql) =>
        sql.Query(
            $"""
            SELECT id, last_sequence - first_sequence + 1, ({Stored}), asked FROM record_gaps AS gap JOIN loggers ON key = gap.logger
            WHERE revoked_at IS NULL ORDER BY id
            """,
            row =>
            {
                int? size = row.IsNull(1) ? null : (int)Math.Max(0, row.Integer(1));
                int missing = (size ?? 0) - (int)row.Integer(2);
                bool isAwaited = size is null || (missing > 0 && row.Integer(3) <= MostCallsAsked);
                return new RecordGap(row.Text(0), size, missing, isAwaited);
            }
        );

    /// <summary>Call once the upload's records are filed. Returns the sequence number to ask for, or 0.</summary>
    public static int SequenceToAskFor(this Sql sql, EnrolledLogger logger, Upload upload)
    {
        if (upload.Records is [var oldest, ..])
        {
            sql.Execute(
                """
                UPDATE record_gaps SET first_sequence = iif(journal = $2, first_sequence, 1), journal = $2, last_sequence = $3
                WHERE logger = $1 AND last_sequence IS NULL
                """,
                logger.Key,
                upload.JournalId,
                oldest.Sequence - 1
            );
        }

        KnownGap? gap = KnownGapOf(sql, logger, upload.JournalId);
        if (gap is null || gap.IsFilled || gap.Asked > MostCallsAsked || upload.Records.Length == 0)
        {
            return 0;
        }

        int wanted = FirstAbsent(sql, logger, upload.JournalId, gap.First);
        int sent = upload.Records[0].Sequence;
        if (sent <= gap.Last)
        {
            // It is sending them again. If it has passed one over, its journal no longer has that one.
            SetAsked(sql, logger, wanted < sent ? MostCallsAsked + 1 : gap.Asked);
            return 0;
        }

        // A call ends with the upload behind which nothing waits.
        int asked = gap.Asked + (upload.More ? 0 : 1);
        SetAsked(sql, logger, asked);
        return asked > MostCallsAsked ? 0 : wanted;
    }

    private static KnownGap? KnownGapOf(Sql sql, EnrolledLogger logger, uint journal)
    {
        const string Select = $"""
            SELECT first_sequence, last_sequence, ({Stored}), asked FROM record_gaps AS gap
            WHERE logger = $1 AND journal = $2 AND last_sequence IS NOT NULL
            """;
        static KnownGap Read(Row row) =>
            new((int)row.Integer(0), (int)row.Integer(1), (int)row.Integer(2), (int)row.Integer(3));

        return sql.Query(Select, Read, logger.Key, journal).FirstOrDefault();
    }

    private static void SetAsked(Sql sql, EnrolledLogger logger, int asked) =>
        sql.Execute("UPDATE record_gaps SET asked = $2 WHERE logger = $1 AND asked <> $2", logger.Key, asked);

    private static int FirstAbsent(Sql sql, EnrolledLogger logger, uint journal, int from)
    {
        List<long> stored = sql.Query(
            "SELECT sequence FROM records WHERE logger = $1 AND journal = $2 AND sequence >= $3 ORDER BY sequence",
            row => row.Integer(0),
            logger.Key,
            journal,
            from
        );
        return from + stored.TakeWhile((sequence, index) => sequence == from + index).Count();
    }

    /// <summary>A gap whose last sequence number is known, since its logger has called.</summary>
    /// <param name="Received">How many of its records have come again.</param>
    /// <param name="Asked">In how many calls it has been asked for.</param>
    private sealed record KnownGap(int First, int Last, int Received, int Asked)
    {
        public bool IsFilled => First + Received > Last;
    }
}
