using System.Text.Json;
using LeakEdge.Tests;

namespace LeakEdge.Cli.Tests;

/// <summary>The published methods through <c>pack</c>, <c>locate</c> and <c>evaluate</c>.</summary>
public sealed class MethodCommandTests : IAsyncLifetime, IDisposable
{
    private readonly ScratchFolder _folder = new();

    private string Pack => _folder.PathOf("grid.pack");

    private string Readings => _folder.PathOf("trial/readings.csv");

    public async Task InitializeAsync()
    {
        string model = _folder.Write("grid.inp", PoulakisGrid.ModelText);
        string sensors = _folder.Write(
            "sensors.csv",
            "id,kind,element,unit\nIn,flow,P1,L/s\n"
                + string.Concat(PoulakisGrid.Manometers.Select(node => $"{node},pressure,{node},m\n"))
        );
        Assert.Contains(
            "5 leak sizes from 20.0 to 80.0 L/s",
            await Succeed("pack", model, "--sensors", sensors, "--out", Pack, "--lss", "--leak-range", "20,80"),
            StringComparison.Ordinal
        );
        await Succeed(
            "simulate",
            model,
            "--sensors",
            sensors,
            "--exact",
            "--days",
            "1",
            "--leak",
            "pipe=P26,day=0,flow=50",
            "--out",
            _folder.PathOf("trial")
        );
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("lss", "signatures", "distance", "The nearest signatures")]
    [InlineData("pipe-wls", "fits", "squared_residual", "Squared residual")]
    [InlineData("bayes", "events", "probability", "The most probable leak events")]
    [InlineData("vdm", "distortions", "distortion_m", "too few sensors")]
    [InlineData("ssr", "stages", "nodes", "Minimum detectable leak")]
    public async Task Each_method_keeps_the_contract_and_shows_its_own_working(
        string method,
        string table,
        string column,
        string text
    )
    {
        JsonElement answer = JsonDocument
            .Parse(await Succeed("locate", Pack, Readings, "--method", method, "--leaks", "1", "--json"))
            .RootElement;

        Assert.Equal("P26", answer.GetProperty("candidates")[0].GetProperty("pipe").GetString());
        Assert.Contains("P26", answer.GetProperty("search_area").EnumerateArray().Select(pipe => pipe.GetString()));
        Assert.InRange(
            answer.GetProperty("leaks").EnumerateArray().Single().GetProperty("flow_lps").GetDouble(),
            35,
            65
        );
        Assert.Equal(
            JsonValueKind.Number,
            answer.GetProperty("details").GetProperty(table)[0].GetProperty(column).ValueKind
        );
        Assert.Contains(text, await Succeed("locate", Pack, Readings, "--method", method), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("locate --method guess", "there is no method 'guess'")]
    [InlineData("locate --nodal", "--nodal goes with --method pipe-wls, not auto")]
    [InlineData("locate --method ssr --night-weight NaN", "--night-weight takes a number")]
    [InlineData("locate --method vdm --pressure-accuracy 0", "--pressure-accuracy takes a number")]
    [InlineData("locate --method lss --leak-range 6,2", "the smaller first")]
    [InlineData("locate --method ssr --fit-valve V9", "no valve or pipe 'V9'")]
    [InlineData("replay --method ssr", "cannot run hourly")]
    [InlineData("evaluate --cases 0", "1 to 10000 cases")]
    [InlineData("evaluate --method bayes,guess", "there is no method 'guess'")]
    [InlineData("evaluate --error-scale -1", "--error-scale takes a number")]
    public async Task A_bad_flag_is_refused_with_its_cause(string line, string cause)
    {
        string[] words = line.Split(' '),
            files = words[0] == "evaluate" ? [Pack] : [Pack, Readings];

        (int exitCode, string output, string error) = await CommandLine.RunAsync([words[0], .. files, .. words[1..]]);

        Assert.Equal((2, ""), (exitCode, output));
        Assert.Contains(cause, error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Evaluate_scores_every_method_with_and_without_a_reference()
    {
        string[] command =
        [
            "evaluate",
            Pack,
            "--cases",
            "7",
            "--hours",
            "3",
            "--reference-days",
            "1",
            "--error-scale",
            "0",
            "--leak-range",
            "40,60",
        ];

        JsonElement scores = JsonDocument.Parse(await Succeed([.. command, "--json"])).RootElement;

        Assert.Equal(12, scores.GetProperty("methods").GetArrayLength());
        Assert.All(scores.GetProperty("methods").EnumerateArray(), method =>
            Assert.InRange(method.GetProperty("median_rank").GetDouble(), 1, 10)
        );
        Assert.All(scores.GetProperty("cases").EnumerateArray(), one =>
            Assert.InRange(one.GetProperty("flow_lps").GetDouble(), 40, 60)
        );
        Assert.Matches(
            @"Scored with 1 day\(s\) of reference:\s+Method +Exact.*\s+bayes +\d+%",
            await Succeed([.. command, "--method", "bayes"])
        );
    }

    private static async Task<string> Succeed(params string[] arguments)
    {
        (int exitCode, string output, string error) = await CommandLine.RunAsync(arguments);
        Assert.True(exitCode == 0, error);
        return output;
    }
}
