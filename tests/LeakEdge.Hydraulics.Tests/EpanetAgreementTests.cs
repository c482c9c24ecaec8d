using static LeakEdge.Hydraulics.Tests.TestNetworks;

namespace LeakEdge.Hydraulics.Tests;

public class EpanetAgreementTests
{
    public static TheoryData<string> Networks => [.. Names];

    [Theory]
    [MemberData(nameof(Networks))]
    public void Every_step_head_and_flow_is_EPANETs(string name) => AssertAgreesWithEpanet(name, Load(name));

    [Theory]
    [InlineData("pressure-valves", "Reduce", 3)]
    [InlineData("pressure-valves", "Sustain", 3)]
    [InlineData("pressure-valves", "Second", 3)]
    [InlineData("other-valves", "Flow", 2)]
    [InlineData("demands", "Check", 2)]
    [InlineData("pumps", "One", 2)]
    [InlineData("tanks", "ToFills", 2)]
    [InlineData("controls", "Boost", 2)]
    [InlineData("rules", "Extra", 2)]
    public void The_test_networks_take_their_links_through_every_status(string name, string link, int statuses)
    {
        var solver = new HydraulicSolver(Load(name));
        HashSet<LinkStatus> seen = [];
        for (var run = new ExtendedPeriod(solver); run.Seconds <= solver.Network.Times.DurationSeconds; run.Advance())
        {
            solver.Solve();
            seen.Add(solver.StatusOf(link));
        }

        Assert.Equal(statuses, seen.Count);
    }
}
