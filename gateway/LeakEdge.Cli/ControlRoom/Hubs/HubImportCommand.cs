using System.CommandLine;
using LeakEdge.Cli.Printing;
using LeakEdge.Hub.Receiving;
using LeakEdge.Hub.Storage;

namespace LeakEdge.Cli.ControlRoom.Hubs;

internal static class HubImportCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new HubArgument();
        var files = new Argument<string[]>("files")
        {
            Description = "What `leakedge export SITE outbox` wrote.",
            Arity = ArgumentArity.OneOrMore,
        };
        var command = new Command(
            "import",
            """
            Reads the outbox files of sites with no link. Reading one twice does no harm.
            Example: leakedge hub import control north-0314.jsonl
            """
        )
        {
            folder,
            files,
        };
        command.SetAction(parsed =>
        {
            using Store store = folder.OpenStore(parsed, terminal);
            int unreadable = 0;
            foreach (string path in parsed.GetRequiredValue(files))
            {
                ImportResult result = ProgressBar.While(terminal, Path.GetFileName(path), report =>
                    store.Import(path, TimeProvider.System, report)
                );
                foreach (string problem in result.Problems)
                {
                    terminal.Error.WriteLine("error: " + problem);
                }

                string passedOver = result.Unreadable > 0 ? $", and {result.Unreadable} lines could not be used" : "";
                terminal.Output.WriteLine($"{path}: {result.Messages} messages were read{passedOver}.");
                unreadable += result.Unreadable;
            }

            return unreadable > 0 ? ExitCode.BadInput : ExitCode.Success;
        });
        return command;
    }
}
