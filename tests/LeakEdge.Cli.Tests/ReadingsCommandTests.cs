using LeakEdge.Tests;

namespace LeakEdge.Cli.Tests;

public sealed class ReadingsCommandTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Hours_are_printed_in_metres_and_litres_with_warnings_apart()
    {
        var result = await RunAsync(
            "Zeit;P1 (bar);Inlet;Batterie\n13.01.2025 10:00;4,0;36;3,6\n13.01.2025 10:30;;72;3,6\n13.01.2025 12:00;;-9999;3,6\n",
            "--timezone",
            "Europe/Berlin"
        );

        Assert.Equal(0, result.ExitCode);
        Assert.Equal(
            "time,P1,Inlet\n2025-01-13T09:00:00Z,40.788649,15\n2025-01-13T10:00:00Z,,\n2025-01-13T11:00:00Z,,\n",
            result.Output
        );
        Assert.Contains("'Batterie'", result.Error);
    }

    [Theory]
    [InlineData("time,Inlet\n01/02/2025,36", "--date-order", "dmy")]
    [InlineData("time;Inlet\n2025-02-01;36.000", "--decimal-mark", "point")]
    [InlineData("time~Inlet\n2025-02-01~36", "--delimiter", "~")]
    [InlineData("time,P1,Inlet\n2025-02-01,ERR,36", "--missing", "ERR")]
    [InlineData("time,tag,raw,checked\n2025-02-01,Inlet,99,36", "--value-column", "checked")]
    public async Task A_refusal_names_the_flag_that_settles_it(string text, string flag, string value)
    {
        var refused = await RunAsync(text);
        var settled = await RunAsync(text, flag, value);

        Assert.Equal((2, ""), (refused.ExitCode, refused.Output));
        Assert.Matches($@"export\.csv, line \d: .*{flag}", refused.Error);
        Assert.EndsWith("\n2025-02-01T00:00:00Z,,10\n", settled.Output);
    }

    [Theory]
    [InlineData("--timezone")]
    [InlineData("--date-order")]
    [InlineData("--decimal-mark")]
    [InlineData("--delimiter")]
    [InlineData("--encoding")]
    public async Task A_wrong_value_of_a_flag_is_bad_input(string flag)
    {
        var result = await RunAsync("time,Inlet\n2025-02-01,36", flag, "nonsense");

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("'nonsense'", result.Error);
    }

    private Task<(int ExitCode, string Output, string Error)> RunAsync(string text, params string[] flags) =>
        CommandLine.RunAsync([
            "readings",
            _folder.Write("export.csv", text),
            "--sensors",
            _folder.Write("sensors.csv", "id,kind,element,unit\nP1,pressure,J1,bar\nInlet,flow,M1,m3/h\n"),
            .. flags,
        ]);
}
