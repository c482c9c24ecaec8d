using LeakEdge.Events;
using LeakEdge.Methods;
using LeakEdge.Methods.Observing;
using LeakEdge.Monitoring.Baseline;
using LeakEdge.Monitoring.Detection;
using LeakEdge.Monitoring.State;
using LeakEdge.Monitoring.Tracking;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Advice;

/// <summary>Opens and updates the events of leaks, and applies the crew policy.</summary>
internal sealed class LeakReporter(SiteContext site, MonitorState state, EventBook book, MonitorOptions options)
{
    /// <summary>A leak of which less passes the inflow meters is partly fed from elsewhere, and is not scaled by them.</summary>
    private const double LeastMeteredShare = 0.6;

    private readonly Locator? _otherMethod = LookupMethods.Find(options.Method, site.Pack);
    private readonly LeakAssessor _assessor = new(site, state, options.Customers);

    private SitePack Pack => site.Pack;

    private int Now => state.LastHour ?? 0;

    public void Report(CauseReview review, Residuals residuals)
    {
        (Cause cause, Diagnosis diagnosis, _) = review;
        var told = book.Of(cause) as LeakEvent;
        LeakLocation own = Locate(review);
        LeakAssessment assessment = _assessor.Assess(review, own, residuals);
        if (told is null && !CrewAdvicePolicy.IsWorthTelling(assessment, site.Tuning))
        {
            return;
        }

        var explainer = new Explainer(site, residuals, cause);
        LeakLocation location = LocateByOtherMethod(explainer) ?? own;
        Reasons reasons = explainer.Explain(diagnosis, location, state.EventIds);
        LeakEvent leak = told is null
            ? Open(cause, location, reasons)
            : told with
            {
                Latest = location,
                Reasons = reasons,
            };
        leak = Current(leak, cause);
        if (leak.LocatedAt is null)
        {
            WaitReason? reason = CrewAdvicePolicy.WhyWait(assessment, site.Tuning, options.LeastCrewProbability);
            leak = reason is null ? Advise(leak) : leak with { Waiting = EventSummaries.Waiting(reason.Value, Pack) };
        }

        book.Put(cause, EventSummaries.Summarised(leak, Pack), told is null || IsNews(told, leak));
    }

    public bool HasResized(LeakEvent told, LeakEvent leak) =>
        Math.Abs(leak.Latest.FlowLps - told.Latest.FlowLps) > site.Tuning.ResizeNewsShare * told.Latest.FlowLps;

    /// <summary>The event with the figures that change by the hour brought up to date.</summary>
    public LeakEvent Current(LeakEvent leak, Cause cause)
    {
        // A decline that may yet prove to be the repair is not shown until it is settled.
        IEnumerable<Cause> changes = state.Findings.Causes.Where(other => other.ParentId == cause.Id);
        Cause[] family = [.. changes.Where(change => change.IsSettled || change.Rise.Amount > 0), cause];
        int last = Math.Min(Now, (cause.End ?? int.MaxValue) - 1);
        double share = site.Effects.Of(cause.Origin).InflowShare;

        // Signatures are for the flow at the model's usual pressure; at the site's own, the inflow shows what that comes to.
        double scale = share > LeastMeteredShare ? share : 1;
        double lostM3 = 0;
        for (int hour = cause.Start; hour <= last; hour++)
        {
            lostM3 += scale * Math.Max(0, family.TotalAt(cause.Id, hour)) * Hours.Seconds;
        }

        double flowLps = Math.Round(1000 * scale * Math.Max(0, family.TotalAt(cause.Id, last)), 2);
        return leak with
        {
            StartedAt = Hours.TimeOf(cause.Start),
            FlowLps = leak.LocatedAt is null ? flowLps : leak.FlowLps,
            Latest = leak.Latest with { FlowLps = flowLps },
            WaterLostM3 = Math.Round(lostM3),
            Growing = family.TotalAt(cause.Id, Now + 1) > family.TotalAt(cause.Id, Now),
        };
    }

    private LeakEvent Open(Cause cause, LeakLocation location, Reasons reasons) =>
        new()
        {
            Id = book.NewId("leak", Now),
            Summary = "",
            StartedAt = Hours.TimeOf(cause.Start),
            DetectedAt = Hours.TimeOf(Now + 1),
            Status = LeakStatus.Suspected,
            FlowLps = 0,
            Latest = location,
            Reasons = reasons,
        };

    private LeakEvent Advise(LeakEvent leak) =>
        leak with
        {
            Status = LeakStatus.Located,
            LocatedAt = Hours.TimeOf(Now + 1),
            Pipe = leak.Latest.Pipe,
            SearchArea = leak.Latest.SearchArea,
            SearchLengthM = leak.Latest.SearchLengthM,
            NearbyProbability = leak.Latest.NearbyProbability,
            Waiting = null,
        };

    /// <summary>The monitor's own place. Its chance includes that of there being a leak at all.</summary>
    private LeakLocation Locate(CauseReview review)
    {
        Diagnosis diagnosis = review.Diagnosis;
        IReadOnlyList<RankedPipe> ranking = Pack.Pipes.Spread(diagnosis.GroupProbabilities, diagnosis.GroupFlowsM3s);
        LeakLocation place = Pack.Pipes.Locate(ranking);
        double chance = StatedChance.Of(place.NearbyProbability, review, site.Tuning);
        return place with { NearbyProbability = chance };
    }

    /// <summary>Null unless the site has chosen a published method, and that has an answer.</summary>
    private LeakLocation? LocateByOtherMethod(Explainer explainer)
    {
        if (_otherMethod is null || explainer.Observe() is not { } observation)
        {
            return null;
        }

        IReadOnlyList<RankedPipe> ranking = _otherMethod(observation);
        return ranking.Count > 0 ? Pack.Pipes.Locate(ranking) : null;
    }

    private bool IsNews(LeakEvent told, LeakEvent leak)
    {
        bool hasMoved = leak.LocatedAt is not null && !Pack.Pipes.AreNear(told.Latest.Pipe, leak.Latest.Pipe);
        return told.Status != leak.Status || told.Waiting != leak.Waiting || hasMoved || HasResized(told, leak);
    }
}
