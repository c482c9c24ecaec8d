using System.Text.Json.Nodes;
using LeakEdge.Tests;

namespace LeakEdge.Cli.Tests;

public sealed class LossesCommandTests : IDisposable
{
    private static readonly string[] Example =
        "--timezone Asia/Tokyo --mains-km 20 --connections 1400 --private-pipe-km 7 --households 1500 --businesses 50 --exceptional-lph 600".Split(
            ' '
        );

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_worked_example_is_printed_with_every_assumption()
    {
        var result = await RunAsync([.. Example, "--cost-per-m3", "2", "--currency", "EUR"]);

        Assert.Equal(0, result.ExitCode);
        Assert.Matches(@"Real losses +289 +m3 a day +233 to 355", result.Output);
        Assert.Matches(@"Cost of the losses +578 +EUR a day", result.Output);
        Assert.Contains("Lowering the pressure by 5 m would save 28.9 m3 a day", result.Output);
        Assert.Matches(@"--connections +1400 +given", result.Output);
        Assert.Matches(@"--household-lph +1.7 +default", result.Output);
        Assert.Contains("follow the ILI's trend", result.Error);
    }

    [Fact]
    public async Task The_JSON_has_the_figures_by_week_and_by_night()
    {
        JsonNode report = JsonNode.Parse((await RunAsync([.. Example, "--json"])).Output);

        Assert.Equal(3.492, (double)report["weeks"][0]["figures"]["ili"]["value"], 0.001);
        Assert.Equal("2025-03-03", (string)report["nights"][0]["date"]);
    }

    [Theory]
    [InlineData("--n1", "7", "--n1 must be from 0.3 to 2.5")]
    [InlineData("--connections", "NaN", "--connections must be from")]
    [InlineData("--night-from-hour", "6", "must end after it starts")]
    [InlineData("--weeks", "3", "is for a site")]
    [InlineData("--html", "", "cannot write")]
    public async Task A_wrong_flag_is_bad_input(string flag, string value, string cause)
    {
        var result = await RunAsync(flag, value);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(cause, result.Error);
    }

    [Fact]
    public async Task The_page_never_replaces_the_readings() =>
        Assert.Contains("a name of its own", (await RunAsync("--html", _folder.PathOf("day.csv"))).Error);

    /// <summary>One local day in Tokyo, stamped in UTC.</summary>
    private Task<(int ExitCode, string Output, string Error)> RunAsync(params string[] flags)
    {
        var midnight = new DateTime(2025, 3, 2, 15, 0, 0);
        IEnumerable<string> rows = Enumerable
            .Range(0, 24)
            .Select(hour =>
                $"{midnight.AddHours(hour):s}Z,{(hour == 3 ? 18 : 30)},{hour switch { < 6 => 60, < 18 => 45, _ => 50 }}\n"
            );
        string sensors = _folder.Write("sensors.csv", "id,kind,element,unit\nin,flow,M,m3/h\np,pressure,J,m\n");
        return CommandLine.RunAsync([
            "losses",
            sensors,
            _folder.Write("day.csv", "time,in,p\n" + string.Concat(rows)),
            .. flags,
        ]);
    }
}
