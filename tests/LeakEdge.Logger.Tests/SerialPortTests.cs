using System.Diagnostics;
using System.Text;
using LeakEdge.Logger.Linux;
using LeakEdge.Logger.Sim;
using LeakEdge.Logger.Tests.Peers;
using LeakEdge.Protocol;
using LeakEdge.Tests;

namespace LeakEdge.Logger.Tests;

public class SerialPortTests
{
    private const string Python = "/usr/bin/python3";

    [SkippableFact]
    public async Task The_Linux_logger_reads_pymodbus_in_every_format_and_order()
    {
        using var cable = new PseudoTerminalPair();
        Skip.IfNot(
            File.Exists(Python) && HasPymodbus(cable),
            "python3-pymodbus and python3-serial-asyncio are not installed"
        );
        Process meter = cable.Start(
            Python,
            Checkout.PathOf("tests/LeakEdge.Logger.Tests/Peers/modbus_meter.py"),
            cable.Far
        );
        Assert.Equal("ready", await meter.StandardOutput.ReadLineAsync().WaitAsync(TimeSpan.FromMinutes(3)));

        List<string> keys =
        [
            "set modbus.baud=115200 modbus.framing=8n1 modbus.timeout=2000 settle.ms=1 ch1.type=modbus ch1.unit=l/s ch1.address=7 ch1.scale=0.000001 ch1.limit=8000",
        ];
        List<string> expected = [];
        foreach ((int block, string order) in ((string[])["abcd", "cdab", "badc", "dcba"]).Index())
        {
            foreach (
                (string format, int offset, string value) in ((string, int, string)[])
                    [
                        ("u16", 0, "54321"),
                        ("i16", 1, "-1234"),
                        ("u32", 2, "3000000123"),
                        ("i32", 4, "-123456789"),
                        ("f32", 6, "-239.625"),
                        ("u64", 34 + (4 * block), "5000000000123"),
                        ("i64", 38 + (4 * block), "-5000000000123"),
                        ("f64", 42 + (4 * block), "1234567.891"),
                    ]
            )
            {
                keys.AddRange([$"set ch1.order={order} ch1.format={format} ch1.register={8 * block + offset}", "read"]);
                expected.Add($"raw {value})");
            }
        }

        keys.AddRange([
            "set ch1.format=f32 ch1.function=4 ch1.register=6 ch1.order=cdab ch1.scale=-0.1",
            "read",
            "set ch1.function=3 ch1.register=32 ch1.order=abcd",
            "read",
            "set ch1.register=900",
            "read",
            "scan 7",
        ]);
        expected.AddRange(["23.96 L/s", "not a number", "exception 2: no such register", "address 7 answers"]);
        List<string> lines = [];

        LinuxLogger.RunConsole(
            new LinuxLoggerOptions(cable.Folder) { ModbusDevice = cable.Near },
            new MemoryLink(_ => null),
            TimeProvider.System,
            new ScriptedTerminal(string.Join('\r', keys) + "\r", lines.Add),
            default
        );

        string[] answers =
        [
            .. lines.Where(line =>
                line.StartsWith("ch1 ", StringComparison.Ordinal)
                || line.StartsWith("address", StringComparison.Ordinal)
            ),
        ];
        Assert.Equal(expected.Count, answers.Length);
        Assert.All(expected.Zip(answers), pair => Assert.Contains(pair.First, pair.Second));
    }

    [SkippableFact]
    public async Task The_console_works_through_a_pseudo_terminal_with_line_noise()
    {
        using var cable = new PseudoTerminalPair();
        using SerialPortLine loggerEnd = new(cable.Near, SerialPortLine.ConsoleBaud, "8n1"),
            handheld = new(cable.Far, SerialPortLine.ConsoleBaud, "8n1");
        var rig = new Rig(1, ["console.seconds=900"]);
        rig.RunTo(30.2);
        var noise = new byte[600];
        new Random(11).NextBytes(noise);
        Task visit = Task.Factory.StartNew(() => rig.Logger.RunConsole(loggerEnd), TaskCreationOptions.LongRunning);

        handheld.Write([
            .. noise,
            .. "          \u0003\rSET ch1.heighx\bt=1.25\r\nset ch1.height=9"u8,
            0xB9,
            .. "\rget ch1.height\ndump 1\rexit\r"u8,
        ]);
        var shown = new StringBuilder();
        while (
            !shown
                .ToString(Math.Max(0, shown.Length - 17), Math.Min(17, shown.Length))
                .Equals("Going to sleep.\r\n", StringComparison.Ordinal)
        )
        {
            int next = handheld.Read(120_000);
            Assert.True(next is (>= 32 and < 127) or '\r' or '\n' or '\b', $"got {next} after: {shown}");
            shown.Append((char)next);
        }

        await visit;
        Assert.Contains(
            "had noise in it or was too long; type it again\r\n> get ch1.height\r\nch1.height      = 1.25\r\n",
            shown.ToString()
        );
        WalkByDump dump = Assert.Single(WalkByDump.Parse(shown.ToString()));
        Assert.Equal((0, 24), (dump.Problems.Count, dump.Uploads.Sum(upload => upload.Records.Length)));
    }

    private static bool HasPymodbus(PseudoTerminalPair cable)
    {
        Process probe = cable.Start(
            Python,
            "-c",
            "import importlib.util as u; print(all(map(u.find_spec, ['pymodbus', 'serial_asyncio'])))"
        );
        return probe.StandardOutput.ReadLine() == "True";
    }
}
