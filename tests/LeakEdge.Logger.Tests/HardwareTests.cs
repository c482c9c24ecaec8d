using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using LeakEdge.Logger.Esp32;
using LeakEdge.Logger.Sim;
using LeakEdge.Tests;

namespace LeakEdge.Logger.Tests;

public class HardwareTests
{
    private static readonly Dictionary<string, int> Firmware = typeof(Pins)
        .GetFields()
        .ToDictionary(pin => pin.Name, pin => (int)pin.GetRawConstantValue());
    private static readonly string Budget = File.ReadAllText(Checkout.PathOf("hardware/power-budget.md"));

    [Fact]
    public void The_pin_map_and_the_diagram_agree_with_the_firmware()
    {
        XDocument diagram = XDocument.Load(Checkout.PathOf("hardware/logger-wiring.svg"));

        Assert.Equal(Firmware, PinMap().ToDictionary(row => row.Signal, row => row.Gpio));
        Assert.Equal(
            Firmware,
            diagram
                .Descendants()
                .Where(label => label.Attribute("data-pin") is not null)
                .ToDictionary(
                    label => label.Attribute("data-pin").Value,
                    label => int.Parse(label.Value["GPIO ".Length..], null)
                )
        );
        Assert.Contains($"{FrontEnd.ShuntOhms} Ω", diagram.Root.Value);
        Assert.All((int[])[Ads1115.Address, Rv3028.Address], address =>
            Assert.Contains($"0x{address:X2}", diagram.Root.Value)
        );
    }

    [Fact]
    public void Each_pin_can_do_its_job_on_an_ESP32()
    {
        int[] strappingFlashOrDebugger = [0, 1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 12, 15];

        Assert.Distinct(Firmware.Values);
        Assert.Empty(Firmware.Values.Intersect(strappingFlashOrDebugger));
        Assert.All(PinMap().Where(row => row.Direction != "in"), row =>
            Assert.True(row.Gpio < 34, $"{row.Signal} is on an input-only pin")
        );
        Assert.Contains(Firmware["ConsolePlug"], (int[])[4, 13, 14, 25, 26, 27, 32, 33, 34, 35, 36, 39]);
        Assert.InRange(Firmware["BatterySense"], 32, 35);
    }

    [Fact]
    public void The_power_budget_is_what_the_firmware_s_simulated_times_give()
    {
        (string Row, double Years)[] cases =
        [
            Calculate("Defaults: a sample every 10 minutes, a call every 4 hours"),
            Calculate("A call every hour", ["call.minutes=60"]),
            Calculate("A sample every 20 minutes", ["sample.minutes=20"]),
            Calculate("A transducer that needs 1 s to settle", ["settle.ms=1000"]),
            Calculate("The gateway never answers", change: rig => rig.Logger.Radio.InRange = false),
            Calculate("The meter never answers", change: rig => rig.Logger.Sensors[1].Meter.IsSilent = true),
            Calculate("If starting takes 3 s", extraBootSeconds: 3 - SimulatedBoard.BootMilliseconds / 1000.0),
            Calculate("If it draws 110 mA whenever awake", awakeMilliamperes: 110),
        ];

        string table = string.Join('\n', cases.Select(one => one.Row));
        Assert.True(
            Budget.Contains(table, StringComparison.Ordinal),
            "hardware/power-budget.md should hold:\n" + table
        );
        Assert.True(cases[0].Years >= 5);
    }

    private static (string Row, double Years) Calculate(
        string name,
        string[] settings = null,
        Action<Rig> change = null,
        double extraBootSeconds = 0,
        double awakeMilliamperes = 0
    )
    {
        const int Days = 7;
        static double Input(string input) =>
            double.Parse(
                Regex.Match(Budget, $@"\| {input} \| ([\d.]+) \|").Groups[1].Value,
                CultureInfo.InvariantCulture
            );
        var rig = new Rig(1, settings ?? []);
        double[] Totals() =>
            [
                rig.Board.AwakeMilliseconds / 1000.0 + rig.Board.Wakes * extraBootSeconds,
                rig.Board.SensorMilliseconds / 1000.0,
                rig.Board.RadioMilliseconds / 1000.0,
            ];
        change?.Invoke(rig);
        rig.RunTo(24);
        double[] before = Totals();
        rig.RunTo(24 + 24 * Days);
        double[] seconds = [.. Totals().Zip(before, (end, start) => (end - start) / Days)];

        double milliampereHours =
            Input("Asleep") / 1000 * 24
            + Input("Capacity") * Input("Self-discharge") / 100 / 365
            + (
                seconds[0] * Math.Max(Input("Awake"), awakeMilliamperes)
                + seconds[1] * Input("Sensors")
                + seconds[2] * Input("Radio")
            ) / 3600;
        double years = Input("Capacity") * Input("Usable") / 100 / milliampereHours / 365;
        return (
            FormattableString.Invariant(
                $"| {name} | {seconds[0]:F0} | {seconds[1]:F0} | {seconds[2]:F0} | {milliampereHours:F1} | {years:F1} |"
            ),
            years
        );
    }

    private static IEnumerable<(string Signal, int Gpio, string Direction)> PinMap() =>
        Regex
            .Matches(File.ReadAllText(Checkout.PathOf("hardware/README.md")), @"\| `(\w+)` \| (\d+) \| (\w+) \|")
            .Select(row => (row.Groups[1].Value, int.Parse(row.Groups[2].Value, null), row.Groups[3].Value));
}
