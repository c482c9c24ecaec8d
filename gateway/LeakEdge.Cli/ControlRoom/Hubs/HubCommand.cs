using System.CommandLine;
using LeakEdge.Cli.Printing;

namespace LeakEdge.Cli.ControlRoom.Hubs;

internal static class HubCommand
{
    public static Command Create(Terminal terminal) =>
        new(
            "hub",
            """
            The control room for many districts: one ranked work list and map, orders back to the gateways, and notifications.
            Example: leakedge hub init control --broker mqtt://127.0.0.1:1883 --listen http://127.0.0.1:8090
            Example: leakedge hub run control
            """
        )
        {
            HubDemoCommand.Create(terminal),
            HubInitCommand.Create(terminal),
            HubRunCommand.Create(terminal),
            HubImportCommand.Create(terminal),
            HubUserCommand.Create(terminal),
            HubRetireCommand.Create(terminal),
        };
}
