using System.Text;
using System.Text.Json.Nodes;
using LeakEdge.Hub.Messages;
using LeakEdge.Hub.Receiving;
using LeakEdge.Hub.Storage;

namespace LeakEdge.Hub.Tests;

/// <summary>What the hub makes of messages, and what it then shows, on both stores.</summary>
public sealed class FilingTests(PostgresServer postgres) : IClassFixture<PostgresServer>
{
    public static TheoryData<string> Stores => ["sqlite", "postgres"];

    [Theory, MemberData(nameof(Stores))]
    public async Task Leaks_are_listed_located_first_and_then_by_their_present_flow(string store)
    {
        await using TestHub hub = await StartAsync(store);
        hub.File(
            Told.Leak("north", "small", 0.5),
            Told.Leak("north", "vague", 9, "suspected"),
            Told.Leak("south", "large", 3),
            Told.Leak("south", "small", 1.5),
            Told.Leak("south", "mended", 20, "repaired"),
            Told.Leak("south", "wrong", 20, "dismissed")
        );

        Assert.Equal(["south/large", "south/small", "north/small", "north/vague"], await hub.LeaksAsync());
        Assert.Equal(["south/large", "south/small"], await hub.LeaksAsync(limit: 2));
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task Whatever_the_order_and_the_repeats_the_highest_revision_stays(string store)
    {
        await using TestHub hub = await StartAsync(store);
        var random = new Random(1);
        int[] highest = [.. Enumerable.Range(0, 40).Select(_ => random.Next(1, 6))];
        (string, string)[] messages =
        [
            .. from leak in highest.Index()
            from revision in Enumerable.Range(1, leak.Item)
            from copy in Enumerable.Range(0, 2)
            select Told.Leak(
                $"site-{leak.Index % 7}",
                $"leak-{leak.Index}",
                revision,
                revision == 5 ? "repaired" : "located",
                revision
            ),
            Told.Alert("site-0", "disk-low", "a"),
            Told.Alert("site-0", "disk-low", "a", isOver: true),
            Told.Alert("site-0", "disk-low", "a"),
            .. Enumerable.Range(-9, 9).Select(day => Told.Summary("quiet", day, nightLps: -day)),
            Told.Summary("quiet", -1, nightLps: 77).With("revision", "1"),
        ];
        random.Shuffle(messages);

        // Two hubs file at once, with sites in common.
        Parallel.ForEach(messages.Chunk(17), new ParallelOptions { MaxDegreeOfParallelism = 2 }, batch =>
            hub.File(batch)
        );

        var listed = (await hub.GetAsync("leaks"))["leaks"]
            .AsArray()
            .ToDictionary(leak => (string)leak["event"]["id"], leak => (int)leak["event"]["revision"]);
        Assert.Equal(
            highest.Index().Where(leak => leak.Item < 5).ToDictionary(leak => $"leak-{leak.Index}", leak => leak.Item),
            listed
        );
        Assert.Equal(2, (int)(await hub.GetAsync("sites/site-0"))["alerts"].AsArray().Single()["revision"]);
        JsonNode quiet = await hub.GetAsync("sites/quiet");
        Assert.Equal((9, 77), (quiet["days"].AsArray().Count, (int)quiet["summary"]["night_flow"]["flow_lps"]));
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task Fields_kinds_and_topics_that_the_hub_does_not_know_come_back_whole(string store)
    {
        await using TestHub hub = await StartAsync(store);
        var leak = Told.Leak("north", "a", 2).With("novelty", """{"deep":[1,null,"\u0000 é 💧"],"huge":1e999}""");
        const string Tremor = """{"kind":"tremor","id":"t-1","revision":1,"magnitude":2.5}""";
        hub.File(leak, ("leakedge/north/events/t-1", Tremor), ("leakedge/north/weather/now", """{"rain":true}"""));

        Assert.Equal(
            JsonNode.Parse(leak.Payload).ToJsonString(),
            (await hub.GetAsync("leaks"))["leaks"].AsArray().Single()["event"].ToJsonString()
        );
        Assert.Equal(Tremor, (await hub.GetAsync("sites/north/events/t-1"))["event"].ToJsonString());
        Assert.True((bool)(await hub.GetAsync("sites/north"))["other"]["weather/now"]["rain"]);
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task A_summary_reveals_a_dropped_leak_updates_its_flow_and_ends_it(string store)
    {
        await using TestHub hub = await StartAsync(store);
        hub.File(Told.Summary("north", 0, open: ("a", 2.5)));
        Assert.True((bool)(await hub.GetAsync("leaks"))["leaks"][0]["event"]["from_summary"]);

        hub.File(Told.Leak("north", "a", 2).In("Mill Lane"), Told.Leak("south", "b", 3));
        Assert.Equal(["south/b", "north/a"], await hub.LeaksAsync());

        hub.Clock.Advance(TimeSpan.FromDays(2));
        hub.File(Told.Summary("north", 1, open: ("a", 4)));
        Assert.Equal(["north/a", "south/b"], await hub.LeaksAsync());
        Assert.Equal(["Mill Lane", null], await hub.WorkAsync(field: "street"));

        hub.File(Told.Summary("north", 2));
        hub.File(Route.Retained, Told.Leak("north", "a", 2), Told.Summary("north", 1, open: ("a", 4)));
        Assert.Equal(["south/b"], await hub.LeaksAsync());
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task Summaries_that_are_old_cut_short_or_from_a_wrong_clock_end_no_leak_and_revive_none(string store)
    {
        await using TestHub hub = await StartAsync(store);
        hub.File(
            Told.Leak("backlog", "a", 1),
            Told.Leak("crowded", "a", 1),
            Told.Leak("ahead", "a", 1),
            Told.Leak("mended", "a", 1, "repaired")
        );
        hub.Clock.Advance(TimeSpan.FromDays(1));
        hub.File(
            Told.Summary("backlog", -1),
            Told.Summary("crowded", 0, open: [.. Enumerable.Range(0, 20).Select(number => ($"other-{number}", 0.1))]),
            Told.Summary("ahead", 9000),
            Told.Summary("mended", 0, open: ("a", 1))
        );

        Assert.Equal(
            ["ahead/a", "backlog/a", "crowded/a"],
            (await hub.LeaksAsync()).Where(leak => leak.EndsWith("/a", StringComparison.Ordinal))
        );
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task A_daily_repeat_renews_the_figures_of_its_revision(string store)
    {
        await using TestHub hub = await StartAsync(store);
        (string, string) Repeat(double flow, string day) =>
            (
                "leakedge/north/repeats",
                Told.Leak("north", "a", flow).With("repeated_at", $"\"2026-03-{day}T00:00:00Z\"").Payload
            );
        hub.File(Told.Leak("north", "a", 1), Repeat(3, "12"), Repeat(2, "11"), Told.Leak("north", "a", 1));

        Assert.Equal(["3"], await hub.WorkAsync(field: "flow_lps"));
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task Damaged_messages_are_set_aside_and_break_no_view(string store)
    {
        await using TestHub hub = await StartAsync(store);
        var random = new Random(2);
        (string Topic, string Payload)[] whole =
        [
            Told.Leak("north", "a", 1).In("Mill Lane"),
            Told.Summary("north", 0, open: ("b", 1))
                .With("losses", """{"cost_per_m3":1,"currency":"EUR"}""")
                .With("crews", """{"advised":1,"found":1}"""),
            Told.Alert("north", "low-battery", "pit"),
            Told.Status("north", "online"),
        ];
        string[] oddities =
        [
            "null",
            "[]",
            "{}",
            "-1",
            "1e999",
            "1e14",
            "\"\\ud800\"",
            "\"\\u0000\"",
            "true",
            "\"0001-01-01T00:00:00Z\"",
            "\"9999-12-31\"",
            "\"9999-12-31T23:59:59Z\"",
            "\"0001-01-01\"",
        ];
        List<Arrival> batch = [];
        for (int number = 0; number < 1500; number++)
        {
            (string topic, string payload) = whole[number % whole.Length];
            var values = System.Text.RegularExpressions.Regex.Matches(
                payload,
                """(?<=":)("[^"]*"|[-\d.]+|null|true|false)"""
            );
            var value = values[random.Next(values.Count)];
            byte[] bytes = Encoding.UTF8.GetBytes(
                payload[..value.Index]
                    + oddities[random.Next(oddities.Length)]
                    + payload[(value.Index + value.Length)..]
            );
            if (number % 5 == 0)
            {
                bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            }

            batch.Add(new Arrival(MessageReader.Read(topic.Replace("north", $"site-{number}"), bytes), Route.Live));
        }

        hub.Store.Write(session => session.File(batch, hub.Clock.TrueTime));

        int unreadable = batch.Count(arrival => arrival.Message is UnreadableMessage);
        Assert.InRange(unreadable, 100, 900);
        Assert.Equal((unreadable, batch.Count - unreadable), (hub.Count("unreadable"), hub.Count("sites")));
        foreach (
            string path in (string[])
                [
                    "status",
                    "leaks?limit=9999",
                    "work?limit=9999",
                    "work.geojson",
                    "sites",
                    "districts?limit=500",
                    "fleet",
                    "crews",
                ]
        )
        {
            Assert.NotNull(await hub.GetAsync(path));
        }
    }

    [Theory]
    [InlineData("leakedge/no good/health", "{}", "valid name")]
    [InlineData("leakedge/north", "{}", "valid name")]
    [InlineData("leakedge/north/events/a", "leak!", "not JSON")]
    [InlineData("leakedge/north/events/a", "[1]", "no JSON object")]
    [InlineData("leakedge/north/events/a", """{"kind":"leak","id":"a/../b","revision":1}""", "the id")]
    [InlineData("leakedge/north/events/a", """{"kind":"leak","id":"a","revision":1.5}""", "the revision")]
    [InlineData("leakedge/north/health", """{"date":"14/3/26"}""", "no date")]
    public void An_unreadable_message_is_given_its_cause(string topic, string payload, string cause) =>
        Assert.Contains(
            cause,
            Assert.IsType<UnreadableMessage>(MessageReader.Read(topic, Encoding.UTF8.GetBytes(payload))).Cause
        );

    [Theory, MemberData(nameof(Stores))]
    public async Task A_site_is_silent_when_unheard_or_cut_off_and_a_retained_copy_is_no_sign_of_life(string store)
    {
        await using TestHub hub = await StartAsync(store);
        async Task<IEnumerable<string>> SilentAsync() =>
            (await hub.GetAsync("fleet"))["silent"].AsArray().Select(site => (string)site["site"]).Order();

        hub.File(
            Told.Status("quiet", "online"),
            Told.Status("cut-off", "online"),
            Told.Status("cut-off", "offline"),
            Told.Status("well", "online")
        );
        hub.File(Route.File, Told.Summary("by-file", -30));
        hub.Clock.Advance(TimeSpan.FromHours(7));
        Assert.Equal(["cut-off"], await SilentAsync());

        hub.Clock.Advance(TimeSpan.FromHours(34));
        hub.File(Route.Retained, Told.Status("quiet", "online"), Told.Summary("quiet", -1));
        hub.File(Told.Summary("well", 1));
        Assert.Equal(["cut-off", "quiet"], await SilentAsync());

        hub.Store.Write(session => session.Retire("quiet", hub.Clock.TrueTime));
        hub.File(Route.Retained, Told.Leak("quiet", "a", 1));
        Assert.Equal(["cut-off"], await SilentAsync());
        Assert.Empty(await hub.LeaksAsync());

        hub.File(Told.Status("quiet", "online"));
        Assert.Equal(["quiet/a"], await hub.LeaksAsync());
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task Districts_the_fleet_and_the_crews_are_summed_from_what_the_sites_send(string store)
    {
        await using TestHub hub = await StartAsync(store);
        hub.File([.. Enumerable.Range(-40, 40).Select(day => Told.Summary("rising", day, nightLps: 6 + (day / 10.0)))]);
        hub.File(
            Told.Summary("lossy", -1, nightLps: 2)
                .With("losses", """{"real_losses_m3_per_day":310}""")
                .With("version", "\"0.2.0\"")
                .With("crews", """{"advised":4,"found":3,"false_alarms":1,"searched_m":900}""")
                .With(
                    "loggers",
                    """{"enrolled":3,"silent":1,"low_battery":1,"batteries":[{"logger":"pit-2","battery_v":3.1}],"firmware":[{"revision":2,"loggers":3}]}"""
                ),
            Told.Alert("lossy", "low-battery", "pit-2"),
            Told.Alert("rising", "low-battery", "pit-7"),
            Told.Alert("rising", "logger-silent", "pit-1"),
            Told.Leak("rising", "a", 2)
        );
        await hub.PostAsync("sites/rising/events/a/assign", new { crew = "Blue" });
        hub.File(Told.Leak("rising", "a", 2, revision: 2).With("verdict", "\"found\""));

        JsonNode first = (await hub.GetAsync("districts"))["districts"][0];
        Assert.Equal(
            ("rising", 35, 2.8, 4.15),
            (
                (string)first["site"]["site"],
                first["trend"].AsArray().Count,
                (double)first["night_flow_change_lps"],
                (double)first["latest"]["excess_lps"]
            )
        );
        Assert.Equal("lossy", (string)(await hub.GetAsync("districts?sort=losses"))["districts"][0]["site"]["site"]);

        JsonNode fleet = await hub.GetAsync("fleet");
        Assert.Equal(
            ["lossy pit-2 3.1", "rising pit-7 "],
            fleet["batteries"]
                .AsArray()
                .Select(battery => $"{battery["site"]} {battery["logger"]} {battery["battery_v"]}")
        );
        Assert.Equal(
            ["unknown 11", "2 3"],
            fleet["logger_firmware"].AsArray().Select(count => $"{count["version"]} {count["count"]}")
        );
        Assert.Equal(
            (14, 2, "logger-silent"),
            (
                (int)fleet["loggers"],
                fleet["gateway_versions"].AsArray().Count,
                (string)fleet["trouble"].AsArray().Single()["kind"]
            )
        );

        JsonNode crews = await hub.GetAsync("crews");
        Assert.Equal(
            """{"crew":"Blue","assigned":1,"in_hand":0,"found":1,"false_alarms":0,"found_flow_lps":2}""",
            crews["crews"].AsArray().Single().ToJsonString()
        );
        Assert.Equal((3, 900), ((int)crews["total"]["found"], (int)crews["total"]["searched_m"]));
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task Pruning_removes_only_what_is_old_and_over(string store)
    {
        await using TestHub hub = await StartAsync(store);
        hub.File(Told.Leak("north", "open", 1), Told.Leak("north", "over", 1, "repaired"), Told.Summary("south", 0));
        hub.Clock.Advance(TimeSpan.FromDays(100));
        hub.Store.Write(session => session.Prune(hub.Clock.TrueTime, retentionDays: 60));
        Assert.Equal((2, 1), (hub.Count("events"), hub.Count("summaries")));

        hub.File(Told.Summary("south", 99));
        hub.Store.Write(session => session.Prune(hub.Clock.TrueTime, retentionDays: 60));
        Assert.Equal((1, 1), (hub.Count("events"), hub.Count("summaries")));
        Assert.Equal(["north/open"], await hub.LeaksAsync());
    }

    private async Task<TestHub> StartAsync(string store) =>
        await TestHub.StartAsync(await TestHub.StoreSettingAsync(store, postgres));
}
