using LeakEdge.Logger.Sim;
using LeakEdge.Protocol;

namespace LeakEdge.Logger.Tests;

public class PulseTests
{
    /// <summary>One pulse of 10 L on each counter, at each end, and the rounding of each hour's mean to 1 mL/s.</summary>
    private static double ToleranceLitres(int hours) => 20 + (hours * 1.8);

    [Fact]
    public void A_count_that_wraps_gives_the_flow_of_its_pulses()
    {
        var rig = new Rig(SimulatedSensor.Pulses(_ => 0));
        rig.Board.Counters[0].Count = 16_777_200;
        var settings = new LoggerSettings();
        settings.SetLines("ch1.type=pulse\nch1.unit=l\nch1.scale=10", fromGateway: false);
        rig.Board.PowerOnBare();
        var total = new PulseTotal();
        Reading Take(long seconds)
        {
            Reading reading = SensorReader.ReadAll(rig.Board, settings)[0];
            total.Take(reading, settings.Channels[0], rig.Board, seconds, leastUsualFlow: 0);
            return reading;
        }

        Assert.Equal(SensorFault.FirstTotal, Take(1000).Fault);
        rig.Board.Counters[0].Count = 134;
        Assert.Equal(2500, Take(1600).Value);
        rig.Board.Counters[0].Count = 134;
        Assert.Equal((SensorFault.None, 0), Take(2200) is var still ? (still.Fault, still.Value) : default);
        Assert.Equal(0, rig.Board.SensorMilliseconds);
    }

    [Fact]
    public void Forward_less_reverse_keeps_the_volume_through_an_open_console()
    {
        static double Flow(DateTimeOffset time) => 0.004 + (0.02 * Math.Sin((time - Rig.Start).TotalHours));
        var rig = new Rig(SimulatedSensor.Pulses(time => IsQuiet(time, 11) ? 0 : Flow(time)));
        rig.RunTo(3.8);
        rig.Logger.Type("set console.seconds=900");
        rig.Logger.RunConsole(new ScriptedTerminal("read\r", _ => { }) { StaysPluggedIn = true });
        rig.RunTo(12.2);

        Assert.Contains(rig.Records, record => record.Channels[0].Mean < -10_000);
        Assert.InRange(Litres(rig) - TrueLitres(Flow, 11), -ToleranceLitres(12), ToleranceLitres(12));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(25)]
    public void A_power_cut_at_any_write_drops_and_doubles_no_pulse(int outageMinutes)
    {
        // Flow that changes from minute to minute, so that a volume in the wrong place cannot be made up by a mean.
        static double Flow(DateTimeOffset time) => 0.005 + (0.001 * (time.Minute * 37 % 41));
        Rig Run(int write)
        {
            var rig = new Rig(SimulatedSensor.Pulses(time => IsQuiet(time, 6) ? 0 : Flow(time)));
            rig.RunTo(1.4);
            if (write > 0)
            {
                rig.Logger.CutPowerAtWrite(write, TimeSpan.FromMinutes(outageMinutes), clockSurvives: true);
            }

            rig.RunTo(8.7);
            return rig;
        }

        for (int write = 1; write <= 45; write++)
        {
            Rig rig = Run(write);
            Assert.Equal(1, rig.Board.PowerCuts);
            Assert.InRange(Litres(rig) - TrueLitres(Flow, 6), -ToleranceLitres(6), ToleranceLitres(6));
        }
    }

    [Fact]
    public void A_counter_that_lost_power_is_reported_and_gives_no_false_flow()
    {
        var rig = new Rig(SimulatedSensor.Pulses(_ => 0.02));
        for (int hour = 1; hour < 7; hour++)
        {
            rig.RunTo(hour + 0.5);
            rig.Board.Counters[hour % 2].LosePower();
            if (hour > 3)
            {
                // Between marking the chip and saving the marker.
                rig.Logger.CutPowerAtWrite(1, TimeSpan.FromMinutes(1), clockSurvives: true);
            }
        }

        rig.RunTo(8.2);

        Assert.All(rig.Records[1..7], record => Assert.Equal(SensorFault.TotalJumped, record.Channels[0].Fault));
        Assert.All(rig.Records, record => Assert.InRange(record.Channels[0].Mean, 19_950, 20_050));
    }

    [Fact]
    public void A_counter_that_is_silent_for_an_hour_says_so_and_gives_no_false_flow()
    {
        var rig = new Rig(SimulatedSensor.Pulses(_ => 0.02));
        rig.RunTo(1.5);
        rig.Board.Counters[0].Answers = false;
        rig.RunTo(2.5);
        rig.Board.Counters[0].Answers = true;
        rig.RunTo(4.2);

        Assert.Equal(SensorFault.NoCounter, rig.Records[2].Channels[0].Fault);
        Assert.All(rig.Records, record => Assert.InRange(record.Channels[0].Mean, 19_950, 20_050));
    }

    [Theory]
    [InlineData(20_000, true)]
    [InlineData(1000, false)]
    public void No_pulses_are_a_fault_only_where_flow_is_usual(int usualFlow, bool isFault)
    {
        var rig = new Rig(SimulatedSensor.Pulses(_ => 0.02));
        var profile = new ExpectedProfile(1);
        Enumerable.Range(0, 24).ToList().ForEach(hour => profile.Set(0, hour, usualFlow, 2000));
        rig.Amend = (_, reply) => reply.Profile = profile;
        rig.RunTo(1.5);
        rig.Board.Counters[0].CableIsCut = true;
        rig.RunTo(4.5);
        rig.Board.Counters[0].CableIsCut = false;
        rig.RunTo(8.2);

        ChannelHour cut = rig.Records[3].Channels[0];
        Assert.Equal(isFault ? (0, SensorFault.NoPulses) : (6, SensorFault.None), (cut.SampleCount, cut.Fault));
        Assert.InRange(rig.Records[6].Channels[0].Mean, 19_990, 20_010);
    }

    [Fact]
    public void Edges_lost_to_bus_traffic_cost_under_a_ten_thousandth()
    {
        var rig = new Rig(SimulatedSensor.Pulses(time => IsQuiet(time, 47) ? 0 : 0.3));
        rig.Board.Counters[0].LosesEdgesOnBus = true;
        rig.RunTo(48.2);

        Assert.InRange(Litres(rig) / TrueLitres(_ => 0.3, 47), 0.9999, 1.00001);
    }

    [Theory]
    [InlineData(0.02, "y", "PASS")]
    [InlineData(0.02, "n", "differs from the meter's dial")]
    [InlineData(0, "", "no pulse came")]
    public void Commissioning_holds_the_pulses_against_the_dial(double flow, string answer, string verdict)
    {
        var rig = new Rig(SimulatedSensor.Pulses(_ => flow));

        // The scan passes the time in which the dial moves.
        string shown = rig.Logger.Type("commission", "scan", "ok", answer);

        Assert.Contains("one step is 0.02 L/s in a sample, 0.00 L/s in an hour", shown);
        Assert.Contains(verdict, shown);
    }

    [Fact]
    public void Two_channels_cannot_share_a_counter() =>
        Assert.Contains(
            "ch2.counter: channel 1 already uses it",
            new Rig(SimulatedSensor.Pulses(_ => 0)).Logger.Type("set ch2.type=pulse ch2.unit=l ch2.counter=2")
        );

    /// <summary>No flow in the first and last hours, so that the hours between hold the whole volume.</summary>
    private static bool IsQuiet(DateTimeOffset time, int untilHour) =>
        (time - Rig.Start).TotalMinutes is var minutes && (minutes < 75 || minutes >= 60 * untilHour);

    private static double TrueLitres(Func<DateTimeOffset, double> flow, int untilHour) =>
        Enumerable.Range(75, (60 * untilHour) - 75).Sum(minute => 60_000 * flow(Rig.Start.AddMinutes(minute + 0.5)));

    private static double Litres(Rig rig)
    {
        Assert.Distinct(rig.Store.Values.Select(stored => stored.Time.Hour));
        return rig.Records.Sum(record => 3.6 * record.Channels[0].Mean);
    }
}
