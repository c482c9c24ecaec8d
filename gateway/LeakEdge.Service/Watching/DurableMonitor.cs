using LeakEdge.Events;
using LeakEdge.Monitoring;
using LeakEdge.Packs;
using LeakEdge.Service.Publishing;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Watching;

/// <summary>
/// The site's present monitor, with each change to it written in the caller's transaction.
/// If that transaction fails, this object is ahead of the disk and must be thrown away.
/// </summary>
internal sealed class DurableMonitor
{
    private const int HoursBetweenCheckpoints = 24;
    private const int HoursBetweenCheckpointsOfBacklog = 30 * 24;

    private DurableMonitor(SiteSettings settings, MonitorRun run) => (Settings, Run) = (settings, run);

    public SiteSettings Settings { get; }

    public MonitorRun Run { get; private set; }

    public SitePack Pack => Run.Pack;

    public LeakMonitor Monitor => Run.Monitor;

    public static DurableMonitor Load(Database database, SitePack pack, SiteSettings settings)
    {
        var (checkpoint, fed) = database.Read(sql => (sql.ReadCheckpoint(), sql.FedHours()));
        if (checkpoint is null)
        {
            var fresh = new DurableMonitor(settings, new MonitorRun(pack, settings, saved: null));
            database.Write(fresh.Checkpoint);
            return fresh;
        }

        // The hours are fed again as they were the first time, so that new settings change nothing that has been reported.
        var run = new MonitorRun(pack, settings, checkpoint.Saved, checkpoint.Settings);
        var loaded = new DurableMonitor(settings, run);
        fed.ForEach(hour => loaded.Run.Step(hour.Hour, hour.Values));
        List<MonitorEvent> events = loaded.Run.TakeEvents();

        // Another release may draw other conclusions from the same hours.
        if (fed.Count > 0 && !database.Read(sql => sql.AgreesWithLinks(events)))
        {
            const string Why = "this release reads the last hours differently";
            var scope = new ReanalysisScope(fed[0].Hour, fed[0].Hour, run.IdsAtStart, Why);
            database.Write(sql => loaded.Ledger(sql).Reconcile(events, scope));
        }

        if (!checkpoint.Settings.IsSameAs(AnalysisSettings.Of(settings)))
        {
            loaded.Run = new MonitorRun(pack, settings, loaded.Run.Save());
            database.Write(loaded.Checkpoint);
        }

        return loaded;
    }

    /// <summary>A copy to try something on. Throws if the monitor could not go on with that pack.</summary>
    public MonitorRun CopyWith(SitePack pack) => new(pack, Settings, Run.Save());

    public EventLedger Ledger(Sql sql) => new(sql, Pack, Run.NextHour);

    /// <summary>Feeds at most <paramref name="limit"/> hours, and returns the events that are news.</summary>
    public List<MonitorEvent> Feed(Sql sql, DateTimeOffset from, DateTimeOffset until, int limit)
    {
        long[] keys = Run.SensorKeys(sql);
        for (DateTimeOffset next = from; next < until && limit-- > 0; next = Run.NextHour)
        {
            var (hour, values) = MonitorRun.ReadHour(sql, next, until);
            Run.Step(hour, values);
            sql.AddFedHour(hour, values);
            Run.StoreExpectations(sql, hour, keys);
            if (RestorePoints.IsWanted(hour, until))
            {
                Checkpoint(sql);
                sql.KeepCheckpointAsRestorePoint(hour);
                sql.PruneRestorePoints(hour);
            }

            if (Run.AwaitsReview)
            {
                break;
            }
        }

        bool isCatchingUp = Run.NextHour < until;
        if (sql.FedHourCount() >= (isCatchingUp ? HoursBetweenCheckpointsOfBacklog : HoursBetweenCheckpoints))
        {
            Checkpoint(sql);
        }

        LateReadings.NoteAnalysed(sql, Monitor.LastHour);
        List<MonitorEvent> events = Run.TakeEvents();
        List<MonitorEvent> news = Ledger(sql).Publish(events);
        return [.. news, .. DismissLeaksKnownToBeFalse(sql, events)];
    }

    /// <summary>Takes the place of the present monitor, once past hours have been analysed again.</summary>
    public void Adopt(Sql sql, MonitorRun run)
    {
        Run = run;
        Checkpoint(sql);
    }

    public void Checkpoint(Sql sql) => sql.WriteCheckpoint(new Checkpoint(Run.Save(), AnalysisSettings.Of(Settings)));

    /// <summary>A verdict can be older than the monitor's event, as when a restored gateway notices the same leak again.</summary>
    private List<MonitorEvent> DismissLeaksKnownToBeFalse(Sql sql, List<MonitorEvent> events)
    {
        bool IsFalse(LeakEvent leak) =>
            sql.LinkOf(leak.Id) is { } link
            && sql.CrewReports(link.EventId).Exists(each => each.Report.Outcome == CrewOutcome.False);
        List<LeakEvent> leaks =
        [
            .. events.OfType<LeakEvent>().Where(leak => leak is { EndedAt: null, Verdict: null } && IsFalse(leak)),
        ];
        if (leaks.Count == 0)
        {
            return [];
        }

        leaks.ForEach(leak => Run.Apply(new MarkOrder(leak.Id, LeakVerdict.False)));
        Checkpoint(sql);
        return Ledger(sql).Publish(Run.TakeEvents());
    }
}
