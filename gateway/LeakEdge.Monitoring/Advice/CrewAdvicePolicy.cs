using LeakEdge.Monitoring.Detection;
using LeakEdge.Monitoring.State;

namespace LeakEdge.Monitoring.Advice;

/// <summary>Why no crew is advised yet.</summary>
internal enum WaitReason
{
    NoLoggers,
    MayBeNoise,
    MayBeSomethingElse,
    TooSmall,
    TooYoung,
    NotSteady,
    AlreadySearched,
    PlaceUnsure,
}

/// <summary>All that the advice on one leak depends on.</summary>
internal sealed record LeakAssessment
{
    /// <summary>Whether any sensor besides the inlet's meter is in use.</summary>
    public required bool CanBePlaced { get; init; }

    /// <summary>How far it stands out from the noise.</summary>
    public required double ZSquared { get; init; }

    /// <summary>The same for the inflow alone, which is enough to tell of a leak but not to place it.</summary>
    public double InflowSalience { get; init; }

    /// <summary>That it is a new leak, against the other explanations.</summary>
    public required double LeakProbability { get; init; }

    /// <summary>That it is a leak, and within a walk of the named pipe.</summary>
    public required double NearbyProbability { get; init; }

    public double FlowM3s { get; init; }

    /// <summary>Its flow over the district's mean inflow.</summary>
    public required double FlowShare { get; init; }

    public required int AgeHours { get; init; }

    public required int HoursSinceNoticed { get; init; }

    public Steadiness Steadiness { get; init; } = Steadiness.Even;

    /// <summary>It is too large to wait a day for: no customer or hot day has ever drawn so much here.</summary>
    public bool IsBurst { get; init; }

    public bool IsGrowing { get; init; }

    /// <summary>A large customer is declared or has been seen within a walk of it.</summary>
    public bool IsNearCustomer { get; init; }

    /// <summary>It lies in the search area of another leak that is open.</summary>
    public bool IsBeingSearched { get; init; }
}

/// <summary>When to tell of a leak, and when to send a crew.</summary>
internal static class CrewAdvicePolicy
{
    public static bool IsWorthTelling(LeakAssessment leak, MonitorTuning tuning)
    {
        bool isImplausible =
            leak.LeakProbability < tuning.SuspectedProbability || leak.FlowShare < tuning.LeastLeakShare;
        if (isImplausible || !IsSteady(leak, tuning))
        {
            return false;
        }

        bool isSure = leak.CanBePlaced && leak.ZSquared >= tuning.SureZSquared;
        int leastHours = leak.IsNearCustomer ? tuning.NearCustomerSuspectedHours : tuning.SuspectedHours;

        // A slow rise of the inflow alone is the season.
        bool isStepInInflow =
            leak.InflowSalience >= tuning.SureZSquared
            && !leak.IsGrowing
            && leak.FlowShare >= tuning.MeterOnlyLeastShare;
        bool hasLasted =
            (isSure && leak.AgeHours >= leastHours) || (isStepInInflow && leak.AgeHours >= tuning.MeterOnlyHours);
        bool isGreat = leak.FlowShare > tuning.GreatBurstShare || leak.FlowM3s > tuning.GreatBurstM3s;
        int burstHours = isGreat ? tuning.GreatBurstHours : tuning.BurstHours;
        bool isClearBurst = leak.IsBurst && leak.AgeHours >= burstHours;
        return isClearBurst || (hasLasted && leak.HoursSinceNoticed > 0);
    }

    /// <summary>The first reason to wait that applies. Null if a crew should go.</summary>
    /// <param name="leastProbability">The utility's own floor for the chance of finding it, if it has set one.</param>
    public static WaitReason? WhyWait(LeakAssessment leak, MonitorTuning tuning, double? leastProbability = null)
    {
        double neededProbability = NeededProbability(leak, tuning, leastProbability ?? tuning.LeastCrewProbability);
        return leak switch
        {
            { CanBePlaced: false } => WaitReason.NoLoggers,
            _ when leak.ZSquared < tuning.CrewZSquared => WaitReason.MayBeNoise,
            _ when leak.LeakProbability < tuning.CrewLeakProbability => WaitReason.MayBeSomethingElse,
            _ when leak.FlowShare < tuning.LeastLeakShare => WaitReason.TooSmall,
            _ when leak.AgeHours < LeastAgeHours(leak, tuning) => WaitReason.TooYoung,
            _ when NeedsSecondLook(leak, tuning) => WaitReason.TooYoung,
            _ when !IsSteady(leak, tuning) => WaitReason.NotSteady,
            { IsBeingSearched: true, IsGrowing: true } => WaitReason.AlreadySearched,
            _ when leak.NearbyProbability < neededProbability => WaitReason.PlaceUnsure,
            _ => null,
        };
    }

    /// <summary>Waiting sharpens the place at first, and then hardly at all, so the bar falls to its floor in a few days.</summary>
    public static double NeededProbability(LeakAssessment leak, MonitorTuning tuning, double floor)
    {
        int unnoticedHours = leak.AgeHours - leak.HoursSinceNoticed;
        double patienceHours = leak.IsBurst
            ? tuning.BurstPatienceHours
            : Math.Max(tuning.PatienceHours, unnoticedHours / tuning.PatienceDelayDivisor);
        double fall = tuning.CrewProbabilityFall * leak.HoursSinceNoticed / patienceHours;
        return Math.Max(floor, tuning.FirstCrewProbability - fall);
    }

    private static int LeastAgeHours(LeakAssessment leak, MonitorTuning tuning) =>
        leak switch
        {
            { IsBurst: true } => tuning.BurstCrewHours,
            { IsGrowing: true } => tuning.GrowingCrewHours,
            { IsNearCustomer: true } => tuning.NearCustomerCrewHours,
            _ => tuning.CrewHours,
        };

    private static bool NeedsSecondLook(LeakAssessment leak, MonitorTuning tuning)
    {
        int watchedHours = Math.Max(tuning.SecondLookHours, leak.AgeHours / tuning.SecondLookAgeDivisor);
        return !leak.IsBurst && leak.HoursSinceNoticed < watchedHours;
    }

    private static bool IsSteady(LeakAssessment leak, MonitorTuning tuning) =>
        leak.Steadiness.LeastShare >= tuning.SteadyShare
        && leak.Steadiness.RecentShare >= (leak.IsBurst ? tuning.BurstRecentShare : tuning.RecentShare);
}
