using System.Text.Json;
using System.Text.Json.Nodes;
using LeakEdge.Cli.Tests;
using NetTopologySuite.Features;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Converters;

namespace LeakEdge.Web.Tests;

public class ReportTests
{
    private static readonly JsonSerializerOptions GeoJson = new() { Converters = { new GeoJsonConverterFactory() } };

    [Fact]
    public async Task Replays_GeoJSON_holds_what_it_prints_in_WGS_84_and_changes_no_event()
    {
        using var work = new Workspace(District.Pack);
        string[] replay =
        [
            "replay",
            work.Pack,
            work.Write("readings.csv", District.Hours(0, District.LocatedHour)),
            "--json",
        ];

        (_, string printed, string warnings) = await CommandLine.RunAsync([
            .. replay,
            "--geojson",
            work.PathOf("out.geojson"),
            "--html",
            work.PathOf("out.html"),
            "--crs",
            "EPSG:27700",
        ]);

        Assert.Equal("", warnings);
        Assert.Equal((await CommandLine.RunAsync(replay)).Output, printed);
        ILookup<string, IFeature> layers = Read(work.PathOf("out.geojson"));
        JsonNode leak = JsonNode.Parse(printed)["events"].AsArray().First(told => (string)told["status"] == "located");
        IFeature[] area =
        [
            .. layers["search-area"].Where(pipe => (string)pipe.Attributes["leak"] == (string)leak["id"]),
        ];
        Assert.Equal(
            leak["latest"]["search_area"].AsArray().Select(pipe => (string)pipe),
            area.Select(pipe => (string)pipe.Attributes["name"])
        );
        Assert.Equal(
            (District.Pack.Network.Links.Count(link => link.IsPipe), District.Sensors.Count),
            (layers["pipe"].Count(), layers["sensor"].Count())
        );
        Assert.All(layers.SelectMany(layer => layer), feature =>
            Assert.True(
                feature.Geometry.IsValid
                    && new Envelope(-1.83, -1.77, 53.91, 53.94).Contains(feature.Geometry.EnvelopeInternal)
            )
        );
        Geometry start = layers["leak"]
            .Single(point => (string)point.Attributes["name"] == (string)leak["id"])
            .Geometry;
        Assert.InRange(
            start.Distance(
                layers["pipe"]
                    .Single(pipe => (string)pipe.Attributes["name"] == (string)leak["latest"]["pipe"])
                    .Geometry
            ),
            0,
            1e-6
        );
    }

    [Fact]
    public async Task Without_a_system_the_GeoJSON_keeps_the_models_coordinates_and_warns()
    {
        using var work = new Workspace(District.Pack);

        string warnings = await Workspace.RunAsync(
            "locate",
            work.Pack,
            work.Write("day.csv", Workspace.DayWith(District.Pack, ("P150", 2), ("P279", 1.5))),
            "--leaks",
            "2",
            "--geojson",
            work.PathOf("out.geojson")
        );

        Assert.Contains("--crs", warnings);
        ILookup<string, IFeature> layers = Read(work.PathOf("out.geojson"));
        Assert.Equal(
            District.Pack.Network.Nodes[District.Pack.Network.Sources[0]].Position.Value.X,
            layers["reservoir"].Single().Geometry.Coordinate.X
        );
        Assert.Equal([null, null], layers["leak"].Select(leak => leak.Attributes["started_at"]));
    }

    [Theory]
    [InlineData("--html day.csv", "already reads or writes")]
    [InlineData("--html out --geojson out", "already reads or writes")]
    [InlineData("--html missing/out", "a folder that exists")]
    [InlineData("--crs EPSG:27700", "only with --geojson or --html")]
    [InlineData("--geojson out --crs EPSG:4326", "nowhere on earth")]
    [InlineData("--geojson out --crs grid", "neither a code")]
    [InlineData("--geojson out --crs day.csv", "no coordinate system")]
    public async Task Bad_flags_are_refused_and_nothing_is_written(string flags, string cause)
    {
        using var work = new Workspace(District.Pack);
        string day = work.Write("day.csv", District.Hours(0, 24)),
            before = File.ReadAllText(day);

        (int exitCode, _, string error) = await CommandLine.RunAsync([
            "locate",
            work.Pack,
            day,
            .. flags.Split(' ').Select(word => char.IsLower(word[0]) ? work.PathOf(word) : word),
        ]);

        Assert.Equal(2, exitCode);
        Assert.Contains(cause, error);
        Assert.Equal((before, false), (File.ReadAllText(day), File.Exists(work.PathOf("out"))));
    }

    private static ILookup<string, IFeature> Read(string path) =>
        JsonSerializer
            .Deserialize<FeatureCollection>(File.ReadAllText(path), GeoJson)
            .ToLookup(feature => (string)feature.Attributes["layer"]);
}
