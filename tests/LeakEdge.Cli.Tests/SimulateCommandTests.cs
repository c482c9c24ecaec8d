using LeakEdge.Tests;

namespace LeakEdge.Cli.Tests;

public sealed class SimulateCommandTests : IDisposable
{
    private const string Model = """
        [JUNCTIONS]
        A 10 1
        B 10 2
        [RESERVOIRS]
        R 60
        [PIPES]
        in R A 100 300 120
        ab A B 400 300 120
        [OPTIONS]
        UNITS LPS
        """;

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_stated_scenario_is_written_with_its_truth()
    {
        var result = await RunAsync(
            "--loggers",
            "1",
            "--exact",
            "--vary",
            "resolution=0.5",
            "--start",
            "2024-03-01",
            "--days",
            "2",
            "--step",
            "60",
            "--leak",
            "pipe=ab,day=1,flow=2,days=0.5",
            "--fault",
            "sensor=F1,kind=jump,day=1.75,size=10",
            "--operation",
            "kind=flush,junction=B,day=0.5,flow=4",
            "--wrong-elevation",
            "sensor=P1,metres=2"
        );

        Assert.Equal((0, ""), (result.ExitCode, result.Error));
        string[] rows = Lines("readings.csv");
        Assert.Equal(["time,P1,F1", "2024-03-01T00:00:00Z,48,3"], rows[..2]);
        Assert.Equal(
            [7, 3, 5, 3, 13],
            new[] { 12, 13, 24, 36, 42 }.Select(hour => Math.Round(double.Parse(rows[hour + 1].Split(',')[2], null), 2))
        );
        Assert.Equal("ab,2024-03-02T00:00:00Z,2024-03-02T00:00:00Z,2024-03-02T12:00:00Z,2", Lines("leaks.csv")[1]);
        Assert.Equal("F1,jump,2024-03-02T18:00:00Z,2024-03-03T00:00:00Z", Lines("faults.csv")[1]);
        Assert.Equal(["kind", "flush", "elevation"], Lines("operations.csv").Select(row => row.Split(',')[0]));
    }

    [Fact]
    public async Task A_working_district_is_written_with_the_habits_that_were_drawn()
    {
        var result = await RunAsync(
            "--working",
            "--with",
            "long-gaps",
            "--without",
            "surges,night-watering",
            "--days",
            "40",
            "--step",
            "180"
        );
        string[] kinds = [.. Lines("operations.csv").Skip(1).Select(row => row.Split(',')[0])];

        Assert.Equal((0, ""), (result.ExitCode, result.Error));
        Assert.Contains("--timezone Europe/London", result.Output);
        Assert.Equal(["works", "tank"], kinds[..2]);
        Assert.DoesNotContain("surge", kinds);
        Assert.Equal(2, Lines("faults.csv").Count(row => row.Contains(",silent,")));
        Assert.Equal(1 + (40 * 8), Lines("readings.csv").Length);
    }

    [Fact]
    public async Task Files_are_replaced_only_when_asked_and_only_by_a_whole_run()
    {
        await RunAsync("--days", "1");
        var unasked = await RunAsync("--days", "2");
        var failed = await RunAsync("--days", "2", "--overwrite", "--operation", "kind=shut,link=nowhere");

        Assert.Contains("--overwrite", unasked.Error);
        Assert.Contains("no link 'nowhere'", failed.Error);
        Assert.Equal(1 + 96, Lines("readings.csv").Length);
        Assert.Equal(0, (await RunAsync("--days", "2", "--overwrite")).ExitCode);
        Assert.Equal(1 + 192, Lines("readings.csv").Length);
    }

    [Theory]
    [InlineData("--leak", "pipe=ab,day=1", "flow= is missing")]
    [InlineData("--leak", "pipe=ab,flow=1,grwo=2", "no key 'grwo'")]
    [InlineData("--leak", "pipe=ab,flow=NaN", "flow must be a number")]
    [InlineData("--vary", "roughness=17", "from 0 to 0.9")]
    [InlineData("--leak-mix", "min=2", "both min and max")]
    [InlineData("--days", "100000", "1 to 3660 days")]
    [InlineData("--step", "0", "whole minutes")]
    [InlineData("--step", "420", "whole hours up to 6")]
    [InlineData("--sensor-step", "sensor=P1,minutes=20", "a multiple of the common one")]
    [InlineData("--with", "works,gremlins", "no habit 'gremlins'")]
    [InlineData("--start", "9999-12-31", "1971 to 2088")]
    [InlineData("--loggers", "3", "1 to 2 loggers")]
    public async Task A_wrong_flag_is_bad_input(string flag, string value, string cause)
    {
        var result = await RunAsync(flag, value);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(cause, result.Error);
    }

    [Fact]
    public async Task A_sensor_that_the_model_lacks_is_named_by_its_line()
    {
        var result = await RunAsync(
            "--days",
            "1",
            "--sensors",
            _folder.Write("list.csv", "id,kind,element,unit\nP1,pressure,A,m\nP2,pressure,Z,m\n")
        );

        Assert.Contains("list.csv, line 3: the model has no junction 'Z'", result.Error);
    }

    private string[] Lines(string name) => File.ReadAllLines(Path.Combine(_folder.PathOf("trial"), name));

    private Task<(int ExitCode, string Output, string Error)> RunAsync(params string[] flags) =>
        CommandLine.RunAsync([
            "simulate",
            _folder.Write("main.inp", Model),
            "--out",
            _folder.PathOf("trial"),
            .. flags,
        ]);
}
