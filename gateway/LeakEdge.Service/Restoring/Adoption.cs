using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Service.Logging;
using LeakEdge.Service.Publishing;
using LeakEdge.Service.Storage;
using LeakEdge.Service.Watching;

namespace LeakEdge.Service.Restoring;

/// <summary>
/// Takes over the events that an earlier gateway of this site published after the backup, in the caller's transaction.
/// Each goes on under its id once the monitor has it too, and is ended if the readings do not bear it out.
/// </summary>
internal sealed class Adoption(Sql sql, DateTimeOffset now)
{
    /// <summary>An end is noticed some days after it happened.</summary>
    private static readonly TimeSpan Hindsight = TimeSpan.FromDays(3);

    private static readonly TimeSpan LongestWait = TimeSpan.FromDays(14);

    /// <summary>The hours of readings in which the monitor should have noticed an event, if it is real.</summary>
    private const int HoursToConfirm = 7 * 24;

    private const int LongestId = 100;

    /// <summary>Returns how many events were news to this gateway. What is no event or alert is passed over.</summary>
    /// <param name="messages">Each with the part of its topic that follows the site's name.</param>
    public int Take(IReadOnlyList<(string Topic, string Payload)> messages)
    {
        foreach (Alert alert in Parse<Alert>(messages, "alerts/").Where(alert => IsId(alert.Id)))
        {
            sql.InheritAlert(alert, now);
        }

        IEnumerable<MonitorEvent> sent = Parse<MonitorEvent>(messages, "events/").Where(earlier => IsId(earlier.Id));
        List<MonitorEvent> upstream = [.. sent.GroupBy(earlier => earlier.Id).Select(HighestRevision)];
        List<MonitorEvent> news = upstream.FindAll(earlier =>
            !(sql.Event(earlier.Id)?.Event.Revision >= earlier.Revision)
        );
        List<MonitorEvent> unknowns = news.FindAll(earlier => sql.Event(earlier.Id) is null);
        List<MonitorEvent> duplicates = OwnEventsSinceBackup()
            .FindAll(own => !news.Exists(earlier => earlier.Id == own.Id));
        upstream.Except(news).OfType<LeakEvent>().ToList().ForEach(CompleteOwn);
        news.ForEach(Store);
        foreach (var (unknown, duplicate) in EventMatching.Pair(unknowns, duplicates))
        {
            Merge(unknown, duplicate);
        }

        return news.Count;
    }

    /// <summary>Ends the inherited events that the monitor has had time to notice, and has not.</summary>
    public void EndUnconfirmed(EventLedger ledger, DateTimeOffset present)
    {
        const string Why = "an earlier gateway reported it, and the readings that the restored one has do not show it";
        foreach (InheritedEvent inherited in sql.InheritedEvents().Where(each => sql.MonitorIdOf(each.Id) is null))
        {
            long? hours = sql.Integer(
                "SELECT count(DISTINCT hour) FROM hours WHERE hour >= $1 AND hour < $2 AND measured IS NOT NULL",
                inherited.KnownUntil,
                present
            );
            if (hours >= HoursToConfirm || now - inherited.TakenAt >= LongestWait)
            {
                sql.SettleInheritance(inherited.Id);
                if (sql.Event(inherited.Id)?.Event is { EndedAt: null } open)
                {
                    ledger.Withdraw(open, Why);
                }
            }
        }
    }

    private static MonitorEvent HighestRevision(IEnumerable<MonitorEvent> copies) =>
        copies.MaxBy(copy => copy.Revision)!;

    private static bool IsId(string? id) =>
        id is { Length: > 0 and <= LongestId }
        && id.All(character => char.IsAsciiLetterOrDigit(character) || character == '-');

    private static IEnumerable<T> Parse<T>(IReadOnlyList<(string Topic, string Payload)> messages, string prefix)
        where T : class
    {
        var strict = new JsonSerializerOptions(EventJson.Options)
        {
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
        };
        return messages
            .Where(message => message.Topic.StartsWith(prefix, StringComparison.Ordinal))
            .Select(message => Read(message.Payload))
            .OfType<T>();

        T? Read(string payload)
        {
            try
            {
                return JsonSerializer.Deserialize<T>(payload, strict);
            }
            catch (Exception problem)
                when (problem is JsonException or NotSupportedException or FormatException or InvalidOperationException)
            {
                return null;
            }
        }
    }

    private List<MonitorEvent> OwnEventsSinceBackup()
    {
        DateTimeOffset since = Restoration.Read(sql)?.LastAnalysed ?? DateTimeOffset.MinValue;
        return sql.Events()
            .ConvertAll(stored => stored.Event)
            .FindAll(own => own.DetectedAt > since && sql.MonitorIdOf(own.Id) is not null);
    }

    private void Store(MonitorEvent earlier)
    {
        // Two analyses can give one id to different events. Ours then gets another when the monitor next tells of it.
        if (sql.Event(earlier.Id)?.Event is { } own && EventMatching.Pair([earlier], [own]).Count == 0)
        {
            sql.Unlink(earlier.Id);
        }

        sql.SaveEvent(earlier);
        Unqueue(earlier.Id);
        DateTimeOffset?[] times = [earlier.DetectedAt, (earlier as LeakEvent)?.LocatedAt, earlier.EndedAt + Hindsight];
        sql.Inherit(new InheritedEvent(earlier.Id, times.Max()!.Value, now));
        if (earlier is LeakEvent leak)
        {
            RepeatReports(leak);
        }
    }

    /// <summary>
    /// This gateway has gone on with the same leak meanwhile. The earlier one's advice came first, and its crews'
    /// reports are news.
    /// </summary>
    private void CompleteOwn(LeakEvent earlier)
    {
        var own = sql.Event(earlier.Id)?.Event as LeakEvent;
        if (own is null || own.Revision == earlier.Revision || EventMatching.Pair([earlier], [own]).Count == 0)
        {
            return;
        }

        if (earlier.LocatedAt is not null && (earlier.LocatedAt, earlier.Pipe) != (own.LocatedAt, own.Pipe))
        {
            sql.SaveEvent(LeakAdvice.WithAdviceOf(earlier, own) with { Revision = own.Revision + 1 });
        }

        if (!sql.HasHadCrewReports(earlier.Id))
        {
            RepeatReports(earlier);
        }
    }

    /// <summary>As orders, so that the monitor hears of the verdicts too.</summary>
    private void RepeatReports(LeakEvent leak)
    {
        List<CrewReport> known = sql.CrewReports(leak.Id).ConvertAll(each => each.Report);
        foreach (CrewReport report in leak.CrewReports ?? ReportsImpliedBy(leak.Verdict))
        {
            if (!known.Exists(own => (own.Outcome, own.At) == (report.Outcome, report.At)))
            {
                sql.AddOrder(OrderFor(leak.Id, report), now);
            }
        }
    }

    /// <summary>The first release sent a verdict with no report.</summary>
    private CrewReport[] ReportsImpliedBy(LeakVerdict? verdict) =>
        verdict is null ? [] : [new(verdict == LeakVerdict.Found ? CrewOutcome.Found : CrewOutcome.False, now)];

    private static CrewOrder OrderFor(string leakId, CrewReport report)
    {
        string? pipe = report.Pipes.Count > 0 ? report.Pipes[0] : null;
        CrewOrder order = report.Outcome switch
        {
            CrewOutcome.NothingFound => new SearchedOrder(leakId) { Pipes = report.Pipes },
            CrewOutcome.False => new MarkOrder(leakId, LeakVerdict.False),
            _ => new MarkOrder(leakId, LeakVerdict.Found) { Pipe = pipe, FlowLps = report.FlowLps },
        };
        return order with { SearchedM = report.SearchedM, Note = report.Note, By = report.By, ReportedAt = report.At };
    }

    /// <summary>The monitor's event goes on under the id that the control room knew first.</summary>
    private void Merge(MonitorEvent adopted, MonitorEvent duplicate)
    {
        EventLink link = sql.LinkOf(sql.MonitorIdOf(duplicate.Id)!)!;
        sql.SaveLink(link with { EventId = adopted.Id });
        string summary = $"Withdrawn: it is the same as {adopted.Id}.";
        MonitorEvent ended = duplicate with
        {
            Revision = duplicate.Revision + 1,
            EndedAt = duplicate.EndedAt ?? duplicate.DetectedAt,
            Summary = summary,
        };
        sql.SaveEvent(ended is LeakEvent leak ? leak with { Status = LeakStatus.Dismissed, WaterLostM3 = 0 } : ended);
        if (duplicate.EndedAt is not null)
        {
            // The monitor will not tell of it again.
            sql.SettleInheritance(adopted.Id);
            sql.SaveEvent(duplicate with { Id = adopted.Id, Revision = adopted.Revision + 1 });
        }
    }

    private void Unqueue(string id) => sql.Execute("DELETE FROM outbox WHERE subject = $1", "events/" + id);
}
