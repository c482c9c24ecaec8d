using System.CommandLine;
using System.Globalization;
using LeakEdge.Analysis.Readings;
using LeakEdge.Analysis.Simulation;
using LeakEdge.Hydraulics;
using LeakEdge.Input;

namespace LeakEdge.Cli.Commands;

/// <summary>The flags that describe a simulated period.</summary>
internal sealed class ScenarioOptions
{
    private const double LargestFlowLps = 10_000;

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
        _vary;
    private readonly Option<string[]?> _leak,
        _fault,
        _operation,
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
        _step = Add<int?>("--step", "minutes", $"The time between readings. Default: {Usual.Step.TotalMinutes}.");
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
            "The random leaks: min=L/s,max=L/s, and the shares growing=0.33,overlapping=0.2,unrepaired=0. The default flows scale with the demand."
        );
        _quietDays = Add<int?>(
            "--quiet-days",
            "N",
            $"Days at the start in which nothing is drawn. Default: {UsualEvents.QuietDays}."
        );
        _fault = Add<string[]?>(
            "--fault",
            "keys",
            "One bad sensor: sensor=ID,kind=drift|stuck|jump,day=N, size=m or L/s unless stuck, and optionally days=N. May be repeated."
        );
        _faults = Add<int?>("--faults", "N", "Sensor faults drawn at random. Default: 0.");
        _operation = Add<string[]?>(
            "--operation",
            "keys",
            "One thing that is no leak, with optional day=N and days=N: kind=prv,valve=ID,metres=-3; kind=pump,pump=ID,on=22,off=6; "
                + "kind=heat,rise=0.2; kind=flush,junction=ID,flow=L/s; kind=shut,link=ID. May be repeated."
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
            "How the ground differs from the model. Shares: roughness=0.17,diameter=0.03,demand=0.2,shape=1,season=0.08,weather=0.03,district=0.03,"
                + "customer=0.2,meter=0.005. Metres: offset=0.5,noise=0.02,resolution=0.01. For each logger and year: gaps=1.6."
        );
    }

    public Scenario Scenario(ParseResult parsed, Network network, IReadOnlyList<Sensor> sensors)
    {
        var period = new Scenario
        {
            Seed = parsed.GetValue(_seed) ?? Usual.Seed,
            Start = parsed.GetValue(_start) is { } start ? ParseStart(start) : Usual.Start,
            Days = parsed.GetValue(_days) ?? Usual.Days,
            Step = parsed.GetValue(_step) is { } minutes ? TimeSpan.FromMinutes(minutes) : Usual.Step,
            Variation = KeyValues.Read(_vary.Name, parsed.GetValue(_vary) ?? "", keys =>
                ReadVariation(keys, parsed.GetValue(_exact) ? Variation.None : Usual.Variation)
            ),
        };
        ScenarioCheck.Run(period);

        T[] Each<T>(Option<string[]?> option, Func<KeyValues, T> build) =>
            [.. (parsed.GetValue(option) ?? []).Select(text => KeyValues.Read(option.Name, text, build))];
        Scenario given = period with
        {
            Leaks = Each(_leak, keys => ReadLeak(keys, period)),
            Faults = Each(_fault, keys => ReadFault(keys, period, sensors)),
            Operations = Each(_operation, keys => ReadOperation(keys, period)),
            WrongElevations = Each(_wrongElevation, keys =>
                    (Id: keys.Text("sensor"), Metres: keys.Number("metres", -1000, 1000))
                )
                .GroupBy(logger => logger.Id)
                .ToDictionary(group => group.Key, group => group.Last().Metres),
        };
        RandomEvents random = KeyValues.Read(_leakMix.Name, parsed.GetValue(_leakMix) ?? "", ReadMix) with
        {
            Leaks = parsed.GetValue(_leaks) ?? (given.Leaks.Count > 0 ? 0 : null),
            QuietDays = parsed.GetValue(_quietDays) ?? UsualEvents.QuietDays,
            Faults = parsed.GetValue(_faults) ?? 0,
            Operations = parsed.GetValue(_operations) ?? 0,
        };
        return random.AddTo(given, network, sensors);
    }

    private static DateTimeOffset ParseStart(string text) =>
        DateTimeOffset.TryParseExact(
            text,
            "yyyy-MM-dd",
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out DateTimeOffset start
        )
            ? start
            : throw new InputException($"--start takes a date such as 2025-01-06, not {UserText.Quote(text)}");

    // Rounded to the second, so that day=1.0416667 is 01:00 and not just after it.
    private static TimeSpan? Days(KeyValues keys, string key) =>
        keys.OptionalNumber(key, 0, Analysis.Simulation.Scenario.MaximumDays) is { } days
            ? TimeSpan.FromSeconds(Math.Round(days * 86_400))
            : null;

    private static DateTimeOffset StartOf(KeyValues keys, Scenario period) =>
        period.Start + (Days(keys, "day") ?? TimeSpan.Zero);

    private static SimulatedLeak ReadLeak(KeyValues keys, Scenario period) =>
        new(keys.Text("pipe"), StartOf(keys, period), keys.Number("flow", 0, LargestFlowLps) / 1000)
        {
            Growth = Days(keys, "grow") ?? TimeSpan.Zero,
            End = StartOf(keys, period) + Days(keys, "days"),
            Position = keys.OptionalNumber("position", 0.01, 0.99) ?? 0.5,
        };

    private static SimulatedFault ReadFault(KeyValues keys, Scenario period, IReadOnlyList<Sensor> sensors)
    {
        string id = keys.Text("sensor");
        Sensor sensor = sensors.FirstOrDefault(known => known.Id == id)
            ?? throw keys.Error("the sensor list has no such id");
        FaultKind kind = keys.Text("kind") switch
        {
            "drift" => FaultKind.Drift,
            "stuck" => FaultKind.Stuck,
            "jump" => FaultKind.Jump,
            _ => throw keys.Error("kind must be drift, stuck or jump"),
        };
        double size =
            kind == FaultKind.Stuck
                ? 0
                : keys.Number("size", -LargestFlowLps, LargestFlowLps) * SensorUnit.ShownFor(sensor.Kind).ToSi;
        return new SimulatedFault(
            id,
            kind,
            StartOf(keys, period),
            (StartOf(keys, period) + Days(keys, "days")) ?? period.End,
            size
        );
    }

    private static Operation ReadOperation(KeyValues keys, Scenario period)
    {
        DateTimeOffset start = StartOf(keys, period);
        DateTimeOffset? end = start + Days(keys, "days");
        return keys.Text("kind") switch
        {
            "prv" => new ValveChange(keys.Text("valve"), start, end ?? period.End, keys.Number("metres", -100, 100)),
            "pump" => new PumpSchedule(
                keys.Text("pump"),
                start,
                end ?? period.End,
                keys.Number("on", 0, 24),
                keys.Number("off", 0, 24)
            ),
            "heat" => new HotSpell(start, end ?? start.AddDays(7), keys.OptionalNumber("rise", 0, 2) ?? 0.2),
            "flush" => new Flushing(
                keys.Text("junction"),
                start,
                end ?? start.AddHours(1),
                keys.Number("flow", 0, LargestFlowLps) / 1000
            ),
            "shut" => new Closure(keys.Text("link"), start, end ?? period.End),
            _ => throw keys.Error("kind must be prv, pump, heat, flush or shut"),
        };
    }

    private static RandomEvents ReadMix(KeyValues keys) =>
        new()
        {
            Flows = (
                keys.OptionalNumber("min", 0.001, LargestFlowLps),
                keys.OptionalNumber("max", 0.001, LargestFlowLps)
            ) switch
            {
                (null, null) => null,
                (double least, double most) when least <= most => (least / 1000, most / 1000),
                _ => throw keys.Error("give both min and max, with min the smaller"),
            },
            Growing = keys.OptionalNumber("growing", 0, 1) ?? UsualEvents.Growing,
            Overlapping = keys.OptionalNumber("overlapping", 0, 1) ?? UsualEvents.Overlapping,
            Unrepaired = keys.OptionalNumber("unrepaired", 0, 1) ?? UsualEvents.Unrepaired,
        };

    private static Variation ReadVariation(KeyValues keys, Variation usual) =>
        new()
        {
            Roughness = keys.OptionalNumber("roughness", 0, 0.9) ?? usual.Roughness,
            Diameter = keys.OptionalNumber("diameter", 0, 0.9) ?? usual.Diameter,
            Demand = keys.OptionalNumber("demand", 0, 0.9) ?? usual.Demand,
            Shape = keys.OptionalNumber("shape", 0, 1) ?? usual.Shape,
            Season = keys.OptionalNumber("season", 0, 0.9) ?? usual.Season,
            Weather = keys.OptionalNumber("weather", 0, 0.9) ?? usual.Weather,
            District = keys.OptionalNumber("district", 0, 0.9) ?? usual.District,
            Customer = keys.OptionalNumber("customer", 0, 0.9) ?? usual.Customer,
            MeterNoise = keys.OptionalNumber("meter", 0, 0.9) ?? usual.MeterNoise,
            OffsetMetres = keys.OptionalNumber("offset", 0, 1000) ?? usual.OffsetMetres,
            NoiseMetres = keys.OptionalNumber("noise", 0, 1000) ?? usual.NoiseMetres,
            ResolutionMetres = keys.OptionalNumber("resolution", 0, 1000) ?? usual.ResolutionMetres,
            GapsPerYear = keys.OptionalNumber("gaps", 0, 1000) ?? usual.GapsPerYear,
        };

    private Option<T> Add<T>(string name, string? valueName, string description)
    {
        var option = new Option<T>(name) { Description = description, HelpName = valueName };
        _command.Options.Add(option);
        return option;
    }
}
