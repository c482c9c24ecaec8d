using LeakEdge.Monitoring.Advice;
using LeakEdge.Monitoring.Detection;
using LeakEdge.Monitoring.State;

namespace LeakEdge.Analysis.Tests.Monitoring;

public class CrewAdvicePolicyTests
{
    private static readonly MonitorTuning Tuning = MonitorTuning.Default;

    private static readonly LeakAssessment Clear = new()
    {
        CanBePlaced = true,
        ZSquared = 300,
        LeakProbability = 0.99,
        NearbyProbability = 0.95,
        FlowShare = 0.05,
        AgeHours = 30,
        HoursSinceNoticed = 26,
    };

    [Fact]
    public void Each_doubt_has_its_own_reason_and_a_clear_leak_has_none()
    {
        (LeakAssessment Leak, WaitReason? Reason)[] cases =
        [
            (Clear, null),
            (Clear with { CanBePlaced = false }, WaitReason.NoLoggers),
            (Clear with { ZSquared = 20 }, WaitReason.MayBeNoise),
            (Clear with { LeakProbability = 0.6 }, WaitReason.MayBeSomethingElse),
            (Clear with { FlowShare = 0.002 }, WaitReason.TooSmall),
            (Clear with { AgeHours = 8, HoursSinceNoticed = 6 }, WaitReason.TooYoung),
            (Clear with { AgeHours = 8, HoursSinceNoticed = 6, IsBurst = true }, null),
            (Clear with { IsNearCustomer = true }, WaitReason.TooYoung),
            (Clear with { Steadiness = new(0.2, 1) }, WaitReason.NotSteady),
            (Clear with { Steadiness = new(1, 0.1) }, WaitReason.NotSteady),
            (Clear with { AgeHours = 100, IsGrowing = true, IsBeingSearched = true }, WaitReason.AlreadySearched),
            (Clear with { NearbyProbability = 0.3 }, WaitReason.PlaceUnsure),
        ];

        Assert.All(cases, known => Assert.Equal(known.Reason, CrewAdvicePolicy.WhyWait(known.Leak, Tuning)));
        Assert.Equal(Enum.GetValues<WaitReason>(), cases.Select(known => known.Reason).OfType<WaitReason>().Distinct());
    }

    [Theory]
    [InlineData(0, 0.9)]
    [InlineData(24, 0.75)]
    [InlineData(48, 0.6)]
    [InlineData(200, 0.6)]
    public void The_chance_that_is_needed_falls_in_a_straight_line_to_its_floor(int hours, double needed)
    {
        var tuning = new MonitorTuning
        {
            FirstCrewProbability = 0.9,
            CrewProbabilityFall = 0.3,
            PatienceHours = 48,
        };

        Assert.Equal(
            needed,
            CrewAdvicePolicy.NeededProbability(
                Clear with
                {
                    AgeHours = hours + 4,
                    HoursSinceNoticed = hours,
                },
                tuning,
                0.6
            ),
            1e-12
        );
    }

    [Fact]
    public void A_utility_that_asks_for_more_than_the_first_bar_gets_it() =>
        Assert.Equal(
            WaitReason.PlaceUnsure,
            CrewAdvicePolicy.WhyWait(Clear with { AgeHours = 200, HoursSinceNoticed = 190 }, Tuning, 0.97)
        );

    [Theory]
    [InlineData(0.25, 12, true)]
    [InlineData(0.5, 5, true)]
    [InlineData(0.25, 5, false)]
    public void A_burst_is_told_after_two_hours_unless_an_hour_at_a_hydrant_would_look_the_same(
        double share,
        double flowLps,
        bool isTold
    )
    {
        LeakAssessment burst = Clear with { IsBurst = true, FlowShare = share, FlowM3s = flowLps / 1000, AgeHours = 2 };

        Assert.Equal(isTold, CrewAdvicePolicy.IsWorthTelling(burst, Tuning));
        Assert.True(CrewAdvicePolicy.IsWorthTelling(burst with { AgeHours = 3 }, Tuning));
    }

    [Fact]
    public void The_inflow_alone_tells_of_a_step_that_has_lasted_but_not_of_the_season()
    {
        LeakAssessment step = Clear with { CanBePlaced = false, InflowSalience = 80, FlowShare = 0.1, AgeHours = 100 };

        Assert.True(CrewAdvicePolicy.IsWorthTelling(step, Tuning));
        Assert.False(CrewAdvicePolicy.IsWorthTelling(step with { AgeHours = 30 }, Tuning));
        Assert.False(CrewAdvicePolicy.IsWorthTelling(step with { IsGrowing = true }, Tuning));
    }
}
