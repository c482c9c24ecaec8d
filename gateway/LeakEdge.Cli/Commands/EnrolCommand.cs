using System.CommandLine;
using LeakEdge.Protocol;
using LeakEdge.Service.Collecting;
using LeakEdge.Service.Sites;

namespace LeakEdge.Cli.Commands;

internal static class EnrolCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new SiteArgument();
        var logger = new Argument<string>("logger") { Description = "A name for the logger, such as pit-7." };
        var sensors = new Option<string[]>("--sensor")
        {
            Description =
                "The sensor on channel 1; repeat it for each further channel. Default: the one named like the logger.",
            HelpName = "id",
        };
        var settings = new Option<string[]>("--set")
        {
            Description = "A further setting for the logger, such as wifi.ssid=kiosk. May be repeated.",
            HelpName = "name=value",
        };
        var pin = new Option<string?>("--pin")
        {
            Description = "4 to 12 digits that later changes at the console will need.",
            HelpName = "digits",
        };
        var local = new Option<bool>("--local")
        {
            Description = "The logger is a separate program on this computer, and calls over loopback.",
        };
        var replace = new Option<bool>("--replace")
        {
            Description =
                "The logger is enrolled already: give it, or its replacement, a new key and cancel the old one.",
        };
        var command = new Command(
            "enrol",
            """
            Admits a logger, and prints the lines to type or paste at its console. Its key is shown only this once.
            Example: leakedge enrol north pit-7 --sensor P7 --sensor Q7 --set wifi.ssid=kiosk --pin 4821
            """
        )
        {
            folder,
            logger,
            sensors,
            settings,
            pin,
            local,
            replace,
        };
        command.Aliases.Add("enroll");
        command.SetAction(parsed =>
        {
            using Site site = folder.Open(parsed);
            string id = parsed.GetRequiredValue(logger);
            var request = new EnrolRequest(id, site.FindSensors((parsed.GetValue(sensors) ?? []).DefaultIfEmpty(id)))
            {
                IsLocal = parsed.GetValue(local),
                Replaces = parsed.GetValue(replace),
                Pin = parsed.GetValue(pin),
                Settings = SiteArgument.ParseSettings(parsed.GetValue(settings) ?? []),
            };
            Enrolment enrolment = site.Enrol(request);
            if (enrolment.Certificate is null && !request.IsLocal)
            {
                terminal.Warn(
                    "this site listens on loopback only, so a logger in the field cannot reach it: see [broker] in settings.toml"
                );
            }

            terminal.Error.WriteLine(
                $"Logger {id} is enrolled. At its console, after `unlock PIN` if it has one, enter:"
            );
            terminal.Output.WriteLine(string.Join(terminal.Output.NewLine, enrolment.ConsoleLines()));
        });
        return command;
    }
}
