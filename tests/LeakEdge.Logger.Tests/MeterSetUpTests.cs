using LeakEdge.Logger.Sim;
using LeakEdge.Protocol;

namespace LeakEdge.Logger.Tests;

public class MeterSetUpTests
{
    [Theory]
    [InlineData("u32+f32", "abcd", "0012D6873F000000", 1_234_567.5)]
    [InlineData("u32+f32", "cdab", "D687001200003F00", 1_234_567.5)]
    [InlineData("i32+nano", "abcd", "0012D6870EE6B280", 1_234_567.25)]
    [InlineData("i32+nano", "abcd", "FFFFFFFEF1194D80", -2.25)]
    [InlineData("u64", "abcd", "8000000000000000", 9_223_372_036_854_775_808.0)]
    [InlineData("f64", "abcd", "7FF8000000000000", null)]
    public void Totals_of_four_registers_are_decoded(string format, string order, string hex, double? expected)
    {
        var reply = new ModbusReply(SensorFault.None) { Data = Convert.FromHexString(hex) };

        Assert.Equal(expected, reply.TryDecode(format, order, out double value) ? value : null);
    }

    [Theory]
    [InlineData("m3/s", "0.43 L/s (0.000430 m3/s, raw 0.00043)")]
    [InlineData("ml/d", "0.01 L/s (0.000 ml/d, raw 0.00043)")]
    public void A_small_number_keeps_its_digits(string unit, string read)
    {
        var rig = new Rig(SimulatedSensor.Flow(_ => 0.00043 / 3600));

        string shown = rig.Logger.Type($"set ch1.unit={unit}", "read", "probe 1 3 0");

        Assert.Contains(read, shown);
        Assert.Matches(@"(?s)\nabcd[^\n]* 0\.00043\n.*order +i64 +f64", shown);
    }

    [Fact]
    public void A_manual_s_register_number_gets_a_hint() =>
        Assert.Contains("try: probe 2 3 0", new Rig().Logger.Type("probe 2 3 40001").Replace("\n  ", " "));

    [Fact]
    public void A_coarse_total_is_pointed_out()
    {
        var rig = new Rig(SimulatedSensor.Totaliser(_ => 0.01));

        string shown = rig.Logger.Type("set ch1.unit=m3", "commission", "y");

        Assert.Contains("one step is 1.67 L/s in a sample, 0.28 L/s in an hour: COARSE", shown);
    }

    [Fact]
    public void A_silent_meter_brings_questions_about_the_line_and_a_scan_works_between_them()
    {
        var rig = new Rig(1, ["ch1.address=9"], SimulatedSensor.Flow(_ => 0.01));
        (rig.Logger.Sensors[0].Meter.Baud, rig.Logger.Sensors[0].Meter.Framing) = (19_200, "8n1");

        string shown = rig.Logger.Type("commission", "19200", "8n1", "scan 1 2", "01", "y");

        Assert.Matches("(?s)no Modbus reply.*address 1 answers.*10.00 L/s.*PASS", shown);
    }

    [Fact]
    public void After_a_failure_the_next_visit_asks_again_about_that_channel_alone()
    {
        var rig = new Rig(1, ["ch1.high=16"], SimulatedSensor.Pressure(_ => 45), SimulatedSensor.Flow(_ => 0.01));
        Assert.Contains("It will ask again", rig.Logger.Type("commission", "", "4.41", "y"));

        string shown = rig.Logger.Type("commission", "", "", "10", "", "4.41", "y");

        Assert.Contains("PASS", shown);
        Assert.DoesNotContain("ch2 sensor", shown);
    }

    [Fact]
    public void A_mistyped_time_is_explained()
    {
        var rig = new Rig(SimulatedSensor.Pressure(_ => 45)) { KnowsTime = false };

        Assert.Matches(
            "(?s)That is no time.*PASS",
            rig.Logger.Type("commission", "", "", "2/3/2026", "2026-03-02 00:01")
        );
    }

    [Fact]
    public void A_wet_socket_soon_costs_only_seconds_and_a_command_restores_the_wait()
    {
        var rig = new Rig();
        int Visit(string keys)
        {
            DateTimeOffset start = rig.Logger.Now;
            rig.Logger.RunConsole(new ScriptedTerminal(keys, _ => { }) { StaysPluggedIn = true });
            return (int)(rig.Logger.Now - start).TotalSeconds / 10 * 10;
        }

        rig.RunTo(0.02);

        Assert.Equal(
            [120, 120, 120, 10, 10, 120, 120],
            [Visit(""), Visit(""), Visit(""), Visit(""), Visit(""), Visit("time\r"), Visit("")]
        );
    }

    [Fact]
    public void The_LoRaWAN_key_is_never_shown_and_the_gateway_cannot_change_the_band()
    {
        string shown = new Rig().Logger.Type(
            $"set lora.appkey={new string('c', 32)}",
            "get all",
            $"set wifi.ssid={new string('s', 32)}"
        );

        Assert.DoesNotContain("cccc", shown);
        Assert.Contains("must have 1 to 31 characters", shown);
        Assert.Contains("only at the console", new LoggerSettings().Set("lora.region", "us915", fromGateway: true));
    }
}
