using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using MQTTnet;

namespace LeakEdge.Service.Tests.Rig;

/// <summary>A Mosquitto broker on loopback, and a control room that is subscribed to every site.</summary>
internal sealed class Mosquitto : IDisposable
{
    private static readonly string Program = Tools.Find("mosquitto");

    private readonly ScratchFolder _scratch = new();
    private Process _process;
    private Caller _controlRoom;

    /// <summary>Anonymous and in plain text.</summary>
    public int Port { get; } = FreePort();

    /// <summary>Has the settings that the test gave.</summary>
    public int GuardedPort { get; } = FreePort();

    public ConcurrentQueue<(string Topic, string Payload)> Received { get; } = [];

    /// <param name="guards">Given the broker's folder, returns the settings of a second listener.</param>
    public static async Task<Mosquitto> StartAsync(Func<ScratchFolder, string> guards = null)
    {
        Skip.If(Program is null, "Mosquitto is not installed.");
        var broker = new Mosquitto();
        string configuration = $"""
            user {Environment.UserName}
            per_listener_settings true
            log_dest none
            listener {broker.Port} 127.0.0.1
            allow_anonymous true
            {(guards is null ? "" : $"listener {broker.GuardedPort} 127.0.0.1\n{guards(broker._scratch)}")}

            """;
        broker._process = Process.Start(Program, ["-c", broker._scratch.Write("mosquitto.conf", configuration)]);
        await Patience.UntilAsync(async () =>
        {
            Assert.False(broker._process.HasExited, "Mosquitto did not start.");
            try
            {
                broker._controlRoom = await Caller.ConnectAsync(broker.Port, user: null, password: null);
                return true;
            }
            catch (MQTTnet.Exceptions.MqttCommunicationException)
            {
                return false;
            }
        });
        broker._controlRoom.Client.ApplicationMessageReceivedAsync += received =>
        {
            broker.Received.Enqueue(
                (received.ApplicationMessage.Topic, received.ApplicationMessage.ConvertPayloadToString())
            );
            return Task.CompletedTask;
        };
        await broker._controlRoom.Client.SubscribeAsync("leakedge/+/#");
        return broker;
    }

    public Task WaitForAsync(string topicPart, string payloadPart = "") =>
        Patience.UntilAsync(
            () => Received.Any(message => message.Topic.Contains(topicPart) && message.Payload.Contains(payloadPart)),
            () => string.Join('\n', Received)
        );

    public void Dispose()
    {
        _controlRoom?.Dispose();
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
        _scratch.Dispose();
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
