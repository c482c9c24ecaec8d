using LeakEdge.Hub;
using LeakEdge.Hub.Settings;
using LeakEdge.Packs;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Sites;
using Microsoft.Extensions.Logging.Abstractions;

namespace LeakEdge.Demo.Town;

/// <summary>
/// A dozen real gateways, a broker and a real hub in a temporary folder, in a time that the caller moves.
/// </summary>
internal sealed class DemoTown(DateTimeOffset present) : IAsyncDisposable
{
    public const int PastDays = 40;

    /// <summary>A gateway sends its summary once it has had the night.</summary>
    private const int MorningHour = 11;

    public static IReadOnlyList<DistrictPlot> Plots { get; } =
    [
        new("abbey-fields", -5.2, 2.6) { Leak = new("P150", FlowLps: 2.4, DaysAgo: 9) },
        new("brookside", -2.1, 4.0),
        new("castle-hill", 1.3, 3.4) { Leak = new("P060", FlowLps: 1.1, DaysAgo: 12), HasLowBattery = true },
        new("docklands", 4.8, 2.2) { Leak = new("P210", FlowLps: 5.5, DaysAgo: 2.5) },
        new("eastgate", 6.4, -0.7),
        new("fairview", 2.9, 0.1) { Leak = new("P110", FlowLps: 1.8, DaysAgo: 14), RepairedDaysAgo = 6 },
        new("greenacres", -0.4, 0.7) { HasLowBattery = true },
        new("high-moor", -3.8, -0.2) { SilentDaysAgo = 3 },
        new("ironworks", -6.3, -2.5) { Leak = new("P030", FlowLps: 0.7, DaysAgo: 11) },
        new("kingsmead", -2.4, -3.3) { Leak = new("P180", FlowLps: 1.5, DaysAgo: 5) },
        new("longlands", 1.1, -2.7),
        new("millbrook", 4.4, -3.8) { Leak = new("P090", FlowLps: 1.0, DaysAgo: 1.5) },
    ];

    private readonly string _root = Directory.CreateTempSubdirectory("leakedge-hub-demo-").FullName;
    private readonly SimulatedClock _clock = new(
        new DateTimeOffset(present.UtcDateTime.Date.AddDays(-PastDays), TimeSpan.Zero)
    );
    private readonly DemoDistrict?[] _districts = new DemoDistrict?[Plots.Count];
    private DemoBroker? _broker;
    private HubService? _hub;

    public HubService Hub => _hub ?? throw new InvalidOperationException("The demo has not been started.");

    /// <summary>Starts everything, and runs it through the past up to the present.</summary>
    /// <param name="report">Is given the share done.</param>
    public async Task StartAsync(string listen, Action<double> report, CancellationToken cancellation)
    {
        _broker = await DemoBroker.StartAsync();
        var folder = new HubFolder(Path.Combine(_root, "hub"));
        folder.Create(HubSettingsFor(_broker.Settings, listen));
        _hub = await HubService.StartAsync(folder, _clock, NullLogger.Instance, cancellation);
        await UntilAsync(() => Hub.State.Subscriber!.Current is not null, cancellation);

        DateTimeOffset start = _clock.TrueTime;
        SitePack pack = BundledDistrict.BuildPack();
        Parallel.For(0, Plots.Count, index =>
        {
            var site = new SiteFolder(Path.Combine(_root, Plots[index].Name));
            _districts[index] = new DemoDistrict(
                Plots[index],
                seed: index + 1,
                pack,
                site,
                _broker.Settings,
                start,
                present
            );
        });
        for (DateTimeOffset morning = start.AddHours(MorningHour); morning < present; morning = morning.AddDays(1))
        {
            await RunUntilAsync(morning, cancellation);
            report((morning - start) / (present - start));
        }

        await RunUntilAsync(present, cancellation);
        await UntilAsync(HasHubCaughtUp, cancellation);
    }

    public Task RunUntilAsync(DateTimeOffset time, CancellationToken cancellation)
    {
        _clock.AdvanceTo(time);
        return Parallel.ForEachAsync(_districts, cancellation, async (district, token) =>
            await district!.RunUntilAsync(time, token)
        );
    }

    public async ValueTask DisposeAsync()
    {
        Array.ForEach(_districts, district => district?.Dispose());
        await (_hub?.DisposeAsync() ?? default);
        await (_broker?.DisposeAsync() ?? default);
        Directory.Delete(_root, recursive: true);
    }

    private static string HubSettingsFor(UpstreamSettings broker, string listen) =>
        $"""
            broker.url = "{broker.Address}"
            broker.username = "{broker.Username}"
            broker.password = "{broker.Password}"
            page.listen = "{listen}"
            work.cost_per_m3 = 0.9
            work.currency = "GBP"
            """;

    private static async Task UntilAsync(Func<bool> condition, CancellationToken cancellation)
    {
        for (long began = Environment.TickCount64; !condition(); await Task.Delay(50, cancellation))
        {
            if (Environment.TickCount64 - began > 120_000)
            {
                throw new IOException("the demo's hub does not get its broker's messages");
            }
        }
    }

    private bool HasHubCaughtUp() =>
        Hub.State.Subscriber!.Stored + Hub.State.Subscriber.Unreadable >= _broker!.Published;
}
