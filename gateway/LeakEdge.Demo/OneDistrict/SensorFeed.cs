using LeakEdge.Logger.Sim;
using LeakEdge.Readings.Sensors;
using LeakEdge.Simulation;

namespace LeakEdge.Demo.OneDistrict;

/// <summary>
/// The network in the street, as simulated sensors feel it. It is solved only as far ahead as they ask.
/// </summary>
internal sealed class SensorFeed(Simulator simulator)
{
    private readonly IEnumerator<SimulatedStep> _run = simulator.Run().GetEnumerator();
    private readonly List<SimulatedStep> _steps = [];

    public SimulatedSensor SensorAt(int index, bool countsPulses = false)
    {
        double Value(DateTimeOffset time) => ValueAt(time, index);
        if (!simulator.Sensors[index].Kind.IsFlowRate())
        {
            return SimulatedSensor.Pressure(Value);
        }

        return countsPulses ? SimulatedSensor.Pulses(Value) : SimulatedSensor.Flow(Value);
    }

    /// <summary>After the scenario's end, its last day repeats.</summary>
    public SimulatedStep At(DateTimeOffset time)
    {
        int index = (int)Math.Max(0, (time - simulator.Scenario.Start) / simulator.Scenario.Step);
        while (_steps.Count <= index && _run.MoveNext())
        {
            _steps.Add(_run.Current);
        }

        int day = (int)(TimeSpan.FromDays(1) / simulator.Scenario.Step);
        return _steps[index < _steps.Count ? index : _steps.Count - day + ((index - _steps.Count) % day)];
    }

    /// <summary>
    /// With the sensor's noise, but without the scenario's gaps: those come from the loggers' own faults here.
    /// </summary>
    private double ValueAt(DateTimeOffset time, int sensor) =>
        At(time) is var step && double.IsNaN(step.Readings[sensor]) ? step.TrueValues[sensor] : step.Readings[sensor];
}
