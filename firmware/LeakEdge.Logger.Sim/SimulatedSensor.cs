using System;
using System.Collections.Generic;
using System.Linq;
using LeakEdge.Protocol;

namespace LeakEdge.Logger.Sim;

/// <summary>
/// A sensor to wire to a simulated logger, and the truth that it measures. NaN makes it fail for that sample.
/// </summary>
internal sealed class SimulatedSensor
{
    private readonly ChannelType _type;
    private readonly Func<DateTimeOffset, double> _truth;

    private SimulatedSensor(ChannelType type, Func<DateTimeOffset, double> truth)
    {
        _type = type;
        _truth = truth;
    }

    /// <summary>The channel's label at the console.</summary>
    public string Name { get; set; } = "";

    /// <summary>The transducer, once an analogue sensor is wired.</summary>
    public SimulatedTransducer? Transducer { get; private set; }

    /// <summary>The meter, once a flow sensor is wired.</summary>
    public SimulatedMeter? Meter { get; private set; }

    /// <summary>The forward counter, once a pulse meter is wired.</summary>
    public SimulatedS35770? Counter { get; private set; }

    /// <summary>A meter with forward and reverse pulses of 10 L, on the board's two counters.</summary>
    public static SimulatedSensor Pulses(Func<DateTimeOffset, double> cubicMetresPerSecond) =>
        new(ChannelType.Pulse, cubicMetresPerSecond);

    /// <summary>A 0 to 10 bar, 4-20 mA transducer; it also serves for a tank's level. Channels 1 to 3 only.</summary>
    public static SimulatedSensor Pressure(Func<DateTimeOffset, double> metres) => new(ChannelType.CurrentLoop, metres);

    /// <summary>A 0 to 10 bar, 0.5-4.5 V transducer. Channels 1 to 3 only.</summary>
    public static SimulatedSensor VoltagePressure(Func<DateTimeOffset, double> metres) =>
        new(ChannelType.Voltage, metres);

    /// <summary>A Modbus meter whose rate is read.</summary>
    public static SimulatedSensor Flow(Func<DateTimeOffset, double> cubicMetresPerSecond) =>
        new(ChannelType.Modbus, cubicMetresPerSecond);

    /// <summary>A Modbus meter whose forward total is read.</summary>
    public static SimulatedSensor Totaliser(Func<DateTimeOffset, double> cubicMetresPerSecond) =>
        new(ChannelType.Totaliser, cubicMetresPerSecond);

    /// <summary>Wires the sensor as a channel, counting from 1, and returns the settings that read it.</summary>
    public string WireTo(SimulatedBoard board, int channel)
    {
        double Truth(long seconds) => _truth(DateTimeOffset.FromUnixTimeSeconds(seconds));
        string settings;
        if (_type is ChannelType.CurrentLoop or ChannelType.Voltage)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(channel, board.Terminals.Length);
            Transducer = new SimulatedTransducer(Truth, isCurrentLoop: _type == ChannelType.CurrentLoop);
            board.Terminals[channel - 1] = Transducer;
            settings = Transducer.IsCurrentLoop ? "type=4-20ma" : "type=0.5-4.5v";
        }
        else if (_type == ChannelType.Pulse)
        {
            board.Counters[0] = Counter = new SimulatedS35770(board, Truth, litresPerPulse: 10);
            board.Counters[1] = new SimulatedS35770(board, seconds => -Truth(seconds), litresPerPulse: 10);
            settings = "type=pulse unit=l scale=10 counter=1-2";
        }
        else
        {
            Meter = new SimulatedMeter(channel, Truth);
            board.MeterLine.Connect(Meter);
            settings =
                _type == ChannelType.Modbus
                    ? $"type=modbus unit=m3/h limit=8000 address={channel}"
                    : $"type=totaliser unit=l format=u32 register={SimulatedMeter.TotalRegister} address={channel}";
        }

        List<string> assignments = [.. settings.Split(' ')];
        if (Name.Length > 0)
        {
            string escaped = Name.Replace("\"", "\"\"");
            assignments.Add($"name=\"{escaped}\"");
        }

        return string.Join(' ', assignments.Select(assignment => $"ch{channel}.{assignment}"));
    }
}
