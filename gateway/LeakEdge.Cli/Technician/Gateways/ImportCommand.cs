using System.CommandLine;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Readings.Text;
using LeakEdge.Service.Collecting;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Watching;

namespace LeakEdge.Cli.Technician.Gateways;

internal static class ImportCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new SiteArgument();
        var files = new Argument<string[]>("files")
        {
            Description = "Walk-by dumps as captured from a console, and exports as for `leakedge readings`.",
            Arity = ArgumentArity.OneOrMore,
        };
        var noWait = new Option<bool>("--no-wait")
        {
            Description = "Analyse every hour now, without waiting for sensors that have not reported it.",
        };
        var command = new Command(
            "import",
            """
            Stores readings from files, and has the monitor analyse them. Times without an offset are in the site's time zone unless --timezone is given.
            Example: leakedge import north history.csv round-12.log
            """
        )
        {
            folder,
            files,
            noWait,
        };
        var options = new ReadingsOptions(command);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                using Site site = folder.Open(parsed, terminal);
                ReadingsFormat format = options.Format(parsed, site.Settings.TimeZone);
                var importer = new Importer(site, terminal.ReadPack(site.Folder.Pack).Sensors, format, terminal.Warn);
                string[] paths = parsed.GetRequiredValue(files);
                List<string> stored = ProgressBar.While(terminal, "Storing readings", _ => importer.Import(paths));
                stored.ForEach(line => terminal.Output.WriteLine($"Stored {line}."));
                var order = new CatchUpOrder(parsed.GetValue(noWait));
                await MonitorProgress.OrderAsync(terminal, site, order, cancellation);
                MonitorStatus monitor = site.Database.Read(MonitorStatus.Read);
                terminal.Output.WriteLine($"Monitor: {SiteText.Monitor(site)}.");
                if (monitor.WaitingFor.Count > 0)
                {
                    terminal.Output.WriteLine("Import their readings too, or repeat this with --no-wait.");
                }
            }
        );
        return command;
    }
}
