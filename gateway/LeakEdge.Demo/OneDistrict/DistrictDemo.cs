using LeakEdge.Events;
using LeakEdge.Packs;
using LeakEdge.Service.Settings;
using LeakEdge.Simulation;
using LeakEdge.Simulation.Scenarios;

namespace LeakEdge.Demo.OneDistrict;

/// <param name="Upstream">Null for a broker of the demo's own.</param>
internal sealed record DemoChoices(SimulatedLeak Leak, int Seed, MqttAddress? Upstream, bool UsesLoRaWan);

/// <summary>
/// Puts together what <c>leakedge demo</c> runs: the network in the street, its site, and the utility's broker.
/// </summary>
internal sealed class DistrictDemo(DemoChoices choices) : IAsyncDisposable
{
    private DemoBroker? _broker;
    private DemoSite? _site;

    public SitePack Pack { get; } = BundledDistrict.BuildPack();

    public DemoSite Site => _site ?? throw new InvalidOperationException("The demo has not been run.");

    /// <summary>
    /// Tells the story as it happens. Returns the leak as it was located, or null if no crew was advised.
    /// </summary>
    public async Task<LeakEvent?> RunAsync(TextWriter output, ShowProgress showProgress, CancellationToken cancellation)
    {
        var scenario = new Scenario
        {
            Seed = choices.Seed,
            Start = DemoStory.Start,
            Days = (DemoStory.GivesUp - DemoStory.Start).Days + 2,
            Step = TimeSpan.FromMinutes(10),
            Leaks = [choices.Leak],
        };
        var feed = new SensorFeed(new Simulator(Pack.Network, Pack.Sensors, scenario));

        _broker = choices.Upstream is null ? await DemoBroker.StartAsync() : null;
        UpstreamSettings upstream = _broker?.Settings ?? new UpstreamSettings { Address = choices.Upstream! };
        _site = new DemoSite(upstream, DemoStory.Start, choices.UsesLoRaWan);
        await _site.StartAsync(Pack, feed, DemoStory.FirstLoggerSettings);

        var story = new DemoStory(_site, Pack, choices.Leak, output, showProgress);
        return await story.TellAsync(_broker, upstream.Address, cancellation);
    }

    public async ValueTask DisposeAsync()
    {
        await (_site?.DisposeAsync() ?? default);
        await (_broker?.DisposeAsync() ?? default);
    }
}
