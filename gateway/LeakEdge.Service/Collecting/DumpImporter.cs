using System.Text;
using LeakEdge.Input;
using LeakEdge.Protocol;
using LeakEdge.Readings.Tables;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Collecting;

internal sealed record LoggerDump(WalkByDump Dump, EnrolledLogger Logger);

/// <summary>
/// Reads and stores the dumps that a technician has captured at loggers' consoles on a walk-by round.
/// </summary>
internal sealed class DumpImporter(Site site, Action<string> warn)
{
    private const int MaximumBytes = 16 << 20;

    /// <summary>The dumps of enrolled loggers in one capture. Null if the file is no capture.</summary>
    /// <exception cref="InputException">Something is wrong with it, and nothing in it can be used.</exception>
    public List<LoggerDump>? Read(string path)
    {
        if (TextOf(path) is not { } text)
        {
            return null;
        }

        List<LoggerDump> usable = [];
        List<InputException> refusals = [];
        foreach (WalkByDump dump in WalkByDump.Parse(text))
        {
            refusals.AddRange(dump.Problems.Select(problem => new InputException(path, problem.Line, problem.Cause)));
            if (site.Database.Read(sql => sql.Logger(dump.LoggerId)) is { RevokedAt: null } logger)
            {
                usable.Add(new LoggerDump(dump, logger));
            }
            else if (dump.LoggerId.Length > 0)
            {
                string cause =
                    $"logger {UserText.Quote(dump.LoggerId)} is not enrolled at this site, or has been revoked";
                refusals.Insert(0, new InputException(path, dump.Line, cause));
            }
        }

        if (refusals.Count > 0 && usable.All(found => found.Dump.Uploads.Count == 0))
        {
            throw refusals[0];
        }

        foreach (InputException refusal in refusals.Take(ReadingLimits.MaximumWarnings))
        {
            warn(refusal.Message);
        }

        return usable;
    }

    /// <summary>Returns what was done, as one line.</summary>
    public string Store(LoggerDump found) => site.Database.Write(sql => Store(sql, found.Dump, found.Logger));

    /// <summary>A capture may hold line noise, so it is read as bytes.</summary>
    private static string? TextOf(string path)
    {
        if (new FileInfo(path) is not { Exists: true, Length: <= MaximumBytes })
        {
            return null;
        }

        string text = Encoding.Latin1.GetString(File.ReadAllBytes(path)).Replace("\0", "");
        return WalkByDump.LooksLikeDump(text) ? text : null;
    }

    private string Store(Sql sql, WalkByDump dump, EnrolledLogger logger)
    {
        ClockReading clock = site.Clock.Read();
        TimeSpan listened = ListeningTime.Stored(sql);
        (int records, int fresh, int undated) = (0, 0, 0);
        foreach (Upload upload in dump.Uploads)
        {
            Filed filed = sql.FileRecords(logger, upload, clock, isLive: false);
            records += upload.Records.Length;
            fresh += filed.New;
            undated += filed.Undated + (upload.Records.Length - filed.Stored);
            LoggerContact.Note(sql, sql.Logger(logger.Id)!, upload, acknowledged: 0, clock, listened, isLive: false);
        }

        if (undated > 0)
        {
            warn(
                $"logger {logger.Id}: {undated} records could not be dated and are not analysed; "
                    + "set the logger's time, then dump again"
            );
        }

        return $"logger {logger.Id}: {records} records, {fresh} of them new";
    }
}
