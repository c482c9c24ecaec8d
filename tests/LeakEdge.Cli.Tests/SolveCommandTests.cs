using LeakEdge.Tests;

namespace LeakEdge.Cli.Tests;

public sealed class SolveCommandTests : IDisposable
{
    private const string Model = """
        [JUNCTIONS]
        A 10 5
        [RESERVOIRS]
        R 60
        [PIPES]
        P R A 1000 100 100
        [PATTERNS]
        1 1 2
        [TIMES]
        DURATION 2
        [OPTIONS]
        UNITS LPS
        """;

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task It_writes_heads_pressures_and_flows()
    {
        (int exitCode, string output, string error) = await SolveAsync(
            Model,
            "--hours",
            "0",
            "--out",
            _folder.PathOf("out.csv")
        );

        Assert.Equal((0, "", ""), (exitCode, output, error));
        Assert.Equal(
            [
                "time_s,kind,id,head_m,pressure_m,flow_lps",
                "0,node,A,51.4192,41.4192,",
                "0,node,R,60.0000,0.0000,",
                "0,link,P,,,5.0000",
            ],
            File.ReadAllLines(_folder.PathOf("out.csv"))
        );
    }

    [Theory]
    [InlineData("", "0=5 3600=10 7200=5")]
    [InlineData("--hours 3 --every 3h", "0=5 10800=10")]
    [InlineData("--hours 1.5 --every 45min", "0=5 2700=5 5400=10")]
    public async Task Every_chooses_rows_from_the_models_own_steps(string flags, string flows)
    {
        (_, string output, _) = await SolveAsync(Model, flags.Split(' ', StringSplitOptions.RemoveEmptyEntries));

        Assert.Equal(
            flows,
            string.Join(
                ' ',
                output
                    .Split('\n')
                    .Where(row => row.Contains(",link,"))
                    .Select(row => row.Replace(",link,P,,,", "=").Replace(".0000", ""))
            )
        );
    }

    [Fact]
    public async Task Islands_and_doubtful_results_are_warned_of()
    {
        (int exitCode, string output, string error) = await SolveAsync(Model.Replace("A 10 5", "A 40 5\nLost 3"));

        Assert.Equal(0, exitCode);
        Assert.Contains("\n0,node,Lost,,,\n", output);
        Assert.Contains("line 3: no reservoir or tank is connected to the island of junction 'Lost'", error);
        Assert.Contains("negative at junction 'A' (first at 1:00:00)", error);
    }

    [Fact]
    public async Task Ids_stay_text_in_a_spreadsheet()
    {
        (_, string output, _) = await SolveAsync(Model.Replace("P R A", "=SUM(1,2) R A"));

        Assert.Contains("0,link,\"'=SUM(1,2)\",,,5.0000", output);
    }

    [Theory]
    [InlineData("--hours", "-1", "--hours is '-1'")]
    [InlineData("--hours", "1e30", "--hours is '1e30'")]
    [InlineData("--every", "6", "with its unit")]
    [InlineData("--every", "0h", "at least a second")]
    [InlineData("--encoding", "klingon", "klingon")]
    [InlineData("--out", "no/such/folder.csv", "a folder that exists")]
    public async Task A_bad_flag_is_refused(string flag, string value, string cause)
    {
        (int exitCode, _, string error) = await SolveAsync(Model, flag, value);

        Assert.Equal(2, exitCode);
        Assert.Contains(cause, error);
    }

    [Fact]
    public async Task An_endless_run_is_refused()
    {
        (int exitCode, _, string error) = await SolveAsync(Model, "--hours", "800000", "--every", "1s");

        Assert.Equal(2, exitCode);
        Assert.Contains("beyond the limit", error);
    }

    [Theory]
    [InlineData("P R A", "P R B", "model.inp, line 6: there is no node 'B'")]
    [InlineData(
        "[PATTERNS]",
        "[RESERVOIRS]\nHigh 61\n[VALVES]\nV R High 100 PBV 5 0.001\n[PATTERNS]",
        "at 0:00:00 heads and flows do not converge; look near link 'V'"
    )]
    public async Task A_model_that_fails_leaves_earlier_results_alone(string sound, string broken, string cause)
    {
        string results = _folder.Write("out.csv", "earlier");

        (int exitCode, _, string error) = await SolveAsync(Model.Replace(sound, broken), "--out", results);

        Assert.Equal(2, exitCode);
        Assert.Contains(cause, error);
        Assert.Equal("earlier", File.ReadAllText(results));
    }

    [Fact]
    public async Task The_model_is_never_overwritten()
    {
        (int exitCode, _, _) = await SolveAsync(Model, "--out", _folder.PathOf("model.inp"));

        Assert.Equal((2, Model), (exitCode, File.ReadAllText(_folder.PathOf("model.inp"))));
    }

    private Task<(int ExitCode, string Output, string Error)> SolveAsync(string model, params string[] flags) =>
        CommandLine.RunAsync(["solve", _folder.Write("model.inp", model), .. flags]);
}
