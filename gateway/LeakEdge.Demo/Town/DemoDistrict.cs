using LeakEdge.Events;
using LeakEdge.Logger;
using LeakEdge.Packs;
using LeakEdge.Protocol;
using LeakEdge.Readings.Sensors;
using LeakEdge.Readings.Text;
using LeakEdge.Service;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Collecting;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Watching;
using LeakEdge.Simulation;
using LeakEdge.Simulation.Scenarios;

namespace LeakEdge.Demo.Town;

internal sealed record PlannedLeak(string Pipe, double FlowLps, double DaysAgo);

/// <summary>What is to happen in one district of the demo.</summary>
/// <param name="EastKm">From the middle of the demo's town.</param>
internal sealed record DistrictPlot(string Name, double EastKm, double NorthKm)
{
    public PlannedLeak? Leak { get; init; }

    public double? RepairedDaysAgo { get; init; }

    /// <summary>When its gateway lost its link.</summary>
    public double? SilentDaysAgo { get; init; }

    public bool HasLowBattery { get; init; }
}

/// <summary>A real gateway on the sample district, moved to a place of its own, and fed simulated readings.</summary>
internal sealed class DemoDistrict : IDisposable
{
    private const double KmPerDegree = 111.2;
    private const double TownLongitude = -1.8;
    private const double TownLatitude = 53.9;

    private readonly DistrictPlot _plot;
    private readonly Scenario _scenario;
    private readonly HourlyReadings _readings;
    private readonly SimulatedClock _clock;
    private readonly Gateway _gateway;
    private readonly List<Enrolment> _loggers;
    private readonly DateTimeOffset _silentFrom;
    private int _hoursFed;

    /// <param name="present">When the demo's past ends.</param>
    public DemoDistrict(
        DistrictPlot plot,
        int seed,
        SitePack pack,
        SiteFolder folder,
        UpstreamSettings broker,
        DateTimeOffset start,
        DateTimeOffset present
    )
    {
        (_plot, _clock) = (plot, new SimulatedClock(start));
        DateTimeOffset? Ago(double? days) => days is { } back ? present.AddDays(-back) : null;

        _silentFrom = Ago(plot.SilentDaysAgo) ?? DateTimeOffset.MaxValue;
        _scenario = new Scenario
        {
            Seed = seed,
            Start = start,
            Days = (present - start).Days + 8,
            Step = TimeSpan.FromHours(1),
            Leaks = plot.Leak is var (pipe, flowLps, daysAgo)
                ? [new SimulatedLeak(pipe, Ago(daysAgo)!.Value, flowLps / 1000) { End = Ago(plot.RepairedDaysAgo) }]
                : [],
        };
        _readings = new Simulator(pack.Network, pack.Sensors, _scenario).RunHourly();

        string projection = folder.Root + ".prj";
        File.WriteAllText(projection, Projection(pack));
        Site.Create(folder, pack, Settings(broker, Path.GetFileName(projection)));
        _gateway = Gateway.Open(
            folder,
            new Surroundings
            {
                Time = _clock,
                SystemClock = _clock,
                FlushesToDisk = false,
            }
        );
        _gateway.Work();
        _loggers = [.. pack.Sensors.Select(sensor => _gateway.Site.Enrol(new EnrolRequest(sensor.Id, [sensor])))];
    }

    /// <summary>Gives the gateway the hours up to a time, and lets it work and send until it rests.</summary>
    public async Task RunUntilAsync(DateTimeOffset time, CancellationToken cancellation)
    {
        if (time > _silentFrom)
        {
            await _gateway.Forwarder!.SignOffAsync(cancellation);
            return;
        }

        _clock.AdvanceTo(time);
        int hours = Math.Min((int)(time - _scenario.Start).TotalHours, 24 * _scenario.Days);
        if (hours > _hoursFed)
        {
            CallIn();
            Feed(hours);
        }

        ReportFind(time);
        while (_gateway.Work() | await _gateway.Forwarder!.PumpAsync(cancellation))
        {
            cancellation.ThrowIfCancellationRequested();
        }
    }

    public void Dispose() => _gateway.Dispose();

    /// <summary>The crew reports its find on the day before the repair.</summary>
    private void ReportFind(DateTimeOffset time)
    {
        bool isDayBeforeRepair =
            _scenario.Leaks is [{ End: { } repair }] && time > repair.AddDays(-1) && time <= repair;
        if (isDayBeforeRepair && _gateway.Status().OpenLeaks().FirstOrDefault(leak => leak.Verdict is null) is { } open)
        {
            _gateway.Give(new MarkOrder(open.Id, LeakVerdict.Found) { Pipe = _plot.Leak?.Pipe });
        }
    }

    private void Feed(int untilHour)
    {
        IReadOnlyList<Sensor> sensors = _readings.Sensors;
        var part = new HourlyReadings(sensors, _scenario.Start.AddHours(_hoursFed), untilHour - _hoursFed);
        for (int hour = _hoursFed; hour < untilHour; hour++)
        {
            _readings[hour].CopyTo(part[hour - _hoursFed]);
        }

        new Importer(_gateway.Site, sensors, new ReadingsFormat(), _ => { }).Store(part);
        _hoursFed = untilHour;
    }

    /// <summary>
    /// The loggers report only their health. Their readings go in as from a file, which is far quicker.
    /// </summary>
    private void CallIn()
    {
        foreach ((int index, Enrolment logger) in _loggers.Index())
        {
            bool isLow = _plot.HasLowBattery && index == 2;
            var call = new Upload
            {
                JournalId = 1,
                ClockSeconds = _clock.TrueTime.ToUnixTimeSeconds(),
                ClockIsSet = true,
                Status = new LoggerStatus
                {
                    BatteryMillivolts = isLow ? 3150 : 3600,
                    BatteryLow = isLow,
                    FirmwareRevision = FieldLogger.FirmwareRevision,
                    CallMinutes = 1440,
                },
                Records = [],
            };
            _gateway.Intake.Receive(
                new Login(_readings.Sensors[index].Id, EnrolledLogger.Hash(logger.Key)),
                call.Encode()
            );
        }
    }

    private string Settings(UpstreamSettings broker, string projectionFile) =>
        $"""
            site.name = "{_plot.Name}"
            page.coordinate_system = "../{projectionFile}"

            [upstream]
            url = "{broker.Address}"
            username = "{broker.Username}"
            password = "{broker.Password}"
            orders = ["acknowledge", "assign", "mark"]
            """;

    /// <summary>A grid of its own, in which the model's first node lies at the district's place.</summary>
    private string Projection(SitePack pack)
    {
        var origin = pack.Network.Nodes[0].Position!.Value;
        double latitude = TownLatitude + (_plot.NorthKm / KmPerDegree);
        double longitude = TownLongitude + (_plot.EastKm / KmPerDegree / Math.Cos(double.DegreesToRadians(latitude)));
        return FormattableString.Invariant(
            $"""
            PROJCS["demo",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],
            PROJECTION["Transverse_Mercator"],PARAMETER["latitude_of_origin",{latitude}],PARAMETER["central_meridian",{longitude}],PARAMETER["scale_factor",1],
            PARAMETER["false_easting",{origin.X}],PARAMETER["false_northing",{origin.Y}],UNIT["metre",1]]
            """
        );
    }
}
