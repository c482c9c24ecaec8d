using System.Text.Json;
using LeakEdge.Tests;

namespace LeakEdge.Cli.Tests;

public sealed class ReplayCommandTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_model_and_readings_become_a_leak_with_its_streets()
    {
        string model = Checkout.PathOf("samples/district/model.inp"),
            sensors = Checkout.PathOf("samples/district/sensors.csv"),
            pack = _folder.PathOf("site.pack"),
            readings = _folder.PathOf("trial/readings.csv");
        await CommandLine.RunAsync(
            "simulate",
            model,
            "--sensors",
            sensors,
            "--days",
            "28",
            "--leak",
            "pipe=P150,day=22,flow=1.5",
            "--out",
            _folder.PathOf("trial")
        );

        var packed = await CommandLine.RunAsync("pack", model, "--sensors", sensors, "--out", pack);
        var text = await CommandLine.RunAsync("replay", pack, readings);
        var json = await CommandLine.RunAsync("replay", pack, readings, "--json");
        var declared = await CommandLine.RunAsync(
            "replay",
            pack,
            readings,
            "--change",
            "2025-01-28T00:00",
            "--exclude",
            "2025-01-08/2025-01-09"
        );
        var mistyped = await CommandLine.RunAsync("replay", pack, readings, "--change", "28/01/2025");

        Assert.Contains("Inflow: Inlet", packed.Output);
        Assert.Matches(
            @"Began 2025-01-28 00:00Z[\s\S]+m3 lost[\s\S]+search \d+ m of main[\s\S]+Likeliest pipes",
            text.Output
        );
        JsonElement leak = JsonDocument
            .Parse(json.Output)
            .RootElement.GetProperty("events")
            .EnumerateArray()
            .Single(told => told.GetProperty("kind").GetString() == "leak");
        Assert.Contains("P150", leak.GetProperty("search_area").EnumerateArray().Select(pipe => pipe.GetString()));
        Assert.Matches(@"^2025-01-\d\dT\d\d:00:00Z$", leak.GetProperty("located_at").GetString());
        Assert.Equal(JsonValueKind.Null, leak.GetProperty("ended_at").ValueKind);
        Assert.Contains("leaks 0", declared.Output);
        Assert.Equal((2, true), (mistyped.ExitCode, mistyped.Error.Contains("--change takes times")));
    }

    [Fact]
    public async Task A_sensor_list_with_one_meter_is_enough_to_be_told_of_a_leak()
    {
        string sensors = _folder.Write("sensors.csv", "id,kind,element,unit\nInlet,flow,METER,L/s\n");
        string model = Checkout.PathOf("samples/district/model.inp");
        await CommandLine.RunAsync(
            "simulate",
            model,
            "--sensors",
            sensors,
            "--days",
            "32",
            "--leak",
            "pipe=P150,day=24,flow=2",
            "--out",
            _folder.PathOf("trial")
        );

        var text = await CommandLine.RunAsync("replay", sensors, _folder.PathOf("trial/readings.csv"));
        var packed = await CommandLine.RunAsync("pack", "--sensors", sensors, "--out", _folder.PathOf("site.pack"));
        var fromPack = await CommandLine.RunAsync(
            "replay",
            _folder.PathOf("site.pack"),
            _folder.PathOf("trial/readings.csv")
        );

        Assert.Contains("No crew yet: A meter alone cannot place it.", text.Output);
        Assert.Equal((0, text.Output), (packed.ExitCode, fromPack.Output));
    }

    [Fact]
    public async Task A_file_that_is_no_pack_is_bad_input()
    {
        var result = await CommandLine.RunAsync("replay", _folder.Write("site.pack", "time,P1"), "readings.csv");

        Assert.Equal((2, true), (result.ExitCode, result.Error.Contains("site.pack: this is not a LeakEdge pack")));
    }
}
