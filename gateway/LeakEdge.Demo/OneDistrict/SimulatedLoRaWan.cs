using System.Text;
using LeakEdge.Service;
using LeakEdge.Service.Clock;
using LeakEdge.Service.LoRaWan;

namespace LeakEdge.Demo.OneDistrict;

/// <summary>
/// Hands a simulated network server's messages to a real gateway, and its downlinks back, in place of a broker.
/// </summary>
/// <param name="gateway">Null while it is off; what comes meanwhile is lost, as with QoS 0.</param>
internal sealed class SimulatedLoRaWan(SimulatedClock clock, Func<Gateway?> gateway)
{
    private (Gateway Gateway, LoRaWanIntake Intake)? _running;

    /// <summary>Takes each downlink command, by topic and JSON.</summary>
    public Action<string, string> Command { get; set; } = (_, _) => { };

    public void Publish(DateTimeOffset time, string topic, string json)
    {
        clock.AdvanceTo(time);
        if (gateway() is not { } running)
        {
            return;
        }

        if (_running?.Gateway != running)
        {
            _running = (running, new LoRaWanIntake(running, running.Site.Settings.LoRaWan));
        }

        foreach (BrokerMessage downlink in _running.Value.Intake.Receive([new(topic, Encoding.UTF8.GetBytes(json))]))
        {
            Command(downlink.Topic, Encoding.UTF8.GetString(downlink.Payload));
        }
    }
}
