using LeakEdge.Events;
using LeakEdge.Packs;
using LeakEdge.Service.Forwarding;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Storage;
using LeakEdge.Service.Watching;
using LeakEdge.Simulation.Scenarios;

namespace LeakEdge.Demo.OneDistrict;

/// <summary>Runs work that prints nothing, and shows the share done that it reports.</summary>
internal delegate Task ShowProgress(Func<Action<double>, Task> work);

/// <summary>
/// What happens in the demo, told as it happens. The gateway learns of the leak only through its loggers.
/// </summary>
internal sealed class DemoStory(
    DemoSite site,
    SitePack pack,
    SimulatedLeak leak,
    TextWriter output,
    ShowProgress showProgress
)
{
    /// <summary>While nothing happens they call daily, which spares the demo a thousand TLS handshakes.</summary>
    public static readonly string[] FirstLoggerSettings = ["call.minutes=1440"];

    public static readonly DateTimeOffset Start = new(2025, 4, 7, 0, 0, 0, TimeSpan.Zero);
    public static readonly DateTimeOffset LeakOpens = Start.AddDays(28).AddHours(10);
    public static readonly DateTimeOffset GivesUp = LeakOpens.AddDays(10);

    private const int DeliveryTries = 5;

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private readonly HashSet<string> _told = [];

    /// <summary>Returns the leak as it was located, or null if no crew was advised in time.</summary>
    public async Task<LeakEvent?> TellAsync(
        DemoBroker? controlRoom,
        MqttAddress upstream,
        CancellationToken cancellation
    )
    {
        int pipes = pack.Zones.Sum(zone => zone.Pipes.Length);
        double lengthKm = pack.Zones.Sum(zone => zone.LengthM) / 1000;
        output.WriteLine(
            $"A district of {pipes} pipes and {lengthKm:0.0} km, in fast time. "
                + "What is in the ground differs from the gateway's model."
        );
        output.WriteLine();
        await DeliverAsync(upstream, cancellation);
        string way = site.Network is { } network
            ? $"report over a simulated LoRaWAN that loses {100 * network.Loss:0}% of frames"
            : "call the gateway over MQTT with TLS";
        Say($"{pack.Sensors.Count} simulated loggers run the real firmware, and {way}.");
        await PassUntilAsync(LeakOpens.AddDays(-2), cancellation);
        if (site.Network is null)
        {
            site.Gateway.Site.Configure(loggerId: null, [("call.minutes", "240")]);
        }

        await PassUntilAsync(LeakOpens.AddHours(-4), cancellation);

        site.Uplink.HasSignal = false;
        Say("The uplink goes down.");
        await PassUntilAsync(LeakOpens, cancellation);
        Say(
            $"A leak of about {leak.Flow * 1000:0.0#} L/s opens in {pack.Pipes.Describe(leak.Pipe)}. The gateway is not told."
        );
        while (Located() is null && site.Now < GivesUp)
        {
            await PassUntilAsync(site.Now + Hour, cancellation);
        }

        await PassUntilAsync(site.Now + (2 * Hour), cancellation);
        site.Uplink.HasSignal = true;
        Say($"The uplink returns. Messages waiting in the outbox: {Waiting()}.");
        await DeliverAsync(upstream, cancellation);
        LeakEvent? located = Located();
        string topic = Outbox.FullTopic(DemoSite.Name, $"events/{located?.Id}");
        Say(
            located is null ? "All is delivered."
            : controlRoom is null ? $"Delivered to {upstream} as {topic}."
            : $"The control room has {topic}, revision {EventJson.Read(controlRoom.Latest[topic]).Revision}."
        );
        TellOfRadio();
        Conclude(located);
        return located;
    }

    private void TellOfRadio()
    {
        if (site.Network is { } network)
        {
            double loggerDays = pack.Sensors.Count * (site.Now - Start).TotalDays;
            double airtimeS = network.Uplinks.Sum(uplink => (long)uplink.Milliseconds) / 1000.0;
            int lacking = site.Gateway.Status().Loggers.Sum(logger => logger.Backlog);
            Say(
                $"Each logger sent for {airtimeS / loggerDays:0.0} s a day and had "
                    + $"{network.Downlinks.Count / loggerDays:0.0} downlinks a day. Hours still to come: {lacking}."
            );
        }
    }

    private int Waiting() => site.Gateway.Site.Database.Read(sql => sql.OutboxCount());

    private List<MonitorEvent> Events() =>
        site.Gateway.Site.Database.Read(sql => sql.Events()).ConvertAll(stored => stored.Event);

    private LeakEvent? Located() =>
        Events().OfType<LeakEvent>().Where(known => known.LocatedAt > LeakOpens).MinBy(known => known.LocatedAt);

    private async Task PassUntilAsync(DateTimeOffset until, CancellationToken cancellation)
    {
        DateTimeOffset from = site.Now;
        List<string> news = [];
        async Task PassUntilNewsAsync(Action<double> report)
        {
            do
            {
                await site.PassAsync(Hour, cancellation);
                report((site.Now - from) / (until - from));
                news = [.. News()];
            } while (site.Now < until && news.Count == 0);
        }

        while (site.Now < until)
        {
            await showProgress(PassUntilNewsAsync);
            news.ForEach(Say);
        }
    }

    /// <summary>What the gateway knows that has not been told yet.</summary>
    private IEnumerable<string> News()
    {
        if (site.Gateway.Site.Database.Read(MonitorStatus.Read).IsWatching && _told.Add("watching"))
        {
            yield return "The monitor has learned what is usual, and starts to watch.";
        }

        foreach (MonitorEvent known in Events())
        {
            LeakStatus? status = (known as LeakEvent)?.Status;
            if (_told.Add($"{known.Id} {status} {known.EndedAt}"))
            {
                yield return $"{(status == LeakStatus.Located ? "Located on site" : "Gateway")}: {known.Summary}";
            }
        }
    }

    private async Task DeliverAsync(MqttAddress upstream, CancellationToken cancellation)
    {
        await site.PassAsync(TimeSpan.Zero, cancellation);
        for (int tries = 0; Waiting() > 0 || site.Gateway.Forwarder!.Status.State != UplinkState.Up; tries++)
        {
            if (tries == DeliveryTries)
            {
                throw new IOException($"cannot deliver to {upstream}: {site.Gateway.Forwarder!.Status.Problem}");
            }

            // Long enough for the longest backoff.
            await Task.Delay(TimeSpan.FromSeconds(tries), cancellation);
            await site.PassAsync(TimeSpan.FromMinutes(15), cancellation);
        }
    }

    private void Conclude(LeakEvent? located)
    {
        output.WriteLine();
        output.WriteLine($"True pipe:   {pack.Pipes.Describe(leak.Pipe)}");
        if (located is not { Pipe: { } named, LocatedAt: { } locatedAt })
        {
            output.WriteLine(
                $"Named pipe:  none. In {(GivesUp - LeakOpens).Days} days the readings did not justify sending a crew."
            );
            return;
        }

        var distancesM = pack.Pipes.DistancesFrom(pack.Network.FindLink(leak.Pipe), double.MaxValue);
        double distanceM = distancesM.GetValueOrDefault(pack.Network.FindLink(named), double.NaN);
        string nearness = named == leak.Pipe ? "the same" : $"{distanceM:0} m away along the mains";
        double hours = (locatedAt - LeakOpens).TotalHours;
        output.WriteLine($"Named pipe:  {pack.Pipes.Describe(named)}, {nearness}, after {hours:0} hours");
        string holds = located.SearchArea.Contains(leak.Pipe) ? "holds" : "misses";
        output.WriteLine($"Search area: {located.SearchLengthM:0} m of main, which {holds} the leak");
    }

    private void Say(string text) =>
        output.WriteLine($"day {(site.Now - Start).Days + 1, 2}, {site.Now:HH:mm}  {text}");
}
