using System.Diagnostics;
using System.Globalization;
using System.Text;
using LeakEdge.Hub;
using LeakEdge.Hub.Messages;
using LeakEdge.Hub.Receiving;
using LeakEdge.Hub.Settings;
using LeakEdge.Hub.Storage;
using LeakEdge.Hub.Tests.Rig;
using LeakEdge.Service.Clock;
using LeakEdge.Tests;
using Microsoft.Extensions.Logging.Abstractions;
using MQTTnet;
using MQTTnet.Protocol;

namespace LeakEdge.Benchmarks;

/// <summary>The hub under a large fleet, against Mosquitto delivering the same messages to a subscriber that only counts them.</summary>
internal sealed class HubBenchmark : IBenchmark
{
    private const int Publishers = 16;
    private const int Requests = 15;
    private const int DaysBetweenLeaks = 90;
    private const int LeakDays = 18;

    private static readonly TimeSpan Limit = TimeSpan.FromHours(2);

    private static readonly string[] Routes =
    [
        "leaks?limit=200",
        "work?limit=200",
        "status",
        "districts?limit=100",
        "fleet",
        "sites",
    ];

    public string Name => "hub";

    public string Usage =>
        "sqlite|postgres [SITES DAYS BROKER_DAYS]: stores DAYS of messages from SITES (5000 365 365), the last BROKER_DAYS through Mosquitto, and times the page's lists";

    public void Run(string[] arguments)
    {
        int Number(int index, int usual) =>
            arguments.Length > index ? int.Parse(arguments[index], CultureInfo.InvariantCulture) : usual;
        int days = Number(2, 365);
        RunAsync(arguments.FirstOrDefault() == "postgres", Number(1, 5000), days, Number(3, days))
            .GetAwaiter()
            .GetResult();
    }

    private static async Task RunAsync(bool usesPostgres, int sites, int days, int brokerDays)
    {
        using var scratch = new ScratchFolder();
        using var postgres = new PostgresServer();
        using UtilityBroker broker = await UtilityBroker.StartAsync();
        var folder = new HubFolder(scratch.PathOf("hub"));
        string? database = usesPostgres ? await postgres.NewDatabaseAsync() : null;
        folder.Create(HubSettingsTemplate.Write(broker.Url, "http://127.0.0.1:0", postgres: database));
        var clock = new SimulatedClock(Told.Today);
        await using HubService hub = await HubService.StartAsync(folder, clock, NullLogger.Instance, default);
        Subscriber subscriber = hub.State.Subscriber!;
        await UntilAsync(() => subscriber.Current is not null);
        FillPast(hub.State.Store, sites, -days, -brokerDays);

        using UtilityBroker bareBroker = await UtilityBroker.StartAsync();
        using IMqttClient bare = await bareBroker.ConnectAsync();
        long counted = 0;
        bare.ApplicationMessageReceivedAsync += _ => Task.FromResult(Interlocked.Increment(ref counted));
        await bare.SubscribeAsync("leakedge/#", MqttQualityOfServiceLevel.AtLeastOnce);

        // Day by day in turn, so that whatever else the machine is doing weighs on both alike.
        (long sent, TimeSpan bareTime, TimeSpan hubTime) = (0, default, default);
        for (int day = -brokerDays; day < 0; day++)
        {
            (string, string)[] messages = [.. MessagesOf(day, sites)];
            sent += messages.Length;
            bareTime += await DeliverAsync(bareBroker, messages, () => Interlocked.Read(ref counted) >= sent);
            hubTime += await DeliverAsync(broker, messages, () => subscriber.Stored >= sent);
        }

        Console.WriteLine(
            $"{sent} messages: bare subscriber {sent / bareTime.TotalSeconds:0} a second, hub {sent / hubTime.TotalSeconds:0}; the hub takes {hubTime / bareTime:0.00} times as long"
        );
        long Count(string rows) =>
            hub.State.Store.Read(session => session.Integer($"SELECT count(*) FROM {rows}")) ?? 0;
        long bytes = usesPostgres
            ? hub.State.Store.Read(session => session.Integer("SELECT pg_database_size(current_database())")) ?? 0
            : new FileInfo(folder.Database).Length;
        Console.WriteLine(
            $"{Count("summaries")} summaries, {Count("events")} events, {Count("events WHERE is_open = 1")} open leaks, {bytes / 1_000_000} MB"
        );
        await TimeRoutesAsync(hub.Address);
    }

    /// <summary>Each site has a leak every 90 days that lasts 18, with three revisions and its daily repeats, and an alert each month.</summary>
    private static IEnumerable<(string Topic, string Payload)> MessagesOf(int day, int sites, bool withDaily = true)
    {
        for (int number = 0; number < sites; number++)
        {
            string site = $"district-{number}";
            (int cycle, int age) = Math.DivRem(day + number + (100 * DaysBetweenLeaks), DaysBetweenLeaks);
            (string id, double flowLps) = ($"leak-{cycle}", 0.3 + ((number * 37 % 100) / 20.0));
            if (age is 0 or 2 or LeakDays || (withDaily && age < LeakDays))
            {
                (string status, int revision) = age switch
                {
                    < 2 => ("suspected", 1),
                    < LeakDays => ("located", 2),
                    _ => ("repaired", 3),
                };
                var leak = Told.Leak(site, id, flowLps, status, revision, searchM: 50 + (number % 900))
                    .In("Albion Terrace");
                yield return age is 0 or 2 or LeakDays
                    ? leak
                    : (
                        $"leakedge/{site}/repeats",
                        leak.With("repeated_at", $"\"{Told.Today.AddDays(day):s}Z\"").Payload
                    );
            }

            if (age % 30 < 2)
            {
                yield return Told.Alert(site, "logger-silent", $"pit-{cycle}-{age / 30}", isOver: age % 30 == 1);
            }

            if (withDaily)
            {
                yield return Told.Summary(site, day, 2 + (number % 50 / 10.0), age < LeakDays ? [(id, flowLps)] : []);
            }
        }
    }

    /// <summary>The days that do not go through the broker. Their events and alerts are filed, and their summaries are copies of the last day's.</summary>
    private static void FillPast(Store store, int sites, int firstDay, int untilDay)
    {
        IEnumerable<int> days = Enumerable.Range(firstDay, untilDay - firstDay);
        FileDirectly(store, days.SelectMany(day => MessagesOf(day, sites, withDaily: day == untilDay - 1)));
        int last = DateOnly.FromDateTime(Told.Today.UtcDateTime).DayNumber + untilDay - 1;
        const string Copy = """
            INSERT INTO summaries
            SELECT day - $2, site, revision, at, night_flow_lps, expected_lps, losses_m3_per_day, json FROM summaries WHERE day = $1
            """;
        for (int back = untilDay - firstDay - 1; back > 0; back--)
        {
            store.Write(session => session.Execute(Copy, last, back));
        }
    }

    private static void FileDirectly(Store store, IEnumerable<(string Topic, string Payload)> messages)
    {
        foreach (var batch in messages.Chunk(5000))
        {
            Arrival[] arrivals =
            [
                .. batch.Select(message => new Arrival(
                    MessageReader.Read(message.Topic, Encoding.UTF8.GetBytes(message.Payload))!,
                    Route.Live
                )),
            ];
            store.Write(session => session.File(arrivals, Told.Today));
        }
    }

    private static async Task<TimeSpan> DeliverAsync(
        UtilityBroker broker,
        (string, string)[] messages,
        Func<bool> hasAllArrived
    )
    {
        var watch = Stopwatch.StartNew();
        await Task.WhenAll(
            messages.Chunk(1 + (messages.Length / Publishers)).Select(share => broker.PublishAsync(share, retain: true))
        );
        await UntilAsync(hasAllArrived);
        return watch.Elapsed;
    }

    private static async Task UntilAsync(Func<bool> condition)
    {
        using var timeout = new CancellationTokenSource(Limit);
        while (!condition())
        {
            await Task.Delay(5, timeout.Token);
        }
    }

    private static async Task TimeRoutesAsync(Uri address)
    {
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new Uri(address, "api/v1/"),
        };
        foreach (string route in Routes)
        {
            List<double> milliseconds = [];
            for (int request = 0; request < Requests; request++)
            {
                var watch = Stopwatch.StartNew();
                await client.GetByteArrayAsync(route);
                milliseconds.Add(watch.Elapsed.TotalMilliseconds);
            }

            milliseconds.Sort();
            Console.WriteLine(
                $"{route}: median {milliseconds[Requests / 2]:0} ms, from {milliseconds[0]:0} to {milliseconds[^1]:0}"
            );
        }
    }
}
