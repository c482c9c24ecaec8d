using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Packs.Building;
using LeakEdge.Readings.Sensors;
using static LeakEdge.Analysis.Tests.Monitoring.TestSite;

namespace LeakEdge.Analysis.Tests.Pack;

public class PackBuilderTests
{
    [Fact]
    public void Inflow_zones_pump_states_and_the_tank_balance_are_worked_out_from_the_model()
    {
        SitePlan plan = Hill.Pack.Plan;

        Assert.Equal([1, -1, 0, 0, 0, 0, 0, 0], plan.InflowWeights);
        Assert.Equal(("PUMP", 1), (Assert.Single(plan.Pumps).Pump, plan.Pumps[0].Sensor));
        Assert.Equal([0, 1], plan.Points.Select(point => point.PumpState).Distinct().Order());
        Assert.Equal(Math.PI * 16, Assert.Single(plan.Balances).TankAreasM2[2], 6);
        Assert.Equal(0.0141 * 25 / 24, plan.MeanDemandM3s, 0.0008);
        Assert.Empty(plan.Notes);
    }

    [Fact]
    public void A_stored_signature_is_what_a_leak_in_the_middle_of_the_pipe_does()
    {
        SitePack pack = District.Pack;
        int point = pack.Plan.Points.ToList().FindIndex(point => point.DemandFactor == 1);
        double flow = pack.Plan.LeakSizesM3s[1];
        double[] signature = new double[pack.Sensors.Count];
        foreach (string pipe in (string[])["P020", "P060", "P150", "P240"])
        {
            Link link = pack.Network.Links[pack.Network.FindLink(pipe)];
            var solver = new HydraulicSolver(pack.Network);
            UsualOperation.Of(pack.Network).Solve(solver, [], 0, 1);
            (solver.ExtraOutflows[link.From], solver.ExtraOutflows[link.To]) = (flow / 2, flow / 2);
            solver.Solve();

            pack.Signatures.Read(point, pack.Pipes.GroupOf(pipe), flow, signature);
            var placed = new PlacedSensors(pack.Network, pack.Sensors);
            Assert.All(Enumerable.Range(0, signature.Length), sensor =>
                Assert.InRange(
                    signature[sensor] * flow / (placed.Read(solver, sensor) - pack.Plan.Points[point].Values[sensor]),
                    0.95,
                    1.05
                )
            );
        }
    }

    [Fact]
    public void Pipes_beyond_the_last_sensor_are_grouped_and_every_pipe_is_in_one_group()
    {
        SitePack pack = PackBuilder.Build(
            HillText,
            "hill.inp",
            SensorList.Parse(HillSensorsText.Replace("pressure,H2", "pressure,H1"))
        );

        Assert.Equal(pack.Pipes.GroupOf("T2"), pack.Pipes.GroupOf("T3"));
        Assert.NotEqual(pack.Pipes.GroupOf("T1"), pack.Pipes.GroupOf("T2"));
        Assert.Equal(Enumerable.Range(0, 11), pack.Plan.Groups.SelectMany(group => group).Order());
    }

    [Fact]
    public void A_sensor_that_sees_nothing_and_an_unmetered_inlet_and_pump_are_noted()
    {
        string model = HillText
            .Replace("[RESERVOIRS]", "X 10 0\nY 10 0\n[RESERVOIRS]")
            .Replace("[PUMPS]", "SHUT A X 10 100 110 0 Closed\nSTUB WORKS Y 1 1000 140\n[PUMPS]");

        IReadOnlyList<string> notes = PackBuilder
            .Build(
                model,
                "hill.inp",
                SensorList.Parse("id,kind,element,unit\nD,pressure,D,m\nX,pressure,X,m\nY,pressure,Y,m")
            )
            .Plan.Notes;

        Assert.Contains(notes, note =>
            note.StartsWith("sensor X sees nothing: no open pipe", StringComparison.Ordinal)
        );
        // No leak moves Y, but it shows the head of the works, which moves all the others.
        Assert.DoesNotContain(notes, note => note.Contains("sensor Y"));
        Assert.Contains(notes, note => note.Contains("do not enclose"));
        Assert.Contains(notes, note => note.Contains("pump PUMP starts and stops"));
        Assert.DoesNotContain(notes, note => note.Contains("sensor D"));
    }

    [Theory]
    [InlineData("Z,pressure,NOWHERE,m", "no junction")]
    [InlineData("Z,pressure,TANK,m", "no junction")]
    [InlineData("Z,level,B,m", "no tank")]
    [InlineData("Z,flow,B,L/s", "no pipe, pump or valve")]
    public void A_sensor_that_does_not_fit_the_model_gets_its_line(string row, string cause)
    {
        var problem = Assert.Throws<InputException>(() =>
            PackBuilder.Build(
                HillText,
                "hill.inp",
                SensorList.Parse("id,kind,element,unit\nB,pressure,B,m\n" + row, "sensors.csv")
            )
        );

        Assert.Equal(("sensors.csv", 3), (problem.File, problem.Line));
        Assert.Contains(cause, problem.Cause);
    }

    [Fact]
    public void Distances_run_from_middle_to_middle_along_the_mains()
    {
        SitePack pack = Hill.Pack;

        Dictionary<int, double> distances = pack.Pipes.DistancesFrom(pack.Network.FindLink("AB"), 1000);

        Assert.Equal(425, distances[pack.Network.FindLink("MAIN")]);
        Assert.Equal(900, distances[pack.Network.FindLink("FG")]);
        Assert.DoesNotContain(pack.Network.FindLink("DE"), distances.Keys);
    }

    [Fact]
    public void The_search_area_is_the_least_that_holds_nine_tenths()
    {
        SitePack pack = Hill.Pack;
        (string Pipe, double Weight)[] odds = [("CD", 60), ("DE", 25), ("BC", 9), ("AB", 6)];

        var location = pack.Pipes.Locate([
            .. odds.Select(pipe => new Packs.RankedPipe(pack.Network.FindLink(pipe.Pipe), pipe.Weight, 0.001)),
        ]);

        Assert.Equal(["CD", "DE", "BC"], location.SearchArea);
        Assert.Equal(("CD", 1350, 0.6), (location.Pipe, location.SearchLengthM, location.NearbyProbability));
    }
}
