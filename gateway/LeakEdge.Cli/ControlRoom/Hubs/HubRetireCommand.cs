using System.CommandLine;
using LeakEdge.Cli.Printing;
using LeakEdge.Hub.Storage;

namespace LeakEdge.Cli.ControlRoom.Hubs;

internal static class HubRetireCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new HubArgument();
        var site = new Argument<string>("site") { Description = "The site's name." };
        var command = new Command(
            "retire",
            """
            Takes a site whose gateway has been removed off every list. It comes back if that gateway sends again.
            Example: leakedge hub retire control north
            """
        )
        {
            folder,
            site,
        };
        command.SetAction(parsed =>
        {
            using Store store = folder.OpenStore(parsed, terminal);
            store.Write(session => session.Retire(parsed.GetRequiredValue(site), TimeProvider.System.GetUtcNow()));
            terminal.Output.WriteLine($"{parsed.GetRequiredValue(site)} is retired. Its history is kept.");
        });
        return command;
    }
}
