using LeakEdge.Analysis.Reviewing;
using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Monitoring;
using LeakEdge.Monitoring.State;
using LeakEdge.Packs;
using LeakEdge.Service.Logging;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Watching;

/// <summary>Feeds the monitor the hours that are due, and carries out the operator's orders. Its process holds the site's lock. Any thread may use it.</summary>
internal sealed class MonitorRunner(Site site)
{
    private const int HoursPerTransaction = 24;

    private static readonly TimeSpan RetryInterval = TimeSpan.FromMinutes(1);

    private readonly Lock _lock = new();
    private readonly Lock _reviewLock = new();
    private readonly ReanalysisBudget _budget = new();
    private DurableMonitor? _monitor;
    private Reanalysis? _reanalysis;
    private long _importServed;
    private string? _problem;
    private long _failedAt;

    public DueHours DueHours { get; } = new(site);

    /// <summary>Null while the file is damaged.</summary>
    public SitePack? Pack { get; private set; }

    /// <summary>Does one bounded piece of work. Returns whether there is more.</summary>
    /// <param name="listened">See <see cref="Clock.ListeningTime"/>.</param>
    public bool Advance(DateTimeOffset now, TimeSpan listened)
    {
        RunReview();
        lock (_lock)
        {
            var (orders, request) = site.Database.Read(sql => (sql.PendingOrders(), ReanalysisRequest.Read(sql)));

            // Orders wait for the past to be analysed again, unless one of them may be what mends the monitor.
            if (orders is [var (number, order), ..] && (request is null || _problem is not null))
            {
                _reanalysis = null;
                CarryOut(number, order, now, listened);
                return true;
            }

            if (_problem is not null && site.Time.GetElapsedTime(_failedAt) < RetryInterval)
            {
                return false;
            }

            try
            {
                if (request is not null)
                {
                    AnalyseAgain(Loaded(), request, now, listened);
                    return true;
                }

                return RequestLateReadings(late => _budget.IsDue(late, listened))
                    || FeedDueHours(Loaded(), now, listened, stopsWaiting: false);
            }
            catch (Exception problem) when (problem is not (StorageException or OutOfMemoryException))
            {
                // Whatever stops the monitor must not stop the collecting.
                NoteStopped(Describe(problem), now);
                return false;
            }
        }
    }

    /// <summary>A sensor's expected value and band for each UTC hour of the day; null until they are learned.</summary>
    public IReadOnlyList<Expectation>? DailyProfile(string sensor)
    {
        lock (_lock)
        {
            int index = _monitor?.Pack.Sensors.ToList().FindIndex(candidate => candidate.Id == sensor) ?? -1;
            return index < 0 ? null : _monitor!.Monitor.DailyProfile(index);
        }
    }

    /// <summary>Before a planned stop, so that a newer program need not feed any hour again.</summary>
    public void Checkpoint()
    {
        lock (_lock)
        {
            if (_monitor is not null && site.Database.Read(sql => sql.FedHourCount()) > 0)
            {
                Commit(_monitor.Checkpoint);
            }
        }
    }

    private static string Describe(Exception problem) =>
        problem is InputException or IOException or UnauthorizedAccessException
            ? problem.Message
            : $"{problem.GetType().Name}: {problem.Message}";

    /// <summary>Outside the lock, which loggers' calls also need.</summary>
    private void RunReview()
    {
        lock (_reviewLock)
        {
            ModelReview? review;
            lock (_lock)
            {
                review = _reanalysis is null ? _monitor?.Run.MakeRoomForReview() : _reanalysis.MakeRoomForReview();
            }

            try
            {
                review?.Run();
            }
            catch (Exception problem) when (problem is not OutOfMemoryException)
            {
                // The next step tries it again, and its failure is reported like any other of the monitor.
            }
        }
    }

    private void NoteStopped(string problem, DateTimeOffset now)
    {
        (_monitor, _problem, _failedAt) = (null, problem, site.Time.GetTimestamp());
        string summary = $"No leak can be found until this is mended, though readings are still collected: {problem}";
        site.Database.Write(sql =>
        {
            (MonitorStatus.Read(sql) with { Problem = problem }).Save(sql);
            sql.SetAlert(AlertKind.MonitorStopped, "", summary, now);
        });
    }

    private DurableMonitor Loaded()
    {
        if (_monitor is null)
        {
            _reanalysis = null;
            Pack = _problem is null && Pack is not null ? Pack : PackFile.Read(site.Folder.Pack);
            _monitor = DurableMonitor.Load(site.Database, Pack, site.Settings);
        }

        return _monitor;
    }

    /// <summary>Returns whether there are late readings whose turn has come.</summary>
    private bool RequestLateReadings(Func<LateReadings?, bool> isDue)
    {
        SitePack pack = Loaded().Pack;
        bool IsInPack(string sensor) => pack.IndexOfSensor(sensor) >= 0;

        LateReadings? late = site.Database.Read(sql => LateReadings.Read(sql, IsInPack));
        if (late is null && site.Database.Read(sql => LateReadings.Read(sql, _ => true)) is not null)
        {
            site.Database.Write(sql => LateReadings.ClearUnless(sql, IsInPack));
        }

        if (!isDue(late) || late is null)
        {
            return false;
        }

        site.Database.Write(new ReanalysisRequest(late.FirstHour, "readings that came late do not bear it out").Save);
        return true;
    }

    private void AnalyseAgain(DurableMonitor monitor, ReanalysisRequest request, DateTimeOffset now, TimeSpan listened)
    {
        Commit(sql =>
        {
            _reanalysis ??= BeginReanalysis(sql, monitor, request, listened);
            _reanalysis?.Continue(sql, HoursPerTransaction);
            if (_reanalysis is { HasCaughtUp: false })
            {
                request.NoteProgress(sql, _reanalysis.ShareDone);
                return [];
            }

            List<MonitorEvent> news = _reanalysis?.Finish(sql) ?? [];
            _reanalysis = null;
            ReanalysisRequest.Clear(sql);
            SaveStatus(sql, monitor.Monitor, now);
            return news;
        });
    }

    /// <summary>Null if there is no earlier state to go back to.</summary>
    private Reanalysis? BeginReanalysis(Sql sql, DurableMonitor monitor, ReanalysisRequest request, TimeSpan listened)
    {
        int retentionDays = site.Settings.RetentionDays;
        ReanalysisPlan? plan = monitor.Monitor.LastHour is { } last
            ? ReanalysisPlan.For(sql, request.ChangedFrom, last, retentionDays)
            : null;
        if (plan is null)
        {
            return null;
        }

        var reanalysis = new Reanalysis(sql, monitor, request, plan);
        _budget.Spend(reanalysis.HourCount, listened);
        site.Log.Note($"analysing the last {reanalysis.HourCount} hours again");
        return reanalysis;
    }

    /// <summary>Returns whether more hours are due than were fed.</summary>
    private bool FeedDueHours(DurableMonitor monitor, DateTimeOffset now, TimeSpan listened, bool stopsWaiting)
    {
        Progress stored = site.Database.Read(Progress.Read);
        DateTimeOffset? next = monitor.Monitor.LastHour?.AddHours(1) ?? stored.OldestHour;
        DateTimeOffset? until = next is null
            ? null
            : DueHours.Release(monitor.Pack, next.Value, stored.FirstFed, stored.Reported, now, listened, stopsWaiting);

        HourGate gate = DueHours.Gate;
        bool hasRecovered = _problem is not null || stored.Status.Problem is not null;
        bool isGateSaved =
            gate.Deadlines.SequenceEqual(stored.Deadlines) && gate.WaitingFor.SequenceEqual(stored.Status.WaitingFor);
        if (until > next || hasRecovered || !isGateSaved)
        {
            Commit(sql =>
            {
                List<MonitorEvent> news = [];
                if (until > next)
                {
                    news = monitor.Feed(sql, next.Value, until.Value, HoursPerTransaction);
                    sql.SetState(ReanalysisPlan.FirstHourState, stored.FirstFed ?? next);
                }

                sql.SetState(DueHours.DeadlinesState, gate.Deadlines);
                SaveStatus(sql, monitor.Monitor, now);
                return news;
            });
        }

        return until > monitor.Monitor.LastHour?.AddHours(1);
    }

    private void CarryOut(long number, Order order, DateTimeOffset now, TimeSpan listened)
    {
        try
        {
            switch (order)
            {
                case CatchUpOrder when _importServed != number:
                    // Someone is waiting for this import, so its late readings do not wait for the budget.
                    _importServed = number;
                    RequestLateReadings(_ => true);
                    break;
                case CatchUpOrder catchUp:
                    if (!FeedDueHours(Loaded(), now, listened, catchUp.StopsWaiting))
                    {
                        site.Database.Write(sql => sql.Finish(number));
                    }

                    break;
                case SwapPackOrder swap:
                    SwapPack(swap, now);
                    site.Database.Write(sql => sql.Finish(number));
                    break;
                default:
                    Change(number, order, now);
                    break;
            }
        }
        catch (Exception problem) when (problem is not (StorageException or OutOfMemoryException))
        {
            _monitor = null;
            site.Database.Write(sql => sql.Finish(number, Describe(problem)));
        }
    }

    private void Change(long number, Order order, DateTimeOffset now)
    {
        DurableMonitor durable = Loaded();
        Commit(sql =>
        {
            List<MonitorEvent> news = new OrderHandler(sql, durable, number, now).CarryOut(order);
            SaveStatus(sql, durable.Monitor, now);
            sql.Finish(number);
            return news;
        });
    }

    /// <summary>A checkpoint loads with either pack, so a power cut at any point leaves the old one or the new one in force.</summary>
    private void SwapPack(SwapPackOrder order, DateTimeOffset now)
    {
        string staged = Path.Combine(site.Folder.Root, order.StagedName);
        if (!File.Exists(staged) && PackFile.Read(site.Folder.Pack).Id == order.PackId)
        {
            return;
        }

        SitePack pack = PackFile.Read(staged);
        if (TryLoad() is { } old)
        {
            old.CopyWith(pack);
            Commit(old.Checkpoint);
            DurableFile.Copy(site.Folder.Pack, site.Folder.Pack + ".previous");
        }

        DurableFile.Replace(staged, site.Folder.Pack);
        (Pack, _monitor, _problem) = (pack, null, null);
        LeakMonitor monitor = Loaded().Monitor;
        Commit(sql => SaveStatus(sql, monitor, now));
        site.Log.Note($"pack {pack.Id} is now in use");

        DurableMonitor? TryLoad()
        {
            try
            {
                return Loaded();
            }
            catch (Exception problem) when (problem is InputException or FileNotFoundException)
            {
                return null;
            }
        }
    }

    private void SaveStatus(Sql sql, LeakMonitor monitor, DateTimeOffset now)
    {
        IReadOnlyList<string> awaited = DueHours.Gate.WaitingFor;
        new MonitorStatus(monitor.LastHour, monitor.IsWatching, monitor.LearningProgress, awaited, null).Save(sql);
        sql.SetAlert(AlertKind.MonitorStopped, "", summary: null, now);
        _problem = null;
    }

    /// <summary>If the transaction fails, the monitor is ahead of the disk, and so is loaded anew.</summary>
    private void Commit(Action<Sql> changes)
    {
        try
        {
            site.Database.Write(changes);
        }
        catch
        {
            _monitor = null;
            throw;
        }
    }

    /// <param name="changes">Returns the events that are news. They are logged once they are on the disk.</param>
    private void Commit(Func<Sql, List<MonitorEvent>> changes)
    {
        List<MonitorEvent> news = [];
        Commit(sql => news.AddRange(changes(sql)));
        news.ForEach(monitorEvent => site.Log.Note($"{monitorEvent.Id}: {monitorEvent.Summary}"));
    }

    /// <summary>How far the readings and the monitor have come, by the database.</summary>
    /// <param name="FirstFed">The first hour that the monitor ever had.</param>
    private sealed record Progress(
        DateTimeOffset? OldestHour,
        DateTimeOffset? FirstFed,
        Dictionary<string, DateTimeOffset> Reported,
        MonitorStatus Status,
        Deadline[] Deadlines
    )
    {
        public static Progress Read(Sql sql) =>
            new(
                sql.FirstHourFrom(DateTimeOffset.MinValue),
                sql.State<DateTimeOffset?>(ReanalysisPlan.FirstHourState),
                sql.ReportedUntil(),
                MonitorStatus.Read(sql),
                sql.State<Deadline[]>(DueHours.DeadlinesState) ?? []
            );
    }
}
