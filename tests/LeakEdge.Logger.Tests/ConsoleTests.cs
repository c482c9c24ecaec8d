using LeakEdge.Logger.Sim;
using LeakEdge.Protocol;
using LeakEdge.Tests;
using static LeakEdge.Logger.Tests.ConsoleVisit;

namespace LeakEdge.Logger.Tests;

public class ConsoleTests
{
    [Theory]
    [InlineData("get ch1.height\r")]
    [InlineData("GET Ch1.Height\n")]
    [InlineData("  get\tch1.height \r\n")]
    [InlineData("\b\bgex\bt ch1.heighz\u007ft\r\0")]
    [InlineData("\u00ff\0get \u001b[A\u001b[15~ch1.height\r")]
    [InlineData("wipe everything\u0003get ch1.height\r")]
    public void Any_line_end_letter_case_or_correction_will_do(string keys)
    {
        string shown = Keys(new Rig(), keys);

        Assert.Single(shown.Split('\n'), "ch1.height      = 0");
        Assert.DoesNotContain("error", shown);
        Assert.Equal(keys.Contains('\u0003') ? 3 : 2, shown.Split("> ").Length - 1);
    }

    [Theory]
    [InlineData("set ch1.height=1\u00b25\r")]
    [InlineData("set ch1.height=1.5 ch1.alarm=x\r")]
    [InlineData("set ch1.height=1,5\r")]
    [InlineData("set ch1.height=1.5 ch2.type=totaliser\r")]
    [InlineData("set ch1.height=1.5 ch3.type=4-20ma ch3.input=1\r")]
    [InlineData("set ch1.height=1.5 gateway=host:99999\r")]
    [InlineData("set ch1.height=1.5 id=a/b\r")]
    [InlineData("set ch1.height=1.5 cert=AAAAAAAA\r")]
    [InlineData("set ch1.height=1.5 ch1.name=\"open\r")]
    [InlineData("begin\rset ch1.height=1.5\rset ch9.type=off\rcommit\r")]
    [InlineData("begin\rset ch1.height=1.5\rsat ch1.alarm=1\rcommit\r")]
    [InlineData("begin\rset ch1.height=1.5\rcommit 12345678\r")]
    public void A_change_with_anything_wrong_in_it_changes_nothing(string keys)
    {
        var rig = new Rig();
        string before = rig.Logger.Type("get all");

        Assert.Contains("error: ", Keys(rig, keys));
        Assert.Equal(before, rig.Logger.Type("get all"));
    }

    [Fact]
    public void A_line_that_is_too_long_is_refused_and_not_cut_short() =>
        Assert.Contains("too long", new Rig().Logger.Type("set ch1.height=1" + new string(' ', 200) + "ch1.alarm=1"));

    [Fact]
    public void The_lines_that_a_gateway_prints_enrol_a_logger_and_no_secret_is_ever_shown()
    {
        using var certificate = MqttLinkTests.NewCertificate();
        var enrolment = new Enrolment("Pit-7", "Secret\"Key 1", "gateway.invalid:8883", certificate.RawData)
        {
            Pin = "80417",
            Settings = [("wifi.ssid", "North Kiosk"), ("WiFi.Password", "hunter-two")],
        };
        var logger = new SimulatedLogger(new SimulatedLoggerOptions { Start = Rig.Start, SetUp = false });

        string shown = logger.Type([
            .. enrolment.ConsoleLines(),
            "get all",
            "get key",
            "status",
            "set key Secret-Key-2",
            "SET PIN = 80417",
            "lock",
            "unlock 80417",
        ]);

        Assert.DoesNotContain("error:", shown);
        Assert.DoesNotMatch("Secret|80417|hunter", shown);
        Assert.Contains("wifi.ssid       = North Kiosk", shown);
        Assert.All(shown.Split('\n'), line => Assert.True(line.Length <= 80, line));
        logger.Board.PowerOnBare();
        LoggerSettings stored = new FieldLogger(logger.Board).Settings;
        Assert.Equal(("Pit-7", "hunter-two"), (stored.Id, stored.WifiPassword));
        Assert.Equal(certificate.RawData, stored.CertificateBytes());
    }

    [Theory]
    [InlineData("set ch1.height=1")]
    [InlineData("set pin=")]
    [InlineData("set time 2030-01-01 00:00")]
    [InlineData("time 2030-01-01 00:00")]
    [InlineData("begin")]
    [InlineData("zero 1")]
    [InlineData("calibrate 1 reset")]
    [InlineData("commission")]
    [InlineData("ship on")]
    [InlineData("wipe everything")]
    public void Once_a_pin_is_set_each_change_needs_it_at_each_visit(string command)
    {
        var rig = new Rig(1, ["pin=2468"]);

        Assert.Contains("error: locked", rig.Logger.Type("unlock 1111", command));
        Assert.Contains("error: locked", rig.Logger.Type("unlock 2468", "lock", command));
        Assert.DoesNotContain("error", rig.Logger.Type("read", "get", "time", "dump", "link"));
        Assert.DoesNotContain("error: locked", rig.Logger.Type("unlock 2468", command));
    }

    [Fact]
    public void Wrong_pins_slow_the_next_try_even_after_a_power_cut()
    {
        var rig = new Rig(1, ["pin=2468"]);
        Assert.DoesNotContain("waiting", rig.Logger.Type(Enumerable.Repeat("unlock 1111", 3)));
        rig.Logger.Type(Enumerable.Repeat("unlock 1111", 4));
        rig.Logger.CutPower(TimeSpan.Zero);

        Assert.Contains("waiting 60 s.\nok: unlocked", rig.Logger.Type("unlock 2468"));
        Assert.DoesNotContain("waiting", rig.Logger.Type("unlock 2468"));
    }

    [Theory]
    [InlineData("2028-02-29 23:59", "2028-02-29 23:59:00")]
    [InlineData("set 2026-10-25T01:30:15Z", "2026-10-25 01:30:15")]
    [InlineData("2026-02-29 10:00", "error")]
    [InlineData("2026-10-25T01:30:00+02:00", "error")]
    [InlineData("1970-01-01 00:00", "error")]
    [InlineData("2026-1x-01 00:00", "error")]
    public void The_time_is_taken_in_UTC_or_refused(string typed, string shown) =>
        Assert.Contains("\n" + shown, new Rig().Logger.Type("time " + typed));

    [Fact]
    public void Scan_and_probe_find_a_meter_and_its_format()
    {
        var rig = new Rig();

        Assert.Matches(
            @"address 2 answers\n1 found(?s).*bytes  42 90 00 00.*\nabcd[^\n]* 72\n",
            rig.Logger.Type("scan", "probe 2 4 0")
        );
        Assert.Contains("None found", rig.Logger.Type("set modbus.framing=8n1", "scan 1 3"));
        Assert.Contains("Stopped at 1", Keys(rig, "scan 1 247\r "));
        Assert.Equal(0, rig.Board.UntidyWakes);
    }

    [Theory]
    [InlineData(0, "")]
    [InlineData(40_000, "")]
    [InlineData(0, "begin\rset ch1.height=9\r")]
    public void Silence_or_endless_noise_ends_in_sleep_after_two_minutes(int noiseLines, string keys)
    {
        var rig = new Rig();
        rig.RunTo(0.02);
        DateTimeOffset start = rig.Logger.Now;

        string shown = Keys(
            rig,
            keys + string.Concat(Enumerable.Repeat("~\u00fex\r", noiseLines)),
            staysPluggedIn: true
        );

        Assert.EndsWith("Going to sleep.", shown);
        Assert.InRange((rig.Logger.Now - start).TotalSeconds, 120, 125);
        Assert.Equal(0, rig.Board.Overruns);
        Assert.Contains("= 0\n", rig.Logger.Type("get ch1.height"));
    }

    [Fact]
    public void Live_readings_stop_at_a_key_or_after_ten_minutes()
    {
        var rig = new Rig();

        Assert.Single(Keys(rig, "live\r\n ").Split('\n'), line => line.StartsWith("ch1", StringComparison.Ordinal));
        Assert.InRange(Keys(rig, "live\r", staysPluggedIn: true).Split("ch1").Length, 400, 600);
        Assert.Equal(0, rig.Board.Overruns);
    }

    [Fact]
    public void Every_command_and_setting_has_help_and_a_line_in_the_manual()
    {
        var settings = new LoggerSettings();
        string manual = File.ReadAllText(Checkout.PathOf("docs/logger.md"));
        string[] words =
        [
            .. ConsoleHelp.Commands.Split(' '),
            .. settings.Table.Concat(settings.Channels[0].Table).Select(setting => setting.Name),
        ];

        string shown = new Rig().Logger.Type(["help", "help settings", .. words.Select(word => "help " + word)]);

        Assert.DoesNotContain("error", shown);
        Assert.All(shown.Split('\n'), line => Assert.True(line.Length < 80, line));
        Assert.Equal(2, shown.Split("beyond the usual band").Length - 1);
        Assert.All(words, word => Assert.Matches($"`(chN\\.)?{word}[` ]", manual));
    }

    [Fact]
    public void Random_words_and_bytes_never_crash_the_console_nor_stop_the_logger()
    {
        var settings = new LoggerSettings();
        string[] commands =
        [
            .. ConsoleHelp.Commands.Split(' ').Except(["exit", "wipe"]),
            "set",
            "set",
            "set",
            "set",
            "read",
        ];
        string[] names =
        [
            .. settings.Table.Select(setting => setting.Name).Except(["pin", "console.seconds"]),
            .. settings.Channels.SelectMany(channel => channel.Table.Select(setting => channel.Prefix + setting.Name)),
        ];
        string[] values =
        [
            "",
            "0",
            "1",
            "2",
            "3",
            "4",
            "-1",
            "60",
            "0.001",
            "65535",
            "100000",
            "-100000",
            "1000000",
            "4294967296",
            "99999999999999999999",
            "low",
            "high",
            "reset",
            "off",
            "y",
            "all",
            "modbus",
            "totaliser",
            "4-20ma",
            "0.5-4.5v",
            "m3",
            "l",
            "gpm",
            "u16",
            "i32",
            "dcba",
            "\"",
            "=",
            "2099-12-31 23:59",
        ];
        for (int seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            string Pick(string[] from) => from[random.Next(from.Length)];
            string Line()
            {
                string command = Pick(commands);
                string line =
                    command
                    + string.Concat(
                        Enumerable
                            .Range(0, command == "set" ? random.Next(1, 3) : random.Next(4))
                            .Select(_ => " " + (command == "set" ? Pick(names) + "=" : "") + Pick(values))
                    );
                return (
                        random.Next(10) == 0
                            ? line.Insert(random.Next(line.Length), ((char)random.Next(256)).ToString())
                            : line
                    ) + "\r";
            }

            var rig = new Rig(seed, []);
            rig.RunTo(2);
            string shown = Keys(rig, string.Concat(Enumerable.Range(0, 250).Select(_ => Line())));
            rig.Logger.RunFor(TimeSpan.FromHours(3));

            Assert.DoesNotContain("hardware fault", shown);
            Assert.DoesNotContain("a-long-secret", shown);
            Assert.Contains(", 0 errors", rig.Logger.Type("status"));
            Assert.Equal((0, 0), (rig.Board.Overruns, rig.Board.UntidyWakes));
        }
    }
}
