using System.Net;
using LeakEdge.Cli.Tests;
using LeakEdge.Hub.Receiving;
using LeakEdge.Hub.Settings;
using LeakEdge.Hub.Storage;

namespace LeakEdge.Hub.Tests;

/// <summary>Nothing is lost when a hub, the broker or the database goes while messages flow. None is retained, so only the queue can bring it.</summary>
public sealed class OutageTests(PostgresServer postgres) : IClassFixture<PostgresServer>
{
    private const int Round = 600;

    [Theory]
    [InlineData("sqlite")]
    [InlineData("postgres")]
    public async Task A_hub_that_is_killed_loses_nothing(string storeKind)
    {
        using UtilityBroker broker = await UtilityBroker.StartAsync();
        using var scratch = new ScratchFolder();
        var folder = new HubFolder(scratch.PathOf("hub"));
        string[] storeFlags = storeKind == "postgres" ? ["--postgres", await postgres.NewDatabaseAsync()] : [];
        await CommandLine.RunAsync([
            "hub",
            "init",
            folder.Root,
            "--broker",
            broker.Url,
            "--listen",
            "http://127.0.0.1:0",
            .. storeFlags,
        ]);
        using Store store = Store.Open(folder, folder.ReadSettings());
        long Stored() => store.Read(session => session.Integer("SELECT count(*) FROM events")).Value;
        ServerProcess Run() =>
            new("dotnet", [Path.Combine(AppContext.BaseDirectory, "leakedge.dll"), "hub", "run", folder.Root]);

        using (ServerProcess first = Run())
        {
            await first.WaitForAsync("subscribed");
            Task load = broker.PublishAsync(Leaks(0, Round));
            await Patience.UntilAsync(() => Stored() > 0);

            // The hub is killed with messages in hand that it cannot yet commit.
            store.Write(session =>
            {
                session.Execute("UPDATE sites SET heard_at = heard_at");
                broker.PublishAsync(Leaks(Round, Round)).Wait();
                first.Kill();
            });
            await load;
        }

        Assert.InRange(Stored(), 1, (2 * Round) - 1);
        await broker.PublishAsync(Leaks(2 * Round, Round));
        using ServerProcess second = Run();
        await Patience.UntilAsync(() => Stored() == 3 * Round, () => string.Join('\n', second.Lines));
        Assert.Equal(0, second.Stop());
    }

    [Fact]
    public async Task A_database_that_is_killed_loses_nothing_and_the_hub_says_so_meanwhile()
    {
        using UtilityBroker broker = await UtilityBroker.StartAsync();
        await using TestHub hub = await TestHub.StartAsync(
            $"broker.url = \"{broker.Url}\"\n" + await TestHub.StoreSettingAsync("postgres", postgres)
        );
        Task load = broker.PublishAsync(Leaks(0, 2 * Round));
        await Patience.UntilAsync(() => hub.Service.State.Subscriber.Stored > 0);

        postgres.Kill();
        await Task.WhenAll(load, broker.PublishAsync(Leaks(2 * Round, Round)));
        await Patience.UntilAsync(() => hub.Service.State.Problem is not null);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await hub.Client.GetAsync("/healthz")).StatusCode);
        Assert.Contains("leakedge_hub_database_up 0", await hub.Client.GetStringAsync("/metrics"));
        await postgres.StartAgainAsync();

        await Patience.UntilAsync(
            () => hub.Service.State.Subscriber.Stored >= 3 * Round,
            () => string.Join('\n', hub.Logged)
        );
        Assert.Equal(3 * Round, (await hub.LeaksAsync()).Length);
        Assert.Equal("ok\n", await hub.Client.GetStringAsync("/healthz"));
    }

    [Fact]
    public async Task A_broker_that_restarts_hands_over_its_queue()
    {
        using UtilityBroker broker = await UtilityBroker.StartAsync();
        await using TestHub hub = await TestHub.StartAsync($"broker.url = \"{broker.Url}\"");
        hub.Store.Write(_ =>
        {
            broker.PublishAsync(Leaks(0, Round)).Wait();
            broker.Process.Stop();
        });
        await Patience.UntilAsync(async () =>
            hub.Service.Failure.IsCompleted || !(await hub.Client.GetAsync("/healthz")).IsSuccessStatusCode
        );

        Assert.Null(hub.Service.Failure.Exception);
        await broker.StartAgainAsync();
        await broker.PublishAsync(Leaks(Round, Round));

        await Patience.UntilAsync(() => hub.Count("events") == 2 * Round, () => string.Join('\n', hub.Logged));
    }

    [Fact]
    public async Task A_message_that_cannot_be_read_holds_up_no_other()
    {
        using UtilityBroker broker = await UtilityBroker.StartAsync();
        await broker.PublishAsync([Told.Leak("north", "before", 2)], retain: true);
        await using TestHub hub = await TestHub.StartAsync($"broker.url = \"{broker.Url}\"");

        await broker.PublishAsync([
            ("leakedge/north/events/a", "{"),
            ("leakedge/north/events/b", new string(' ', 1_500_000)),
            ("leakedge/north/events/c", ""),
            Told.Leak("north", "after", 1),
        ]);

        await Patience.UntilAsync(async () => await hub.LeaksAsync() is ["north/before", "north/after"]);
        Assert.Equal(2, (await hub.GetAsync("fleet"))["unreadable"].AsArray().Count);
    }

    [Fact]
    public async Task Two_hubs_share_the_load_and_one_takes_over_the_queue_of_the_other()
    {
        using UtilityBroker broker = await UtilityBroker.StartAsync();
        string shared =
            $"broker.url = \"{broker.Url}\"\nbroker.share_group = \"hubs\"\n"
            + await TestHub.StoreSettingAsync("postgres", postgres);
        await using TestHub first = await TestHub.StartAsync(shared + "broker.client_id = \"first\"");
        await using TestHub second = await TestHub.StartAsync(shared + "broker.client_id = \"second\"", first.Clock);
        long StoredBy(TestHub hub) => hub.Service.State.Subscriber.Stored;

        await broker.PublishAsync(Leaks(0, Round));
        await Patience.UntilAsync(() => StoredBy(first) + StoredBy(second) == Round && first.Count("hubs") == 2);
        Assert.Equal((Round / 2, Round / 2), (StoredBy(first), StoredBy(second)));

        await second.StopAsync();
        await broker.PublishAsync(Leaks(Round, Round));
        first.Clock.Advance(2 * HubGroup.GoneAfter);
        await Patience.UntilAsync(() => first.Count("hubs") == 1, () => string.Join('\n', first.Logged));
        Assert.Equal(2 * Round, first.Count("events"));

        await broker.PublishAsync(Leaks(2 * Round, Round));
        await Patience.UntilAsync(() => first.Count("events") == 3 * Round);
    }

    private static IEnumerable<(string, string)> Leaks(int first, int count) =>
        Enumerable.Range(first, count).Select(number => Told.Leak($"site-{number % 50}", $"leak-{number}", 1));
}
