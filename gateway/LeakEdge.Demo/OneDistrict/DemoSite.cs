using LeakEdge.Logger.Linux;
using LeakEdge.Logger.Sim;
using LeakEdge.Packs;
using LeakEdge.Protocol;
using LeakEdge.Service;
using LeakEdge.Service.Broker;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Forwarding;
using LeakEdge.Service.Health;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Sites;

namespace LeakEdge.Demo.OneDistrict;

/// <summary>
/// A real gateway in a temporary folder, with simulated loggers that call it over MQTT and TLS or over LoRaWAN, in a
/// time that the caller moves.
/// </summary>
internal sealed class DemoSite : IAsyncDisposable
{
    public const string Name = "demo";

    private const string Settings = $"""
        [site]
        name = "{Name}"

        [broker]
        listen = ["mqtts://127.0.0.1:0"]
        address = "127.0.0.1"

        [page]
        coordinate_system = "EPSG:27700"

        """;

    /// <summary>Never dialled: the simulated network server hands its messages straight over.</summary>
    private const string NetworkServerSettings = """
        [lorawan]
        url = "mqtt://127.0.0.1:1884"

        """;

    /// <summary>SF9.</summary>
    private const int DataRate = 3;

    private readonly SiteFolder _folder = new(Directory.CreateTempSubdirectory("leakedge-demo-").FullName);
    private readonly SimulatedClock _clock;
    private readonly SimulatedFleet _fleet = new([]);
    private LoggerBroker? _broker;
    private Gateway? _gateway;

    public DemoSite(UpstreamSettings upstream, DateTimeOffset start, bool usesLoRaWan = false)
    {
        _clock = new SimulatedClock(start);
        Uplink = new SwitchedUplink(new MqttUplink(upstream, Name));
        if (usesLoRaWan)
        {
            var broker = new SimulatedLoRaWan(_clock, () => _gateway);
            Network = new SimulatedNetworkServer(seed: 1, broker.Publish) { Loss = 0.2 };
            broker.Command = Network.Command;
        }
    }

    /// <summary>Null where the loggers call over Wi-Fi.</summary>
    public SimulatedNetworkServer? Network { get; }

    public Gateway Gateway => _gateway ?? throw new InvalidOperationException("The site has not been started.");

    public SwitchedUplink Uplink { get; }

    public DateTimeOffset Now => _clock.TrueTime;

    /// <summary>
    /// Enrols a logger for each sensor, by typing at its console the lines that <c>enrol</c> would print.
    /// </summary>
    public async Task StartAsync(SitePack pack, SensorFeed feed, IReadOnlyList<string> loggerSettings)
    {
        Site.Create(_folder, pack, Network is null ? Settings : Settings + NetworkServerSettings);
        _gateway = Gateway.Open(
            _folder,
            new Surroundings
            {
                Time = _clock,
                SystemClock = _clock,
                Uplink = Uplink,
                FlushesToDisk = false,
            }
        );
        if (Network is not null)
        {
            _gateway.Site.Database.Write(sql => sql.SetState(LoRaWanStatus.ProblemState, ""));
        }

        _broker = await LoggerBroker.StartAsync(_gateway);
        _gateway.Work();
        foreach (var (index, sensor) in pack.Sensors.Index())
        {
            var request = new EnrolRequest(sensor.Id, [sensor]) { LoRaWanRegion = Network is null ? null : "eu868" };
            Enrolment enrolment = _gateway.Site.Enrol(request);
            var options = new SimulatedLoggerOptions
            {
                Seed = index + 1,
                Start = Now,
                Sensors = [feed.SensorAt(index, countsPulses: Network is not null)],
                Enrolment = enrolment,
                Link = new MqttLink(),
                Network = Network,
                Settings = loggerSettings,
            };
            _fleet.Loggers.Add(new SimulatedLogger(options));
            _fleet.Loggers[index].Board.Modem.DataRate = DataRate;
            Network?.Register(enrolment.LoRaWan!);
        }
    }

    /// <summary>Runs the loggers for a while, then gives the gateway and its uplink their turns.</summary>
    public async Task PassAsync(TimeSpan time, CancellationToken cancellation)
    {
        DateTimeOffset until = Now + time;

        // The loggers block on their calls, which the pool's threads must be free to answer.
        await Task.Factory.StartNew(
            () => _fleet.RunUntil(until, _clock.AdvanceTo),
            cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        _clock.AdvanceTo(until);
        while (Gateway.Work() | await Gateway.Forwarder!.PumpAsync(cancellation))
        {
            cancellation.ThrowIfCancellationRequested();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await (_gateway?.Forwarder!.SignOffAsync(CancellationToken.None) ?? Task.CompletedTask);
        await (_broker?.DisposeAsync() ?? default);
        _gateway?.Dispose();
        Directory.Delete(_folder.Root, recursive: true);
    }
}
