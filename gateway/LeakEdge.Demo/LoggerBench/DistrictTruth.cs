using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Readings.Sensors;
using LeakEdge.Simulation;
using LeakEdge.Simulation.Scenarios;

namespace LeakEdge.Demo.LoggerBench;

/// <summary>
/// The true pressure at one hydrant of the bundled district, and its inflow, solved as they are asked for.
/// </summary>
internal sealed class DistrictTruth
{
    public const int MaximumDays = 400;

    private readonly Network _network = ModelFile.Parse(BundledDistrict.ModelText, "district");
    private readonly List<double[]> _values = [];
    private Scenario _scenario;
    private IEnumerator<SimulatedStep> _steps;

    public DistrictTruth(string? pressureSensorId, DateTimeOffset start)
    {
        SensorList all = SensorList.Parse(BundledDistrict.SensorsText);
        Sensor[] pressures = [.. all.Where(sensor => sensor.Kind == SensorKind.Pressure)];
        string wanted = pressureSensorId ?? pressures[0].Id;
        string known = string.Join(", ", pressures.Select(sensor => sensor.Id));
        PressureSensor = Array.Find(pressures, sensor => sensor.Id.Equals(wanted, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException($"--sensor is {UserText.Quote(wanted)}; the district has {known}");
        FlowSensor = all.First(sensor => sensor.Kind == SensorKind.Flow);
        _scenario = new Scenario { Start = start, Days = MaximumDays + 2 };
        _steps = Begin();
    }

    public Sensor PressureSensor { get; }

    public Sensor FlowSensor { get; }

    public double Metres(DateTimeOffset time) => At(time, 0);

    public double CubicMetresPerSecond(DateTimeOffset time) => At(time, 1);

    /// <summary>
    /// Opens a leak in a pipe beside the hydrant, in place of any earlier one. Returns the pipe's id.
    /// </summary>
    public string Burst(DateTimeOffset time, double cubicMetresPerSecond)
    {
        string pipe = _network.Links[_network.LinksAt(_network.FindNode(PressureSensor.Element))[0]].Id;
        _scenario = _scenario with
        {
            Leaks = cubicMetresPerSecond > 0 ? [new SimulatedLeak(pipe, time, cubicMetresPerSecond)] : [],
        };
        _steps = Begin();
        _values.Clear();
        return pipe;
    }

    private IEnumerator<SimulatedStep> Begin() =>
        new Simulator(_network, [PressureSensor, FlowSensor], _scenario).Run().GetEnumerator();

    private double At(DateTimeOffset time, int sensor)
    {
        double position = (time - _scenario.Start) / _scenario.Step;
        while (_values.Count < position + 2 && _steps.MoveNext())
        {
            _values.Add(_steps.Current.TrueValues);
        }

        int before = Math.Clamp((int)position, 0, _values.Count - 2);
        return double.Lerp(_values[before][sensor], _values[before + 1][sensor], Math.Min(position - before, 1));
    }
}
