using System.CommandLine;
using LeakEdge.Cli.Printing;
using LeakEdge.Hub.Settings;
using LeakEdge.Hub.Storage;

namespace LeakEdge.Cli.ControlRoom.Hubs;

/// <summary>The first argument of every command that works on a hub.</summary>
internal sealed class HubArgument : Argument<string>
{
    public HubArgument()
        : base("folder")
    {
        Description = "The hub's folder.";
    }

    public HubFolder Folder(ParseResult parsed) => new(parsed.GetRequiredValue(this));

    /// <summary>
    /// Works whether or not the hub is running. Reaching PostgreSQL, or an upgrade, can take a while.
    /// </summary>
    public Store OpenStore(ParseResult parsed, Terminal terminal)
    {
        HubFolder hub = Folder(parsed);
        HubSettings settings = hub.ReadSettings();
        return ProgressBar.While(terminal, "Opening the hub", _ => Store.Open(hub, settings));
    }
}
