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
    [InlineData("time A,time B,Inlet\n2025-02-01 05:10,2025-02-01 00:20,36", "--time-column", "time B")]
    [InlineData("time,tag,field,value\n2025-02-01,Inlet,a,99\n2025-02-01,Inlet,b,36", "--rows", "field=b")]
    [InlineData("time,Inlet,flag\n2025-02-01,36,A\n2025-02-01 00:30,99,X", "--good", "A")]
    [InlineData("time,Inlet,flag\n2025-02-01,36,A\n2025-02-01 00:30,99,X", "--bad", "X")]
    [InlineData("time,Inlet,flag\n2025-02-01,35,A\n2025-02-01 00:30,37,X", "--ignore-column", "flag")]
    [InlineData("time,Inlet [kuub]\n2025-02-01,36", "--accept-unit", "kuub")]
    [InlineData("time (local),Inlet\n2025-02-01,36", "--timezone", "UTC")]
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
    [InlineData("--first-hour")]
    [InlineData("--rows")]
    [InlineData("--value-column")]
    public async Task A_wrong_value_of_a_flag_is_bad_input(string flag)
    {
        var result = await RunAsync("time,Inlet\n2025-02-01,36", flag, "nonsense");

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("'nonsense'", result.Error);
    }

    [Fact]
    public async Task Explain_prints_what_each_row_and_column_is_and_what_each_sensor_got()
    {
        var result = await RunAsync(
            "Pit 4\nReceived,Time (UTC+1),P1,,\n,,Max,Mean,Status\n,,bar,bar,\n2025-02-02 03:00,2025-02-01 09:00,5,4,Good\n2025-02-02 03:00,2025-02-01 09:15,5,4.5,Good\n",
            "--explain"
        );

        string[] lines =
        [
            .. result
                .Output.Split('\n')
                .Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries))),
        ];
        Assert.EndsWith("export.csv, readings from line 5", lines[0]);
        Assert.Equal(
            [
                "line 1 'Pit 4': a title",
                "line 2 'Received, Time (UTC+1), P1': headings",
                "line 3 'Max, Mean, Status': headings",
                "line 4 'bar, bar': units",
                "column 1 'Received': another time, not used",
                "column 2 'Time (UTC+1)': the time, zone 'UTC+1'",
                "column 3 'P1 Max bar': not read, not the mean, in bar",
                "column 4 'P1 Mean bar': sensor 'P1', mean, in bar, quality in column 5",
                "column 5 'P1 Status': the quality",
            ],
            lines[1..10]
        );
        Assert.Contains("P1 2 15 min 2025-02-01T08:00:00Z 2025-02-01T08:15:00Z 40.79 45.89 m", lines);
        Assert.Contains("Inlet 0", lines);
    }

    [Fact]
    public async Task A_refused_file_is_still_explained()
    {
        var result = await RunAsync("time,P1 (psi)\n2025-02-01,60", "--explain");

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("column 2 'P1 (psi)': sensor 'P1', in psi", result.Output);
    }

    [Fact]
    public async Task With_a_pack_the_readings_are_held_against_the_model()
    {
        string model = _folder.Write(
            "model.inp",
            "[JUNCTIONS]\nJ1 20 5\n[RESERVOIRS]\nR 60\n[PIPES]\nM1 R J1 500 150 120\n[OPTIONS]\nUnits LPS"
        );
        string list = _folder.Write("list.csv", "id,kind,element,unit\nP1,pressure,J1,bar\nInlet,flow,M1,m3/h\n");
        await CommandLine.RunAsync("pack", model, "--sensors", list, "--out", _folder.PathOf("site.pack"));

        var result = await CommandLine.RunAsync(
            "readings",
            _folder.Write("a.csv", "time,P1,Inlet\n2025-02-01,3.9,-18"),
            "--pack",
            _folder.PathOf("site.pack")
        );

        Assert.Equal(0, result.ExitCode);
        Assert.Matches("^warning: sensor 'Inlet' .*reversed[^\n]*\n$", result.Error);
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
