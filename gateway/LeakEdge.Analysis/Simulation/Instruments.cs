using LeakEdge.Analysis.Readings;
using LeakEdge.Hydraulics;
using LeakEdge.Input;

namespace LeakEdge.Analysis.Simulation;

/// <summary>What the sensors feel, and what they report of it: offset, noise, faults, resolution and gaps.</summary>
internal sealed class Instruments
{
    private const double HoursPerYear = 8766;

    private readonly Scenario _scenario;
    private readonly Instrument[] _all;

    public Instruments(Network model, IReadOnlyList<Sensor> sensors, Scenario scenario)
    {
        _scenario = scenario;
        if (
            scenario
                .Faults.Select(fault => fault.Sensor)
                .Except(sensors.Select(sensor => sensor.Id))
                .FirstOrDefault() is
            { } unknown
        )
        {
            throw new InputException($"there is no sensor {UserText.Quote(unknown)} for the fault");
        }

        if (
            scenario
                .WrongElevations.Keys.Except(
                    sensors.Where(sensor => sensor.Kind == SensorKind.Pressure).Select(sensor => sensor.Id)
                )
                .FirstOrDefault() is
            { } other
        )
        {
            throw new InputException($"there is no pressure logger {UserText.Quote(other)} for the wrong elevation");
        }

        _all =
        [
            .. sensors.Select((sensor, index) => new Instrument(sensor, FindElement(model, sensors, index), scenario)),
        ];
    }

    /// <summary>The true value at each sensor. A main that is cut off has drained.</summary>
    public double[] Feel(HydraulicSolver solver) => Array.ConvertAll(_all, instrument => instrument.Kind
            == SensorKind.Flow
                ? solver.Flows[instrument.Element]
            : instrument.Kind == SensorKind.Pressure && solver.IsCutOff(instrument.Element) ? 0
            : solver.Pressure(instrument.Element) - instrument.HeightMetres);

    /// <summary>Call once for each step, in order.</summary>
    public double[] Report(DateTimeOffset time, double[] trueValues) =>
        [.. _all.Select((instrument, index) => Report(instrument, time, trueValues[index]))];

    private static int FindElement(Network model, IReadOnlyList<Sensor> sensors, int index)
    {
        Sensor sensor = sensors[index];
        int element = sensor.Kind == SensorKind.Flow ? model.FindLink(sensor.Element) : model.FindNode(sensor.Element);
        (string needed, bool fits) = sensor.Kind switch
        {
            SensorKind.Pressure => ("junction", element >= 0 && model.Nodes[element].IsJunction),
            SensorKind.Level => ("tank", element >= 0 && model.Nodes[element].Kind == NodeKind.Tank),
            _ => ("link", element >= 0),
        };
        return fits
            ? element
            : throw SensorList.Error(sensors, index, $"the model has no {needed} {UserText.Quote(sensor.Element)}");
    }

    private double Report(Instrument instrument, DateTimeOffset time, double trueValue)
    {
        Variation variation = _scenario.Variation;
        double noise = instrument.Random.Gaussian();
        double value =
            trueValue
            + instrument.Kind switch
            {
                SensorKind.Pressure => instrument.OffsetMetres + (variation.NoiseMetres * noise),
                SensorKind.Level => variation.NoiseMetres / 2 * noise,
                _ => trueValue * variation.MeterNoise * noise,
            };
        foreach (SimulatedFault fault in instrument.Faults)
        {
            value =
                time < fault.Start || time >= fault.End
                    ? value
                    : fault.Kind switch
                    {
                        FaultKind.Drift => value + (fault.Size * ((time - fault.Start) / (fault.End - fault.Start))),
                        FaultKind.Jump => value + fault.Size,
                        _ => instrument.LastValue ?? value,
                    };
        }

        instrument.LastValue = value;
        if (instrument.Kind != SensorKind.Pressure)
        {
            return value;
        }

        if (instrument.Random.Chance(variation.GapsPerYear * _scenario.Step.TotalHours / HoursPerYear))
        {
            instrument.SilentUntil = time.AddHours(instrument.Random.Between(2, 48));
        }

        return time < instrument.SilentUntil ? double.NaN
            : variation.ResolutionMetres > 0
                ? Math.Round(value / variation.ResolutionMetres) * variation.ResolutionMetres
            : value;
    }

    private sealed class Instrument(Sensor sensor, int element, Scenario scenario)
    {
        public SensorKind Kind { get; } = sensor.Kind;

        public int Element { get; } = element;

        public RandomStream Random { get; } = new(scenario.Seed, "noise " + sensor.Id);

        public double OffsetMetres { get; } =
            scenario.Variation.OffsetMetres * new RandomStream(scenario.Seed, "offset " + sensor.Id).Between(-1, 1);

        public double HeightMetres { get; } = scenario.WrongElevations.GetValueOrDefault(sensor.Id);

        public SimulatedFault[] Faults { get; } = [.. scenario.Faults.Where(fault => fault.Sensor == sensor.Id)];

        public double? LastValue { get; set; }

        public DateTimeOffset SilentUntil { get; set; }
    }
}
