using System.CommandLine;
using System.Globalization;
using LeakEdge.Cli.Printing;
using LeakEdge.Demo.Town;
using LeakEdge.Hub.Views;

namespace LeakEdge.Cli.ControlRoom.Hubs;

internal static class HubDemoCommand
{
    private static readonly TimeSpan Step = TimeSpan.FromSeconds(0.5);

    public static Command Create(Terminal terminal)
    {
        var port = new Option<ushort>("--port")
        {
            Description = "The page's port on 127.0.0.1. Default: any that is free.",
            HelpName = "number",
        };
        var exit = new Option<bool>("--exit")
        {
            Description = "End after printing the work list, instead of serving the page.",
        };
        var command = new Command(
            "demo",
            """
            Runs a hub with a dozen simulated districts, each on a real gateway. Nothing is kept, and nothing leaves this computer.
            Example: leakedge hub demo
            """
        )
        {
            port,
            exit,
        };
        command.SetAction(
            async (parsed, stop) =>
            {
                try
                {
                    await RunAsync(parsed.GetValue(port), parsed.GetValue(exit), terminal, stop);
                }
                catch (OperationCanceledException) when (stop.IsCancellationRequested)
                {
                    // Ctrl+C is how the demo ends.
                }
            }
        );
        return command;
    }

    private static async Task RunAsync(int port, bool exits, Terminal terminal, CancellationToken stop)
    {
        terminal.Output.WriteLine(
            $"Running {DemoTown.Plots.Count} gateways through their last {DemoTown.PastDays} days, on simulated readings."
        );
        await using var town = new DemoTown(TimeProvider.System.GetUtcNow());
        await ProgressBar.WhileAsync(terminal, "Simulating the past", report =>
            town.StartAsync($"http://127.0.0.1:{port}", report, stop)
        );

        terminal.Output.WriteLine("\nWhere to go first:");
        TextTable.Write(
            terminal.Output,
            [">Rank", "District", "Street", "Stage", ">m³ a day", ">Chance", ">Metres"],
            town.Hub.State.Overview().Work.Select(Row)
        );
        if (exits)
        {
            return;
        }

        terminal.Output.WriteLine($"\nThe hub's page is at {town.Hub.Address}");
        terminal.Output.WriteLine("Assign or mark a leak there, and its gateway will answer. Ctrl+C ends the demo.");
        while (true)
        {
            await Task.Delay(Step, stop);
            await town.RunUntilAsync(TimeProvider.System.GetUtcNow(), stop);
        }
    }

    private static string[] Row(WorkItem leak) =>
        [
            Number(leak.Rank),
            leak.Site,
            leak.Street ?? leak.Pipe ?? "",
            leak.Stage.ToString().ToLowerInvariant(),
            Number(leak.LossM3PerDay),
            Number(100 * leak.NearbyProbability) + "%",
            Number(leak.SearchLengthM),
        ];

    private static string Number(double? value) => value?.ToString("0", CultureInfo.InvariantCulture) ?? "";
}
