using System.CommandLine;
using LeakEdge.Cli.Printing;
using LeakEdge.Hub.Settings;
using LeakEdge.Input;

namespace LeakEdge.Cli.ControlRoom.Hubs;

internal static class HubInitCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new HubArgument();
        var broker = new Option<string?>("--broker")
        {
            Description =
                "The broker to which the gateways send, as mqtts://HOST:PORT. Without it, the hub is fed by `hub import`.",
            HelpName = "url",
        };
        var listen = new Option<string>("--listen")
        {
            Description = "Where to serve the page. Any address but loopback needs https:// and a user.",
            HelpName = "url",
            DefaultValueFactory = _ => HubSettingsTemplate.UsualListener,
        };
        var zone = new Option<string>("--time-zone")
        {
            Description = "The control room's time zone, for the page and the daily digest.",
            HelpName = "zone",
            DefaultValueFactory = _ => "UTC",
        };
        var postgres = new Option<string?>("--postgres")
        {
            Description =
                "A connection string, to use PostgreSQL instead of SQLite. Put its password in hub.toml, as store.password.",
            HelpName = "text",
        };
        var command = new Command(
            "init",
            """
            Makes a hub's folder, with its settings in hub.toml.
            Example: leakedge hub init control --broker mqtts://broker.example:8883 --time-zone Europe/London
            """
        )
        {
            folder,
            broker,
            listen,
            zone,
            postgres,
        };
        command.SetAction(parsed =>
        {
            HubFolder hub = folder.Folder(parsed);
            string text = HubSettingsTemplate.Write(
                parsed.GetValue(broker),
                parsed.GetRequiredValue(listen),
                parsed.GetRequiredValue(zone),
                parsed.GetValue(postgres)
            );
            HubSettings settings = MakeFolder(hub, text);
            terminal.Output.WriteLine(
                $"Made the hub in {hub.Root}. The broker's login, prices and notifications go in {hub.Settings}."
            );
            if (!settings.Page.Listener.IsLoopback)
            {
                terminal.Output.WriteLine(
                    $"The page needs a login: leakedge hub user add {hub.Root} NAME --role operate"
                );
            }

            terminal.Output.WriteLine($"Start it with: leakedge hub run {hub.Root}");
        });
        return command;
    }

    /// <summary>A refusal of the settings would name a line of a file that has not been written.</summary>
    private static HubSettings MakeFolder(HubFolder hub, string settings)
    {
        try
        {
            return hub.Create(settings);
        }
        catch (InputException problem) when (problem.File == hub.Settings)
        {
            string[] parts = problem.Cause.Split(':', 2);
            string flag = parts[0] switch
            {
                "broker.url" => "--broker",
                "page.listen" => "--listen",
                "time_zone" => "--time-zone",
                "store.postgres" => "--postgres",
                string other => other,
            };
            throw new InputException(string.Join(':', parts.Skip(1).Prepend(flag)));
        }
    }
}
