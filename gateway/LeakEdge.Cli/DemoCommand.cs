using System.CommandLine;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Demo.OneDistrict;
using LeakEdge.Input;
using LeakEdge.Service.Page;
using LeakEdge.Service.Settings;
using LeakEdge.Simulation.Scenarios;
using NodaTime;

namespace LeakEdge.Cli;

internal static class DemoCommand
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    public static Command Create(Terminal terminal)
    {
        var upstream = new Option<string?>("--upstream")
        {
            Description = "Send to this broker, as site 'demo', instead of the built-in one.",
            HelpName = "mqtt://host:port",
        };
        var exit = new Option<bool>("--exit")
        {
            Description = "End once all is delivered, instead of serving the page.",
        };
        var pipe = new Option<string>("--pipe")
        {
            Description = "The pipe that leaks, from P001 up.",
            HelpName = "id",
            DefaultValueFactory = _ => "P150",
        };
        var flow = new Option<double>("--flow")
        {
            Description = "The leak's flow.",
            HelpName = "L/s",
            DefaultValueFactory = _ => 1.5,
        };
        var seed = new Option<int>("--seed")
        {
            Description = "Chooses the demand, the noise and the model's errors.",
            HelpName = "number",
            DefaultValueFactory = _ => 1,
        };
        var lorawan = new Option<bool>("--lorawan")
        {
            Description =
                "The loggers report over a simulated LoRaWAN that loses a fifth of all frames, and the inlet counts pulses.",
        };
        var command = new Command(
            "demo",
            """
            Shows the whole system in fast time: simulated loggers, the real gateway, and a leak that opens while the uplink is down.
            Example: leakedge demo --pipe P200 --flow 1 --exit
            """
        )
        {
            upstream,
            exit,
            pipe,
            flow,
            seed,
            lorawan,
        };
        command.SetAction(
            async (parsed, stop) =>
            {
                MqttAddress? address = parsed.GetValue(upstream) is { } url ? ParseUpstream(url) : null;
                double flowLps = parsed.GetValue(flow) is > 0 and <= 10 and var given
                    ? given
                    : throw new InputException("--flow must be more than 0 and at most 10 L/s");
                var leak = new SimulatedLeak(parsed.GetRequiredValue(pipe), DemoStory.LeakOpens, flowLps / 1000);
                try
                {
                    var choices = new DemoChoices(leak, parsed.GetValue(seed), address, parsed.GetValue(lorawan));
                    await RunAsync(choices, parsed.GetValue(exit), terminal, stop);
                }
                catch (OperationCanceledException) when (stop.IsCancellationRequested)
                {
                    // Ctrl+C is how the demo ends.
                }
            }
        );
        return command;
    }

    private static MqttAddress ParseUpstream(string url) =>
        MqttAddress.TryParse(url, out MqttAddress? address) && address.Port != 0
            ? address
            : throw new InputException("--upstream must be " + MqttAddress.Form);

    private static async Task RunAsync(DemoChoices choices, bool exits, Terminal terminal, CancellationToken stop)
    {
        await using var demo = new DistrictDemo(choices);
        Task ShowProgress(Func<Action<double>, Task> work) => ProgressBar.WhileAsync(terminal, "Days pass", work);
        if (await demo.RunAsync(terminal.Output, ShowProgress, stop) is { } located)
        {
            terminal.Output.WriteLine();
            EventText.Write(terminal.Output, demo.Pack, located, DateTimeZone.Utc);
        }

        if (exits)
        {
            return;
        }

        await using GatewayPage page = await GatewayPage.StartAsync(demo.Site.Gateway, stop, takesAnyPort: true)
            ?? throw new IOException("the page cannot listen on 127.0.0.1");
        terminal.Output.WriteLine();
        terminal.Output.WriteLine($"The gateway's page is at {page.Address}");
        terminal.Output.WriteLine("Time now runs at its usual pace. Ctrl+C ends the demo.");
        while (true)
        {
            await Task.Delay(Second, stop);
            await demo.Site.PassAsync(Second, stop);
        }
    }
}
