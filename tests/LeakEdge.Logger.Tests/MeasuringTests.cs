using LeakEdge.Logger.Sim;
using LeakEdge.Protocol;

namespace LeakEdge.Logger.Tests;

public class MeasuringTests
{
    [Theory]
    // 12 mA is 5 bar, which is 50.986 m of water.
    [InlineData("type=4-20ma", 1_440_000, "None", 50_986)]
    [InlineData("type=4-20ma height=1.2 zero=0.986 span=1.01", 1_440_000, "None", 51_700)]
    [InlineData("type=4-20ma unit=psi high=150", 2_400_000, "None", 105_460)]
    [InlineData("type=4-20ma unit=kpa high=1000", 960_000, "None", 25_493)]
    [InlineData("type=4-20ma unit=m3/h low=-36 high=36 height=5", 960_000, "None", -5000)]
    [InlineData("type=4-20ma unit=gpm high=100", 2_400_000, "None", 6309)]
    [InlineData("type=4-20ma", 0, "OpenCircuit", 0)]
    [InlineData("type=4-20ma", 444_000, "OutOfRange", 0)]
    [InlineData("type=4-20ma", 2_490_000, "OutOfRange", 0)]
    [InlineData("type=4-20ma", 2_640_000, "ShortCircuit", 0)]
    // Half of a 4.8 V supply is mid-scale only to a ratiometric sensor.
    [InlineData("type=0.5-4.5v", 1_200_000, "None", 50_986)]
    [InlineData("type=0.5-4.5v ratiometric=no", 1_200_000, "None", 48_437)]
    [InlineData("type=0.5-4.5v", 10_000, "OpenCircuit", 0)]
    [InlineData("type=0.5-4.5v", 2_400_000, "ShortCircuit", 0)]
    public void A_voltage_at_the_converter_gives_the_value_worked_by_hand(
        string settings,
        int microvolts,
        string fault,
        int expected
    )
    {
        Reading reading = AnalogueSensor.Read(
            new Inputs(input => input == 3 ? 2_400_000 : microvolts),
            Channel(settings),
            8
        );

        Assert.Equal((fault, expected), (reading.Fault.ToString(), reading.Value));
    }

    [Fact]
    public void One_spike_among_the_conversions_is_left_out()
    {
        int count = 0;
        Assert.Equal(
            50_986,
            AnalogueSensor.Read(new Inputs(_ => ++count == 3 ? 4_000_000 : 1_440_000), Channel("type=4-20ma"), 8).Value
        );
    }

    [Fact]
    public void Each_fault_of_the_front_end_has_its_own_cause_and_spoils_only_its_samples()
    {
        var rig = new Rig(SimulatedSensor.Pressure(_ => 40), SimulatedSensor.VoltagePressure(_ => 60));
        SimulatedTransducer loop = rig.Logger.Sensors[0].Transducer;
        Action[] faults =
        [
            () => loop.Wiring = Wiring.Open,
            () => loop.Wiring = Wiring.Shorted,
            () => rig.Board.SupplyMicrovolts = 4_000_000,
            () => rig.Board.Converter.Answers = false,
        ];
        for (int hour = 0; hour < 4; hour++)
        {
            rig.RunTo(hour + 0.5);
            faults[hour]();
            rig.RunTo(hour + 1);
            (loop.Wiring, rig.Board.SupplyMicrovolts, rig.Board.Converter.Answers) = (Wiring.Sound, 5_100_000, true);
        }

        rig.RunTo(4.2);

        Assert.Equal(
            ["OpenCircuit 3, None 6", "ShortCircuit 3, None 6", "None 6, BadSupply 3", "NoConverter 3, NoConverter 3"],
            rig.Records.Select(record =>
                string.Join(", ", record.Channels.Select(channel => $"{channel.Fault} {channel.SampleCount}"))
            )
        );
        Assert.All(rig.Records, record =>
            Assert.True(
                Math.Abs(record.Channels[0].Mean - 40_000) < 15 && Math.Abs(record.Channels[1].Mean - 60_000) < 15
            )
        );
    }

    [Fact]
    public void A_slow_transducer_needs_its_settling_time()
    {
        var rig = new Rig();
        rig.Logger.Sensors[0].Transducer.WarmUpMilliseconds = 400;

        Assert.Contains("FAULT", rig.Logger.Type("read"));
        Assert.DoesNotContain("FAULT", rig.Logger.Type("set settle.ms=450", "read"));
    }

    [Theory]
    [InlineData(15, false, 0, 0, "20.00 L/s")]
    [InlineData(15, true, 0, 0, "20.00 L/s")]
    [InlineData(15, true, 1, 0, "20.00 L/s")]
    [InlineData(15, false, 2, 0, "garbled")]
    [InlineData(15, false, 0, 4, "exception 4: device failure")]
    [InlineData(450, false, 0, 0, "came late")]
    [InlineData(9000, false, 0, 0, "no Modbus reply")]
    [InlineData(9000, true, 0, 0, "only our own echo")]
    public void Each_Modbus_failure_has_its_own_cause(
        int delayMilliseconds,
        bool echoes,
        int garbled,
        int exception,
        string shown
    )
    {
        var rig = new Rig();
        rig.RunTo(0.01);
        SimulatedMeter meter = rig.Logger.Sensors[1].Meter;
        (meter.DelayMilliseconds, rig.Board.MeterLine.Echoes, meter.RepliesToGarble, meter.ExceptionCode) = (
            delayMilliseconds,
            echoes,
            garbled,
            exception
        );

        Assert.Contains(shown, rig.Logger.Type("read"));
    }

    [Fact]
    public void However_late_a_reply_it_never_passes_for_another_register()
    {
        var rig = new Rig(
            1,
            ["ch2.type=modbus ch2.unit=l/s ch2.register=2 ch2.format=u32 ch2.scale=0.000001"],
            SimulatedSensor.Flow(_ => 0.02)
        );
        rig.RunTo(0.01);
        for (int delay = 0; delay < 2500; delay += 7)
        {
            rig.Logger.Sensors[0].Meter.DelayMilliseconds = delay;
            Assert.Matches(@"ch1 +(20\.00 L/s|FAULT).*\nch2 +(1\.2\d L/s|FAULT)", rig.Logger.Type("read"));
        }
    }

    [Fact]
    public void Noise_on_the_Modbus_line_never_becomes_a_value_nor_a_crash()
    {
        var board = new SimulatedBoard(1, 0);
        board.PowerOnBare();
        var random = new Random(9);
        byte[] request = Convert.FromHexString("010300000002C40B"),
            good = Convert.FromHexString("01030400060005DA31");
        HashSet<SensorFault> seen = [];
        for (int i = 0; i < 4000; i++)
        {
            List<byte> bytes = [.. random.Next(2) == 0 ? request : [], .. good];
            for (int hits = random.Next(3); hits > 0; hits--)
            {
                int at = random.Next(bytes.Count);
                bytes.RemoveRange(at, random.Next(2));
                bytes.InsertRange(
                    at,
                    Enumerable
                        .Range(0, random.Next(2) * (random.Next(9) == 0 ? 600 : 1))
                        .Select(_ => (byte)random.Next(256))
                );
            }

            ModbusReply reply = new ModbusMaster(board, new CannedLine(request, [.. bytes]), 9600, 300).Ask(1, 3, 0, 2);
            Assert.True(reply.Fault != SensorFault.None || reply.Data.SequenceEqual(good.AsSpan(3, 4)), $"case {i}");
            seen.Add(reply.Fault);
        }

        Assert.Superset(new HashSet<SensorFault> { SensorFault.None, SensorFault.Garbled }, seen);
        Assert.Equal(
            SensorFault.WrongReply,
            new ModbusMaster(board, new CannedLine(null, good), 9600, 300).Ask(2, 3, 0, 2).Fault
        );
    }

    [Fact]
    public void A_totaliser_books_each_hour_its_own_volume_through_wraps_and_a_zero_reading()
    {
        var rig = new Rig(
            1,
            ["ch1.rollover=100000 ch1.limit=60"],
            SimulatedSensor.Totaliser(time => 0.010 + 0.001 * (time - Rig.Start).TotalHours)
        );
        SimulatedMeter meter = rig.Logger.Sensors[0].Meter;
        meter.RolloverLitres = 100_000;
        rig.RunTo(3.2);
        meter.ZeroTotals = 1;
        rig.RunTo(8.2);

        Assert.Equal(8, rig.Records.Count);
        Assert.All(rig.Records.Skip(1), record =>
            Assert.InRange(record.Channels[0].Mean - (9500 + 1000 * record.Sequence), -10, 10)
        );
        Assert.Equal(
            [(1, SensorFault.FirstTotal), (4, SensorFault.TotalJumped)],
            rig.Records.Select(record => (record.Sequence, record.Channels[0].Fault)).Where(hour => hour.Fault != 0)
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1_100_000)]
    [InlineData(900_000_000)]
    public void A_reset_or_replaced_meter_is_believed_after_three_readings_and_books_no_false_volume(
        double newTotalLitres
    )
    {
        var rig = new Rig(SimulatedSensor.Totaliser(_ => 0.01));
        rig.RunTo(2.15);
        rig.Logger.Sensors[0].Meter.TotalLitres = newTotalLitres;
        rig.RunTo(4.2);

        Assert.Equal([5, 6, 3, 6], rig.Records.Select(record => record.Channels[0].SampleCount));
        Assert.All(rig.Records, record => Assert.True(record.Channels[0] is { Minimum: > 9950, Maximum: < 10_050 }));
    }

    [Fact]
    public void A_low_battery_marks_the_records_and_the_status()
    {
        var rig = new Rig();
        rig.RunTo(3);
        rig.Board.BatteryMillivolts = 3100;
        rig.RunTo(4.2);

        Assert.Equal([false, false, false, true], rig.Records.Select(record => record.Has(RecordMarks.BatteryLow)));
        Assert.True(rig.Status.BatteryLow);
    }

    private static ChannelSettings Channel(string settings)
    {
        var all = new LoggerSettings();
        Assert.Null(all.SetLines("ch1." + settings.Replace(" ", "\nch1."), fromGateway: false));
        return all.Channels[0];
    }

    private sealed class Inputs(Func<int, int> microvoltsAt) : IAnalogueInputs
    {
        public bool TryReadMicrovolts(int input, out int microvolts)
        {
            microvolts = microvoltsAt(input);
            return true;
        }
    }

    private sealed class CannedLine(byte[] expectedRequest, byte[] answer) : ISerialLine
    {
        private Queue<byte> _waiting = [];

        public void Write(byte[] bytes)
        {
            Assert.Equal(expectedRequest ?? bytes, bytes);
            _waiting = new Queue<byte>(answer);
        }

        public int Read(int timeoutMilliseconds) => _waiting.TryDequeue(out byte next) ? next : SerialRead.Silence;
    }
}
