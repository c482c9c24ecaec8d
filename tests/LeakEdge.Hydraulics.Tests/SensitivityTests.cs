using static LeakEdge.Hydraulics.Tests.TestNetworks;

namespace LeakEdge.Hydraulics.Tests;

/// <summary>Every head, flow and net inflow, by every input, against central differences of the full solver.</summary>
public class SensitivityTests
{
    [Theory]
    [InlineData("plain", 0)]
    [InlineData("demands", 2)]
    [InlineData("darcy-weisbach", 3)]
    [InlineData("chezy-manning", 0)]
    [InlineData("pumps", 0)]
    [InlineData("pumps", 5)]
    [InlineData("power-pump", 3)]
    [InlineData("pressure-valves", 0)]
    [InlineData("pressure-valves", 1)]
    [InlineData("pressure-valves", 5)]
    [InlineData("other-valves", 0)]
    [InlineData("other-valves", 1)]
    [InlineData("tanks", 0)]
    [InlineData("rules", 10)]
    [InlineData("emitters", 0)]
    [InlineData("steep-emitters", 2)]
    [InlineData("leakage", 2)]
    [InlineData("pressure-driven", 1)]
    public void They_match_finite_differences(string name, int hours) =>
        AssertMatchFiniteDifferences(Solved(Load(name), hours * 3600));

    [Theory]
    [InlineData("Second Hub Cut")]
    [InlineData("Second Out Cut")]
    public void They_hold_where_active_valves_share_a_node(string second)
    {
        HydraulicSolver solver = Solved(
            Load("pressure-valves", "Second Branch Cut", second, "Branch 25 0", "Branch 25 1")
        );

        Assert.All(["Reduce", "Sustain", "Second"], valve => Assert.Equal(LinkStatus.Active, solver.StatusOf(valve)));
        SolverTests.AssertConservesWater(solver);
        AssertMatchFiniteDifferences(solver);
    }

    [Fact]
    public void Behind_an_active_PRV_pressure_ignores_what_happens_before_it()
    {
        HydraulicSolver solver = Solved(Load("steep-emitters"));
        ReadOnlySpan<double> row = new Sensitivities(solver).OfHead(solver.Network.FindNode("B"));

        Assert.All(row.ToArray(), derivative => Assert.Equal(0, derivative));
    }

    [Fact]
    public void They_are_ready_after_a_restore_into_another_solver()
    {
        HydraulicSolver first = Solved(Load("pressure-driven"), 3600),
            second = new(first.Network);
        second.Restore(first.Capture());
        int node = first.Network.FindNode("High");

        Assert.Equal(
            new Sensitivities(first).OfHead(node).ToArray(),
            new Sensitivities(second).OfHead(node).ToArray(),
            (one, other) => Math.Abs(one - other) <= 1e-4 * Math.Abs(one)
        );
    }

    [Fact]
    public void They_are_refused_before_a_solve() =>
        Assert.Throws<InvalidOperationException>(() =>
            new Sensitivities(new HydraulicSolver(Load("plain"))).OfHead(0).ToArray()
        );

    private static void AssertMatchFiniteDifferences(HydraulicSolver solver)
    {
        Network network = solver.Network;
        solver.FollowsPressureControls = false;
        OperatingPoint point = solver.Capture();
        double flowStep = 2e-5 * point.Flows.Max(Math.Abs);
        List<(string Name, double Step, Action<double> Change, Func<Sensitivities, double> Derivative)> inputs = [];
        foreach ((int node, Node item) in network.Nodes.Index())
        {
            inputs.Add(
                item.IsJunction
                    ? (
                        "outflow at " + item.Id,
                        flowStep,
                        change => solver.ExtraOutflows[node] = change,
                        row => row.ToOutflow[node]
                    )
                    : (
                        "head of " + item.Id,
                        1e-3,
                        change => solver.SetFixedHead(node, point.Heads[node] + change),
                        row => row.ToFixedHead(node)
                    )
            );
        }

        foreach ((int link, Link item) in network.Links.Index())
        {
            if (item.IsPipe)
            {
                inputs.Add(
                    (
                        "friction of " + item.Id,
                        1e-3,
                        change => solver.SetResistanceFactor(link, Math.Exp(change)),
                        row => row.ToResistance(link)
                    )
                );
            }
            else if (item.RegulatedNode >= 0 || item.Kind == LinkKind.FlowControlValve)
            {
                inputs.Add(
                    (
                        "setting of " + item.Id,
                        item.RegulatedNode >= 0 ? 1e-3 : flowStep,
                        change => solver.SetSetting(link, point.Settings[link] + change),
                        row => row.ToSetting(link)
                    )
                );
            }
            else if (
                item.Kind == LinkKind.PressureBreakerValve
                && point.Heads[item.From] - point.Heads[item.To] < point.Settings[link] + 1e-6
            )
            {
                inputs.Add(
                    (
                        "head loss in " + item.Id,
                        1e-3,
                        change => solver.SetSetting(link, point.Settings[link] + change),
                        row => row.ToHeadLoss(link)
                    )
                );
            }
        }

        double[] Results(Action<double> change, double by)
        {
            solver.Restore(point);
            change(by);

            // One Newton step would only repeat the Jacobian under test; further solves polish its errors away.
            for (int pass = 0; pass < 4; pass++)
            {
                solver.Solve();
            }

            Assert.Equal(point.Statuses, solver.Statuses.ToArray());
            return [.. solver.Heads, .. solver.Flows, .. network.Sources.Select(source => solver.Outflows[source])];
        }

        var sensitivities = new Sensitivities(solver);
        foreach ((string name, double step, Action<double> change, Func<Sensitivities, double> derivative) in inputs)
        {
            double[] differences =
            [
                .. Results(change, step).Zip(Results(change, -step), (up, down) => (up - down) / 2),
            ];
            solver.Restore(point);
            foreach ((int result, double difference) in differences.Index())
            {
                int link = result - network.Nodes.Length,
                    source = link - network.Links.Length;
                _ =
                    link < 0 ? sensitivities.OfHead(result)
                    : source < 0 ? sensitivities.OfFlow(link)
                    : sensitivities.OfNetInflow(network.Sources[source]);
                double predicted = step * derivative(sensitivities),
                    noise = link < 0 ? 1e-9 : 2e-10;
                Assert.True(
                    Math.Abs(predicted - difference) <= (1e-3 * Math.Abs(difference)) + noise,
                    $"result {result} by the {name}: {predicted}, but it moved {difference}"
                );
            }
        }
    }
}
