using LeakEdge.Input;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Publishing;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;
using LeakEdge.Service.Watching;
using static System.FormattableString;

namespace LeakEdge.Service.Restoring;

/// <summary>The last restore of this site, and what is still to be done about the time that its backup lacks.</summary>
/// <param name="BackupAt">The backup holds nothing that came after this.</param>
/// <param name="LastAnalysed">The end of the last hour that the monitor in the backup had had.</param>
internal sealed record Restoration(DateTimeOffset BackupAt, DateTimeOffset RestoredAt, DateTimeOffset? LastAnalysed)
{
    private const string State = "restoration";
    private const int NamesListed = 20;

    /// <summary>An event gains a revision an hour at the very most, and a few from people.</summary>
    private const int SpareRevisions = 100;

    private static readonly TimeSpan LongestWaitForLoggers = TimeSpan.FromDays(7);

    /// <summary>Whether the broker has been asked what the earlier gateway sent.</summary>
    public bool HasAskedBroker { get; init; }

    public bool AwaitsLoggers { get; init; } = true;

    public static Restoration? Read(Sql sql) => sql.State<Restoration>(State);

    /// <summary>Call on the database as it comes out of the backup. Returns the words of the alert.</summary>
    public static string Begin(Sql sql, DateTimeOffset backupAt, DateTimeOffset now)
    {
        // A replacement's clock may not have been set yet.
        now = now > backupAt ? now : backupAt;
        new Restoration(backupAt, now, MonitorStatus.Read(sql).LastHour?.AddHours(1)).Save(sql);
        int leap = (int)(now - backupAt).TotalHours + SpareRevisions;
        RevisionLeap.Set(sql, new RevisionLeap(leap, now, []));
        sql.SkipAlertNumbers(10 * leap);
        sql.ExpectRecordGaps();

        // The backup was made of a running gateway, which is not the same as a power cut.
        sql.SetState<LiveState?>(LiveState.Name, null);
        string readings = sql.NewestHour() is { } newest
            ? $"Its last readings are of {CsvText.Time(newest)}"
            : "It holds no readings";
        string age = Invariant($"{(now - backupAt).TotalDays:0.#} days");
        string summary =
            $"The site was restored from a backup of {CsvText.Time(backupAt)}, {age} earlier. {readings}. "
            + "Whatever the earlier gateway stored after that is missing here. "
            + "Loggers are asked to send again what they still hold; "
            + "import files again, and repeat any enrolment, declaration or exclusion made since.";
        sql.SetAlert(AlertKind.Restored, "", summary: null, now);
        sql.SetAlert(AlertKind.Restored, "", summary, now);
        return summary;
    }

    public void Save(Sql sql) => sql.SetState(State, this);

    /// <summary>Once every logger has answered, or a week has passed, says what came back and what did not.</summary>
    public void FinishIfDone(Sql sql, DateTimeOffset now)
    {
        List<RecordGap> gaps = sql.ReadRecordGaps();
        if (!AwaitsLoggers || (gaps.Exists(gap => gap.IsAwaited) && now - RestoredAt < LongestWaitForLoggers))
        {
            return;
        }

        (this with { AwaitsLoggers = false }).Save(sql);
        sql.SetAlert(AlertKind.Restored, "", summary: null, now);
        int recovered = gaps.Sum(gap => (gap.Size ?? 0) - gap.Missing);
        string[] lacking =
        [
            .. gaps.Where(gap => gap.Size is null || gap.Missing > 0)
                .Select(gap => gap.Size is null ? $"{gap.Logger} (has not called)" : $"{gap.Logger} ({gap.Missing})"),
        ];
        if (lacking.Length > 0)
        {
            string summary =
                $"Since the restore, {recovered} hourly records have been sent again, "
                + $"and {gaps.Sum(gap => gap.Missing)} are known to be missing still: "
                + $"{string.Join(", ", lacking.Take(NamesListed))}{(lacking.Length > NamesListed ? " and others" : "")}. Type `dump DAYS` at those loggers' consoles, and import the capture.";
            sql.Announce(AlertKind.RecordsMissing, "", summary, now, RestoredAt);
        }
        else if (gaps.Count > 0)
        {
            string summary = $"The loggers have sent again all {recovered} hourly records that the backup lacked.";
            sql.Announce(AlertKind.Restored, "", summary, now, RestoredAt);
        }
    }
}
