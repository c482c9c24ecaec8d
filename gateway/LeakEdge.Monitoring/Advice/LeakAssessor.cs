using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Monitoring.Baseline;
using LeakEdge.Monitoring.Detection;
using LeakEdge.Monitoring.State;
using LeakEdge.Monitoring.Tracking;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Advice;

/// <summary>Gathers what <see cref="CrewAdvicePolicy"/> needs to know of a leak.</summary>
/// <param name="customers">The junctions where large customers are declared to draw.</param>
internal sealed class LeakAssessor(SiteContext site, MonitorState state, IReadOnlyList<string> customers)
{
    /// <summary>The inflow is erratic if over a third of so many last hours were outliers.</summary>
    private const int CheckedHours = 6;

    /// <summary>An hour that the filter weighs by less is an outlier.</summary>
    private const double OutlierWeight = 0.2;

    private readonly string[] _customerPipes = [.. customers.SelectMany(junction => PipesAt(site.Pack, junction))];

    private SitePack Pack => site.Pack;

    private MonitorTuning Tuning => site.Tuning;

    private int Now => state.LastHour ?? 0;

    public LeakAssessment Assess(CauseReview review, LeakLocation location, Residuals residuals)
    {
        Cause cause = review.Cause;
        double flowM3s = state.Findings.Causes.TotalAt(cause.Id, Now);
        bool isUnsteady = IsInflowErratic(cause, residuals) || HasFallenBack(cause);
        return new LeakAssessment
        {
            CanBePlaced = CanBePlaced(residuals),
            ZSquared = review.Diagnosis.ZSquared,
            InflowSalience = review.Diagnosis.InflowSalience,
            LeakProbability = review.Diagnosis.NewLeak.Probability,
            NearbyProbability = location.NearbyProbability,
            FlowM3s = flowM3s,
            FlowShare = flowM3s / residuals.Layout.MeanInflowM3s,
            AgeHours = Now + 1 - cause.Start,
            HoursSinceNoticed = Now - cause.NoticedHour,
            Steadiness = isUnsteady ? Steadiness.None : review.Steadiness ?? Steadiness.Even,
            IsBurst = IsBurst(cause, flowM3s, residuals),
            IsGrowing = cause.IsGrowing || review.Steadiness?.RecentShare > Tuning.RisingShare,
            IsNearCustomer = IsNearCustomer(location.Pipe),
            IsBeingSearched = IsBeingSearched(location.Pipe),
        };
    }

    private static IEnumerable<string> PipesAt(SitePack pack, string junction)
    {
        int node = pack.Network.FindNode(junction);
        return node < 0
            ? throw new InputException($"the model has no junction {UserText.Quote(junction)} for that customer")
            : pack.Network.LinksAt(node).ToArray().Select(pack.Pipes.Id);
    }

    private bool CanBePlaced(Residuals residuals) => residuals.Space.ModeCount > 0 && Pack.HasModel;

    private bool IsNearCustomer(string pipe)
    {
        var seen = state.Events.OfType<CustomerEvent>().Where(customer => customer.EndedAt is null);
        return _customerPipes
            .Concat(seen.Select(customer => customer.Pipe))
            .Any(other => Pack.Pipes.AreNear(pipe, other));
    }

    private bool IsBeingSearched(string pipe)
    {
        var searches = state.Events.OfType<LeakEvent>().Where(leak => leak.Status == LeakStatus.Located);
        return searches.Any(leak => leak.SearchArea.Contains(pipe) && Pack.Pipes.AreNear(leak.Pipe!, pipe));
    }

    /// <summary>A review sees a leak with its later declines taken off, so those are looked for here.</summary>
    private bool HasFallenBack(Cause cause)
    {
        double allowedFall = (1 - Tuning.SteadyShare) * cause.Rise.Amount;
        return state.Findings.Causes.Any(other => other.ParentId == cause.Id && other.Rise.Amount < -allowedFall);
    }

    /// <summary>With the leak taken off, the inflow of its last hours should be as usual. A meter that reads nonsense is not.</summary>
    private bool IsInflowErratic(Cause cause, Residuals residuals)
    {
        History history = site.History;
        int firstHour = Math.Max(cause.Start + 1, Now + 1 - CheckedHours);
        int firstRow = Math.Clamp(firstHour - history.First, 0, history.Count);
        double[] weights = residuals.Inflow.OutlierWeights[firstRow..history.Count];
        return 3 * weights.Count(weight => weight < OutlierWeight) > weights.Length;
    }

    private bool IsBurst(Cause cause, double flowM3s, Residuals residuals)
    {
        bool isLarge = flowM3s > residuals.LeastBurstM3s;
        bool hasSureCourse = cause.Rise.IsStep || Now - cause.Start >= Hours.Day;
        return isLarge
            && hasSureCourse
            && (CanBePlaced(residuals) || flowM3s > LeastMeterOnlyBurstM3s(cause, residuals));
    }

    /// <summary>Where pressures cannot confirm it, a burst must also be well above any surge, and any hour's change in demand.</summary>
    private double LeastMeterOnlyBurstM3s(Cause cause, Residuals residuals)
    {
        double[] profile = residuals.Layout.InflowProfileM3s;
        double surge = profile.Zip(profile.Skip(1), (before, after) => Math.Abs(after - before)).Max();
        var corrector = new HourCorrector(site, residuals.Layout, state.Findings with { Causes = [] });
        var corrected = new CorrectedHour(Pack);
        for (int hour = site.History.First; hour < cause.Start - 1; hour++)
        {
            if (corrector.Correct(hour, corrected))
            {
                surge = Math.Max(surge, corrected.InflowM3s - profile[corrected.HourOfWeek]);
            }
        }

        return Math.Max(Tuning.MeterOnlyBurstShare * residuals.Layout.MeanInflowM3s, Tuning.SurgeMargin * surge);
    }
}
