using LeakEdge.Analysis.Pack;
using LeakEdge.Logger.Linux;
using LeakEdge.Logger.Sim;
using LeakEdge.Service;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Collecting;
using LeakEdge.Service.Forwarding;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Sites;

namespace LeakEdge.Cli.Demo;

/// <summary>A real gateway in a temporary folder, with simulated loggers that call it over MQTT and TLS, in a time that the caller moves.</summary>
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

    private readonly SiteFolder _folder = new(Directory.CreateTempSubdirectory("leakedge-demo-").FullName);
    private readonly SimulatedClock _clock;
    private readonly SimulatedFleet _fleet = new([]);
    private LoggerBroker? _broker;
    private Gateway? _gateway;

    public DemoSite(UpstreamSettings upstream, DateTimeOffset start)
    {
        _clock = new SimulatedClock(start);
        Uplink = new SwitchedUplink(new MqttUplink(upstream, Name));
    }

    public Gateway Gateway => _gateway ?? throw new InvalidOperationException("The site has not been started.");

    public SwitchedUplink Uplink { get; }

    public DateTimeOffset Now => _clock.TrueTime;

    /// <summary>Enrols a logger for each sensor, by typing at its console the lines that <c>enrol</c> would print.</summary>
    public async Task StartAsync(SitePack pack, SensorFeed feed, IReadOnlyList<string> loggerSettings)
    {
        Site.Create(_folder, pack, Settings);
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
        _broker = await LoggerBroker.StartAsync(_gateway);
        _gateway.Work();
        _fleet.Loggers.AddRange(
            pack.Sensors.Select(
                (sensor, index) =>
                    new SimulatedLogger(
                        new SimulatedLoggerOptions
                        {
                            Seed = index + 1,
                            Start = Now,
                            Sensors = [feed.SensorAt(index)],
                            Enrolment = _gateway.Site.Enrol(new EnrolRequest(sensor.Id, [sensor])),
                            Link = new MqttLink(),
                            Settings = loggerSettings,
                        }
                    )
            )
        );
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
