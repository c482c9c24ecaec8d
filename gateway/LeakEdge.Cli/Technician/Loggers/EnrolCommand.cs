using System.CommandLine;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Input;
using LeakEdge.Protocol;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Sites;

namespace LeakEdge.Cli.Technician.Loggers;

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
        var lorawan = new Option<bool>("--lorawan")
        {
            Description = "The logger reports through the LoRaWAN network server of the settings, and not over Wi-Fi.",
        };
        var region = new Option<string?>("--region")
        {
            Description = "With --lorawan, the radio band. Default: eu868.",
        };
        region.AcceptOnlyFromAmong("eu868", "us915");
        var devEui = new Option<string?>("--dev-eui")
        {
            Description = "With --lorawan, the EUI on the modem's label. Default: a new one.",
            HelpName = "hex",
        };
        var command = new Command(
            "enrol",
            """
            Admits a logger, and prints the lines to type or paste at its console. Its key is shown only this once.
            Example: leakedge enrol north pit-7 --sensor P7 --sensor Q7 --set wifi.ssid=kiosk --pin 4821
            Example: leakedge enrol north pit-8 --sensor P8 --lorawan --region us915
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
            lorawan,
            region,
            devEui,
        };
        command.Aliases.Add("enroll");
        command.SetAction(parsed =>
        {
            bool usesLoRaWan = parsed.GetValue(lorawan);
            if (usesLoRaWan ? parsed.GetValue(local) : (parsed.GetValue(region) ?? parsed.GetValue(devEui)) is not null)
            {
                throw new InputException("--region and --dev-eui go with --lorawan, and --local does not");
            }

            using Site site = folder.Open(parsed, terminal);
            string id = parsed.GetRequiredValue(logger);
            var request = new EnrolRequest(id, site.FindSensors((parsed.GetValue(sensors) ?? []).DefaultIfEmpty(id)))
            {
                IsLocal = parsed.GetValue(local),
                Replaces = parsed.GetValue(replace),
                LoRaWanRegion = usesLoRaWan ? parsed.GetValue(region) ?? "eu868" : null,
                DevEui = parsed.GetValue(devEui),
                Pin = parsed.GetValue(pin),
                Settings = LoggerSettingsText.Parse(parsed.GetValue(settings)),
            };
            Print(terminal, request, site.Enrol(request));
        });
        return command;
    }

    /// <summary>Only the console's lines go to standard output, so that they can be saved and pasted.</summary>
    private static void Print(Terminal terminal, EnrolRequest request, Enrolment enrolment)
    {
        if (enrolment.LoRaWan is { } identity)
        {
            terminal.Error.WriteLine(
                $"""
                Add it to the network server as a class A device, LoRaWAN 1.0.3, over-the-air activation, {identity.Region}:
                  DevEUI   {identity.DevEui}
                  JoinEUI  {LoRaWanIdentity.JoinEui}
                  AppKey   {identity.AppKey}
                """
            );
        }
        else if (enrolment.Certificate is null && !request.IsLocal)
        {
            terminal.Warn(
                "this site listens on loopback only, so a logger in the field cannot reach it: see [broker] in settings.toml"
            );
        }

        terminal.Error.WriteLine(
            $"Logger {request.LoggerId} is enrolled. At its console, after `unlock PIN` if it has one, enter:"
        );
        terminal.Output.WriteLine(string.Join(terminal.Output.NewLine, enrolment.ConsoleLines()));
    }
}
