using LeakEdge.Readings.Sensors;
using LeakEdge.Simulation.Drawing;
using LeakEdge.Simulation.Scenarios;

namespace LeakEdge.Cli.Engineer.Trials;

/// <summary>Reads the key=value lists of the flags that describe a simulated period.</summary>
internal static class ScenarioKeys
{
    private const double LargestFlowLps = 10_000;

    private static readonly RandomEvents UsualEvents = new();

    // Rounded to the second, so that day=1.0416667 is 01:00 and not just after it.
    private static TimeSpan? Days(KeyValues keys, string key) =>
        keys.OptionalNumber(key, 0, Scenario.MaximumDays) is { } days
            ? TimeSpan.FromSeconds(Math.Round(days * 86_400))
            : null;

    private static DateTimeOffset StartOf(KeyValues keys, Scenario period) =>
        period.Start + (Days(keys, "day") ?? TimeSpan.Zero);

    public static SimulatedLeak ReadLeak(KeyValues keys, Scenario period) =>
        new(keys.Text("pipe"), StartOf(keys, period), keys.Number("flow", 0, LargestFlowLps) / 1000)
        {
            Growth = Days(keys, "grow") ?? TimeSpan.Zero,
            End = StartOf(keys, period) + Days(keys, "days"),
            Position = keys.OptionalNumber("position", 0.01, 0.99) ?? 0.5,
        };

    public static SimulatedFault ReadFault(KeyValues keys, Scenario period, IReadOnlyList<Sensor> sensors)
    {
        string id = keys.Text("sensor");
        Sensor sensor = sensors.FirstOrDefault(known => known.Id == id)
            ?? throw keys.Error("the sensor list has no such id");
        FaultKind kind = keys.Text("kind") switch
        {
            "drift" => FaultKind.Drift,
            "stuck" => FaultKind.Stuck,
            "jump" => FaultKind.Jump,
            "silent" => FaultKind.Silent,
            "nonsense" => FaultKind.Nonsense,
            _ => throw keys.Error("kind must be drift, stuck, jump, silent or nonsense"),
        };
        double size = kind is not (FaultKind.Drift or FaultKind.Jump)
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

    public static Operation ReadOperation(KeyValues keys, Scenario period)
    {
        DateTimeOffset start = StartOf(keys, period);
        DateTimeOffset? end = start + Days(keys, "days");
        DateTimeOffset lasting = end ?? period.End;
        double Hour(string key) => keys.Number(key, 0, 24);
        double Metres() => keys.Number("metres", -100, 100);
        double Flow() => keys.Number("flow", 0, LargestFlowLps) / 1000;
        LargeCustomer Customer(CustomerKind kind) => new(kind, keys.Text("junction"), start, lasting, Flow());
        return keys.Text("kind") switch
        {
            "prv" => new ValveChange(keys.Text("valve"), start, lasting, Metres()),
            "pump" => new PumpSchedule(keys.Text("pump"), start, lasting, Hour("on"), Hour("off")),
            "heat" => new HotSpell(start, end ?? start.AddDays(7), keys.OptionalNumber("rise", 0, 2) ?? 0.2),
            "flush" => new Flushing(keys.Text("junction"), start, end ?? start.AddHours(1), Flow()),
            "shut" => new Closure(keys.Text("link"), start, lasting),
            "timer" => new ValveTimer(keys.Text("valve"), start, lasting, Metres(), Hour("from"), Hour("to"))
            {
                WeekendExtraHours = keys.OptionalNumber("weekend", 0, 12) ?? 0,
            },
            "modulate" => new FlowModulation(keys.Text("valve"), start, lasting, Metres()),
            "boundary" => new DailyBoundary(keys.Text("link"), start, lasting, Hour("from"), Hour("to")),
            "off" => new SupplyOff(start, lasting, Hour("from"), Hour("to")),
            "holiday" => new Holiday(start, end ?? start.AddDays(1)),
            "surge" => new Surge(start, end ?? start.AddDays(1), keys.OptionalNumber("rise", 0, 2) ?? 0.2),
            "works" => Customer(CustomerKind.Works),
            "tank" => Customer(CustomerKind.Tank),
            "watering" => Customer(CustomerKind.Watering),
            _ => throw keys.Error(
                "kind must be prv, timer, modulate, pump, shut, boundary, off, heat, holiday, surge, flush, works, "
                    + "tank or watering"
            ),
        };
    }

    public static RandomEvents ReadMix(KeyValues keys) =>
        new()
        {
            Flows = ReadFlows(keys),
            Growing = keys.OptionalNumber("growing", 0, 1) ?? UsualEvents.Growing,
            Overlapping = keys.OptionalNumber("overlapping", 0, 1) ?? UsualEvents.Overlapping,
            Unrepaired = keys.OptionalNumber("unrepaired", 0, 1) ?? UsualEvents.Unrepaired,
        };

    private static (double LeastM3s, double MostM3s)? ReadFlows(KeyValues keys)
    {
        double? Flow(string key) => keys.OptionalNumber(key, 0.001, LargestFlowLps);
        return (Flow("min"), Flow("max")) switch
        {
            (null, null) => null,
            (double least, double most) when least <= most => (least / 1000, most / 1000),
            _ => throw keys.Error("give both min and max, with min the smaller"),
        };
    }

    public static Variation ReadVariation(KeyValues keys, Variation usual) =>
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
            HuntMetres = keys.OptionalNumber("hunt", 0, 10) ?? usual.HuntMetres,
            WanderMetres = keys.OptionalNumber("wander", 0, 10) ?? usual.WanderMetres,
            ReservoirMetres = keys.OptionalNumber("reservoir", 0, 10) ?? usual.ReservoirMetres,
            CreepMetres = keys.OptionalNumber("creep", 0, 10) ?? usual.CreepMetres,
            MetresPerKelvin = keys.OptionalNumber("temperature", 0, 1) ?? usual.MetresPerKelvin,
            AirMetres = keys.OptionalNumber("air", 0, 1) ?? usual.AirMetres,
            NightSeason = keys.OptionalNumber("night-season", 0, 1) ?? usual.NightSeason,
            QuarterShiftHours = keys.OptionalNumber("quarters", 0, 12) ?? usual.QuarterShiftHours,
            Background = keys.OptionalNumber("background", 0, 5) ?? usual.Background,
            BackgroundGrowth = keys.OptionalNumber("growth", 0, 10) ?? usual.BackgroundGrowth,
            PulseM3 = keys.OptionalNumber("pulse", 0, 100_000) / 1000 ?? usual.PulseM3,
        };
}
