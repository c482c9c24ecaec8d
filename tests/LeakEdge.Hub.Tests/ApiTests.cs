using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using CsvHelper;
using LeakEdge.Hub.Access;
using NetTopologySuite.Features;
using NetTopologySuite.IO.Converters;

namespace LeakEdge.Hub.Tests;

public sealed class ApiTests(PostgresServer postgres) : IClassFixture<PostgresServer>
{
    private const string Password = "a long password";
    private const string Token = "a-token-of-twenty-characters";

    private static readonly JsonSerializerOptions Gis = new() { Converters = { new GeoJsonConverterFactory() } };

    [Fact]
    public async Task The_work_list_puts_first_what_saves_most_in_an_hour_of_a_crew()
    {
        await using TestHub hub = await TestHub.StartAsync("work.cost_per_m3 = 0.5\nwork.currency = \"EUR\"");
        hub.File(
            Told.Leak("north", "large-but-vague", 4, searchM: 8000, chance: 0.3),
            Told.Leak("north", "small-but-sure", 1, searchM: 200, chance: 1).In("Mill Lane"),
            Told.Leak("north", "suspected", 9, "suspected"),
            Told.Leak("south", "found", 20).With("verdict", "\"found\""),
            Told.Summary("south", -1).With("losses", """{"cost_per_m3":2,"currency":"CHF"}""")
        );
        await hub.PostAsync("sites/north/events/suspected/assign", new { crew = "Blue" });

        Assert.Equal(["small-but-sure", "large-but-vague", "suspected", "found"], await hub.WorkAsync());

        // 86.4 m³ × 1 / (2 h + 200 m / 400 m/h), and 345.6 × 0.3 / 22.
        Assert.Equal(["34.56", "4.71"], (await hub.WorkAsync(field: "priority"))[..2]);
        Assert.Equal(["43.2", "172.8", "388.8", "3456"], await hub.WorkAsync(field: "cost_per_day"));
        Assert.Equal(["EUR", "EUR", "EUR", "CHF"], await hub.WorkAsync(field: "currency"));
        Assert.Equal(["small-but-sure"], await hub.WorkAsync("text=MILL north"));
        Assert.Equal(["suspected"], await hub.WorkAsync("assigned=true"));
        Assert.Equal(["large-but-vague"], await hub.WorkAsync("stage=located&min_flow_lps=2"));
        Assert.Equal(["4", "3"], await hub.WorkAsync("sort=flow&limit=2", "rank"));
    }

    [Fact]
    public async Task An_old_leak_is_on_the_work_list_with_the_chance_that_it_exists()
    {
        await using TestHub hub = await TestHub.StartAsync();
        hub.File(
            Told.Leak("north", "a", 2, "suspected", chance: 0.5).With("kind", "\"old-leak\"").With("probability", "0.8")
        );
        hub.Clock.Advance(TimeSpan.FromDays(2));
        hub.File(Told.Summary("north", 1));

        Assert.Equal(["0.4"], await hub.WorkAsync(field: "nearby_probability"));
        Assert.Empty(await hub.LeaksAsync());
    }

    [Fact]
    public async Task Other_readers_take_the_exports_and_a_street_stays_text()
    {
        await using TestHub hub = await TestHub.StartAsync();
        hub.File(
            Told.Leak("north", "a", 2).In("=SUM(1,2) \"Rue\"\r\nÉmile"),
            Told.Leak("south", "b", 1),
            Told.Leak("south", "c", 1, "suspected")
        );

        using var csv = new CsvReader(
            new StreamReader(await hub.Client.GetStreamAsync("work.csv?stage=located")),
            System.Globalization.CultureInfo.InvariantCulture
        );
        List<IDictionary<string, object>> rows = [.. csv.GetRecords<dynamic>().Cast<IDictionary<string, object>>()];
        Assert.Equal(["'=SUM(1,2) \"Rue\"  Émile", ""], rows.Select(row => row["street"]));
        Assert.Equal(["172.8", "86.4"], rows.Select(row => row["loss_m3_per_day"]));

        FeatureCollection map = await hub.Client.GetFromJsonAsync<FeatureCollection>("work.geojson?stage=located", Gis);
        Assert.Equal(["Point", "MultiLineString", null], map.Select(feature => feature.Geometry?.GeometryType));
        Assert.Equal(
            (-1.8, 53.9, "north"),
            (map[0].Geometry.Coordinate.X, map[0].Geometry.Coordinate.Y, map[0].Attributes["site"])
        );
    }

    [Fact]
    public async Task Bad_requests_are_refused_with_a_sentence()
    {
        await using TestHub hub = await TestHub.StartAsync();
        hub.File(Told.Leak("north", "a", 2));

        foreach (
            string path in (string[])
                ["leaks?limit=0", "leaks?limit=many", "work?sort=colour", "work.csv?stage=late", "districts?sort=name"]
        )
        {
            using HttpResponseMessage response = await hub.Client.GetAsync(path);
            Assert.Equal(
                (HttpStatusCode.BadRequest, "application/problem+json"),
                (response.StatusCode, response.Content.Headers.ContentType.MediaType)
            );
        }

        Assert.Equal(HttpStatusCode.NotFound, (await hub.Client.GetAsync("sites/west")).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, await hub.PostAsync("sites/north/events/b/acknowledge"));
        Assert.Equal(
            HttpStatusCode.BadRequest,
            await hub.PostAsync("sites/north/events/a/verdict", new { verdict = "relearn" })
        );
        Assert.Equal(
            HttpStatusCode.BadRequest,
            await hub.PostAsync("sites/north/events/a/verdict", new { verdict = "false", pipe = "P1" })
        );
        Assert.Equal(
            HttpStatusCode.BadRequest,
            await hub.PostAsync("sites/north/events/a/assign", new { crew = new string('x', 61) })
        );
        Assert.Equal(0, hub.Count("orders"));

        for (int order = 0; order < 50; order++)
        {
            Assert.Equal(HttpStatusCode.OK, await hub.PostAsync("sites/north/events/a/acknowledge"));
        }

        Assert.Equal(HttpStatusCode.Conflict, await hub.PostAsync("sites/north/events/a/acknowledge"));
    }

    [Theory]
    [InlineData("sqlite")]
    [InlineData("postgres")]
    public async Task Once_there_are_users_each_may_do_what_the_role_allows_and_is_on_record(string store)
    {
        await using TestHub hub = await TestHub.StartAsync(
            $"page.token = \"{Token}\"\n" + await TestHub.StoreSettingAsync(store, postgres)
        );
        hub.File(Told.Leak("north", "a", 2));
        hub.Store.SetUser(new User("Duty", User.Operator), Password, hub.Clock.TrueTime);
        hub.Store.SetUser(new User("guest", User.Viewer), Password, hub.Clock.TrueTime);
        async Task<HttpStatusCode> ReadAsync(string path = "leaks") => (await hub.Client.GetAsync(path)).StatusCode;
        Task<HttpStatusCode> AssignAsync() => hub.PostAsync("sites/north/events/a/assign", new { crew = "Blue" });

        foreach (string path in (string[])["leaks", "work.csv", "audit", "openapi.json", "/metrics"])
        {
            Assert.Equal(HttpStatusCode.Unauthorized, await ReadAsync(path));
        }

        Assert.Equal(
            (HttpStatusCode.OK, HttpStatusCode.Unauthorized),
            (await ReadAsync("/healthz"), await AssignAsync())
        );
        hub.Client.DefaultRequestHeaders.Authorization = new("Bearer", Token);
        Assert.Equal((HttpStatusCode.OK, HttpStatusCode.Forbidden), (await ReadAsync("/metrics"), await AssignAsync()));
        hub.Client.DefaultRequestHeaders.Authorization = null;

        Assert.Equal(
            HttpStatusCode.Unauthorized,
            await hub.PostAsync("session", new { name = "duty", password = "not the password" })
        );
        await hub.PostAsync("session", new { name = "guest", password = Password });
        Assert.Equal((HttpStatusCode.OK, HttpStatusCode.Forbidden), (await ReadAsync(), await AssignAsync()));
        await hub.PostAsync("session", new { name = "DUTY", password = Password });
        Assert.Equal(HttpStatusCode.OK, await AssignAsync());

        Assert.Equal(
            [
                "duty assign",
                "duty sign-in",
                "guest sign-in",
                "duty wrong-password",
                "(console) set-user",
                "(console) set-user",
            ],
            (await hub.GetAsync("audit"))["entries"].AsArray().Select(entry => $"{entry["name"]} {entry["action"]}")
        );
        Assert.Equal(
            2,
            hub.Store.Read(session => new[] { session.PasswordHashOf("duty"), session.PasswordHashOf("guest") })
                .Distinct()
                .Count(hash => !hash.Contains(Password))
        );

        hub.Clock.Advance(TimeSpan.FromDays(15));
        Assert.Equal(HttpStatusCode.Unauthorized, await ReadAsync());
        await hub.PostAsync("session", new { name = "duty", password = Password });
        hub.Store.Write(session => session.RemoveUser("duty", hub.Clock.TrueTime));
        Assert.Equal(HttpStatusCode.Unauthorized, await ReadAsync());
    }

    [Fact]
    public async Task Wrong_passwords_are_slowed_down()
    {
        await using TestHub hub = await TestHub.StartAsync();
        hub.Store.SetUser(new User("duty", User.Operator), Password, hub.Clock.TrueTime);

        HttpStatusCode[] answers = await Task.WhenAll(
            Enumerable.Range(0, 8).Select(_ => hub.PostAsync("session", new { name = "duty", password = "wrong" }))
        );
        Assert.Equal(3, answers.Count(answer => answer == HttpStatusCode.TooManyRequests));

        hub.Clock.Advance(TimeSpan.FromMinutes(1));
        Assert.Equal(
            HttpStatusCode.NoContent,
            await hub.PostAsync("session", new { name = "duty", password = Password })
        );
    }

    [Fact]
    public async Task With_https_it_serves_its_own_certificate_and_a_secure_cookie()
    {
        await using TestHub hub = await TestHub.StartAsync("page.listen = \"https://127.0.0.1:0\"");
        hub.Store.SetUser(new User("duty", User.Operator), Password, hub.Clock.TrueTime);
        var handler = new SocketsHttpHandler { UseProxy = false };
        handler.SslOptions.CertificateChainPolicy = new()
        {
            TrustMode = System.Security.Cryptography.X509Certificates.X509ChainTrustMode.CustomRootTrust,
        };
        handler.SslOptions.CertificateChainPolicy.CustomTrustStore.ImportFromPemFile(
            new Service.Sites.SiteFolder(hub.Folder.Root).Certificate
        );
        using var client = new HttpClient(handler) { BaseAddress = hub.Client.BaseAddress };

        using HttpResponseMessage response = await client.PostAsJsonAsync(
            "session",
            new { name = "duty", password = Password }
        );

        Assert.Contains("secure; samesite=strict; httponly", response.Headers.GetValues("Set-Cookie").Single());
    }

    [Fact]
    public async Task With_no_login_it_answers_no_other_name_and_no_other_site()
    {
        await using TestHub hub = await TestHub.StartAsync();

        foreach ((string header, string value) in new[] { ("Host", "hub.example"), ("Sec-Fetch-Site", "cross-site") })
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, "leaks") { Headers = { { header, value } } };
            Assert.Equal(HttpStatusCode.Forbidden, (await hub.Client.SendAsync(request)).StatusCode);
        }
    }

    [Fact]
    public async Task The_manual_has_every_route_of_the_OpenAPI_document_and_every_metric()
    {
        await using TestHub hub = await TestHub.StartAsync();
        hub.File(Told.Leak("north", "a", 2));
        string manual = File.ReadAllText(Checkout.PathOf("docs/hub-api.md"));

        JsonNode document = await hub.GetAsync("openapi.json");
        Assert.Equal("LeakEdge hub", (string)document["info"]["title"]);
        Assert.Contains("/api/v1/leaks", document["paths"].AsObject().Select(path => path.Key));
        Assert.All(document["paths"].AsObject(), path => Assert.Contains($" {path.Key["/api/v1".Length..]}`", manual));

        string[] metrics = (await hub.Client.GetStringAsync("/metrics")).Split('\n');
        Assert.Contains("leakedge_hub_open_leaks{stage=\"located\"} 1", metrics);
        Assert.Contains("leakedge_hub_leak_flow_cubic_meters_per_second 0.002", metrics);
        Assert.All(metrics.Where(line => line.StartsWith("# TYPE", StringComparison.Ordinal)), line =>
            Assert.Contains($"`{line.Split(' ')[2]["leakedge_hub_".Length..]}`", manual)
        );
    }
}
