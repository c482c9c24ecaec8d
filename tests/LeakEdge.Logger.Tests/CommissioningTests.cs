using LeakEdge.Logger.Sim;
using LeakEdge.Protocol;
using LeakEdge.Tests;
using static LeakEdge.Logger.Tests.ConsoleVisit;

namespace LeakEdge.Logger.Tests;

public class CommissioningTests
{
    [Fact]
    public void Two_points_take_out_a_transducer_s_offset_and_gain_and_height_brings_it_to_the_main()
    {
        var rig = new Rig(SimulatedSensor.Pressure(_ => 80));
        SimulatedTransducer transducer = rig.Logger.Sensors[0].Transducer;
        (transducer.OffsetMetres, transducer.Gain, transducer.HeightMetres) = (0.7, 1.03, 1.5);
        rig.RunTo(0.5);
        Action nothing = () => { };
        string shown = Steps(
            rig,
            ("zero 1", nothing),
            ("calibrate 1 high 6", nothing),
            ("calibrate 1 low 1", () => transducer.PumpMetres = 10.197),
            ("calibrate 1 high 1.1", () => transducer.PumpMetres = 11),
            ("calibrate 1 high 87", () => transducer.PumpMetres = 61.183),
            ("calibrate 1 high 6", () => rig.Board.Wait(100_000)),
            ("set ch1.height 1.5", () => transducer.PumpMetres = -1)
        );
        rig.RunTo(4.2);

        Assert.Matches("(?s)open to the air.*low point first.*a tenth of the range.*Check the gauge.*span 0.97", shown);
        Assert.InRange(rig.Records[0].Channels[0].Mean, 81_530, 81_580);
        Assert.True(rig.Records[1].Has(RecordMarks.Serviced));
        Assert.All(rig.Records.Skip(1), record =>
            Assert.True(record.Channels[0] is { Minimum: > 79_960, Maximum: < 80_040 })
        );
    }

    [Fact]
    public void Zero_takes_out_the_offset_but_not_of_an_unsteady_reading()
    {
        var rig = new Rig(SimulatedSensor.Pressure(time => time.Hour == 0 ? time.Second % 2 * 3 : 0));
        rig.Logger.Sensors[0].Transducer.OffsetMetres = 0.7;
        Assert.Contains("let it settle", rig.Logger.Type("zero 1", "zero 1", "zero 1"));
        rig.RunTo(1);

        Assert.Matches(@"zero 0\.(69|70|71) m(?s).*ch1 +-?0\.0[01] m", rig.Logger.Type("zero ch1", "read"));
    }

    [Fact]
    public void A_new_logger_is_commissioned_for_walk_by_by_answering_questions()
    {
        var logger = new SimulatedLogger(
            new SimulatedLoggerOptions
            {
                Start = Rig.Start,
                SetUp = false,
                Sensors = [SimulatedSensor.Pressure(_ => 45), SimulatedSensor.Flow(_ => 0.01)],
            }
        );

        string shown = logger.Type(
            "ship on",
            "commission",
            "4-20",
            "4-20mA",
            "",
            "",
            "0,3",
            "0.3",
            "modbus",
            "",
            "2",
            "",
            "",
            "",
            "",
            "",
            "",
            "4.4",
            "",
            "y",
            "y",
            "pit-9",
            "2026-03-02 00:00"
        );
        logger.RunFor(TimeSpan.FromHours(2.2));

        Assert.Contains("\nPASS", shown);
        Assert.All(shown.Split('\n'), line => Assert.True(line.Length <= 80, line));
        Assert.Equal(
            [(45.3, 0.01), (45.3, 0.01)],
            WalkByDump
                .Parse(logger.Type("dump"))[0]
                .Uploads[0]
                .Records.Select(record => (Math.Round(record.Channels[0].MeanSi(), 1), record.Channels[1].MeanSi()))
        );
    }

    [Fact]
    public void Commissioning_fails_with_every_reason()
    {
        var rig = new Rig(
            SimulatedSensor.Pressure(_ => 0.2),
            SimulatedSensor.Pressure(_ => 45),
            SimulatedSensor.VoltagePressure(_ => double.NaN),
            SimulatedSensor.Flow(_ => 0.01)
        );
        (rig.Board.BatteryMillivolts, rig.Logger.Radio.InRange) = (3000, false);

        string shown = rig.Logger.Type("commission", "", "", "", "", "6.1", "n", "");

        Assert.DoesNotContain("PASS", shown);
        Assert.Matches(
            "(?s)FAIL.* - ch1: almost no pressure.* - ch2: differs from the gauge.* - ch3: open circuit.* - ch4: differs.* - link: no Wi-Fi.* - the battery is low.* - the clock is not set",
            shown
        );
        Assert.Contains("FAIL", new Rig().Logger.Type("commission", "q"));
    }
}
