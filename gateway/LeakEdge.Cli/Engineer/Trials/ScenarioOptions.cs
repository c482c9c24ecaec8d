using System.CommandLine;
using LeakEdge.Cli.Common;
using LeakEdge.Hydraulics;
using LeakEdge.Readings.Sensors;
using LeakEdge.Readings.Text;
using LeakEdge.Simulation.Drawing;
using LeakEdge.Simulation.Scenarios;

namespace LeakEdge.Cli.Engineer.Trials;

/// <summary>The flags that describe a simulated period.</summary>
internal sealed class ScenarioOptions
{
    private static readonly Scenario Usual = new();
    private static readonly RandomEvents UsualEvents = new();

    private readonly Command _command;
    private readonly Option<int?> _seed,
        _days,
        _step,
        _leaks,
        _quietDays,
        _faults,
        _operations;
    private readonly Option<string?> _start,
        _leakMix,
        _timeZone,
        _vary;
    private readonly HabitOptions _habits;
    private readonly Option<string[]?> _leak,
        _fault,
        _operation,
        _sensorStep,
        _wrongElevation;
    private readonly Option<bool> _exact;

    public ScenarioOptions(Command command)
    {
        _command = command;
        _seed = Add<int?>(
            "--seed",
            "N",
            $"Chooses the errors, the noise and what is drawn at random. Default: {Usual.Seed}."
        );
        _start = Add<string?>("--start", "date", $"The first day, in UTC. Default: {Usual.Start:yyyy-MM-dd}.");
        _days = Add<int?>("--days", "N", $"How long to run. Default: {Usual.Days}.");
        _step = Add<int?>(
            "--step",
            "minutes",
            $"The time between readings: a part of an hour, or whole hours up to 360. Default: {Usual.Step.TotalMinutes}."
        );
        _sensorStep = Add<string[]?>(
            "--sensor-step",
            "keys",
            "A sensor that reads more rarely than the others: sensor=ID,minutes=360. May be repeated."
        );
        _timeZone = Add<string?>(
            "--timezone",
            "zone",
            "The clock that customers and timers keep, such as Europe/Rome. Readings are stamped in UTC. Default: "
                + "UTC, or Europe/London with summer-time."
        );
        _habits = new HabitOptions(command);
        _leak = Add<string[]?>(
            "--leak",
            "keys",
            "One leak: pipe=ID,day=N,flow=L/s, and optionally grow=days, days=until repair, position=0.5. May be repeated."
        );
        _leaks = Add<int?>(
            "--leaks",
            "N",
            "Leaks drawn at random. Default: one for each 13 days after the quiet ones, or none if --leak is given."
        );
        _leakMix = Add<string?>(
            "--leak-mix",
            "keys",
            "The random leaks: min=L/s,max=L/s, and the shares growing=0.33,overlapping=0.2,unrepaired=0. "
                + "The default flows scale with the demand."
        );
        _quietDays = Add<int?>(
            "--quiet-days",
            "N",
            $"Days at the start in which nothing is drawn. Default: {UsualEvents.QuietDays}."
        );
        _fault = Add<string[]?>(
            "--fault",
            "keys",
            "One bad sensor: sensor=ID,kind=drift|jump|stuck|silent|nonsense,day=N, "
                + "size=m or L/s for a drift or jump, and optionally days=N. May be repeated."
        );
        _faults = Add<int?>("--faults", "N", "Sensor faults drawn at random. Default: 0.");
        _operation = Add<string[]?>(
            "--operation",
            "keys",
            "One thing that is no leak, with optional day=N and days=N: kind=prv,valve=ID,metres=-3; "
                + "kind=pump,pump=ID,on=22,off=6; "
                + "kind=heat,rise=0.2; kind=flush,junction=ID,flow=L/s; kind=shut,link=ID; "
                + "kind=timer,valve=ID,metres=-4,from=23,to=6; "
                + "kind=modulate,valve=ID,metres=3; kind=boundary,link=ID,from=22,to=6; kind=off,from=22,to=5; "
                + "kind=holiday; kind=surge,rise=0.2; "
                + "kind=works|tank|watering,junction=ID,flow=L/s. May be repeated."
        );
        _operations = Add<int?>(
            "--operations",
            "N",
            "PRV changes, pump schedules, hot weeks and flushings drawn at random. Default: 0."
        );
        _wrongElevation = Add<string[]?>(
            "--wrong-elevation",
            "keys",
            "A logger that sits higher than the model says: sensor=ID,metres=2. May be repeated."
        );
        _exact = Add<bool>(
            "--exact",
            null,
            "No model error, no variation of demand and no noise, except what --vary gives."
        );
        _vary = Add<string?>(
            "--vary",
            "keys",
            "How the real network differs from the model. Shares: "
                + "roughness=0.17,diameter=0.03,demand=0.2,shape=1,season=0.08,weather=0.03,district=0.03,"
                + "customer=0.2,meter=0.005. Metres: offset=0.5,noise=0.02,resolution=0.01. For each logger and year: gaps=1.6. "
                + "The sizes of habits, which are otherwise off: hunt, wander, reservoir, creep, temperature, air, "
                + "night-season, quarters, background, growth, pulse."
        );
    }

    public Scenario Scenario(ParseResult parsed, Network network, IReadOnlyList<Sensor> sensors)
    {
        var period = new Scenario
        {
            Seed = parsed.GetValue(_seed) ?? Usual.Seed,
            Start = parsed.GetValue(_start) is { } start ? CommandTime.ParseUtcDay(start, "--start") : Usual.Start,
            Days = parsed.GetValue(_days) ?? Usual.Days,
            Step = parsed.GetValue(_step) is { } minutes ? TimeSpan.FromMinutes(minutes) : Usual.Step,
            TimeZone = parsed.GetValue(_timeZone) is { } zone ? ReadingsFormat.FindTimeZone(zone) : null,
            Habits = _habits.Read(parsed),
            Variation = KeyValues.Read(_vary.Name, parsed.GetValue(_vary) ?? "", keys =>
                ScenarioKeys.ReadVariation(keys, parsed.GetValue(_exact) ? Variation.None : Usual.Variation)
            ),
        };
        ScenarioCheck.Run(period);

        T[] Each<T>(Option<string[]?> option, Func<KeyValues, T> build) =>
            [.. (parsed.GetValue(option) ?? []).Select(text => KeyValues.Read(option.Name, text, build))];
        Dictionary<string, T> BySensor<T>(Option<string[]?> option, Func<KeyValues, T> build)
        {
            var given = Each(option, keys => (Sensor: keys.Text("sensor"), Value: build(keys)));
            return given.GroupBy(one => one.Sensor).ToDictionary(same => same.Key, same => same.Last().Value);
        }

        Scenario given = period with
        {
            Leaks = Each(_leak, keys => ScenarioKeys.ReadLeak(keys, period)),
            Faults = Each(_fault, keys => ScenarioKeys.ReadFault(keys, period, sensors)),
            Operations = Each(_operation, keys => ScenarioKeys.ReadOperation(keys, period)),
            SensorSteps = BySensor(_sensorStep, keys => TimeSpan.FromMinutes(keys.Number("minutes", 1, 360))),
            WrongElevations = BySensor(_wrongElevation, keys => keys.Number("metres", -1000, 1000)),
        };
        RandomEvents random = KeyValues.Read(_leakMix.Name, parsed.GetValue(_leakMix) ?? "", ScenarioKeys.ReadMix) with
        {
            Leaks = parsed.GetValue(_leaks) ?? (given.Leaks.Count > 0 ? 0 : null),
            QuietDays = parsed.GetValue(_quietDays) ?? UsualEvents.QuietDays,
            Faults = parsed.GetValue(_faults) ?? 0,
            Operations = parsed.GetValue(_operations) ?? 0,
        };
        return random.AddTo(given, network, sensors);
    }

    private Option<T> Add<T>(string name, string? valueName, string description)
    {
        var option = new Option<T>(name) { Description = description, HelpName = valueName };
        _command.Options.Add(option);
        return option;
    }
}
