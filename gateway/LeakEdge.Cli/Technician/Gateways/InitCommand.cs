using System.CommandLine;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Packs.Building;
using LeakEdge.Readings.Sensors;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Sites;

namespace LeakEdge.Cli.Technician.Gateways;

internal static class InitCommand
{
    public static Command Create(Terminal terminal)
    {
        var folderArgument = new SiteArgument();
        var model = new Option<string?>("--model")
        {
            Description = "The EPANET model. Without one, the inlet meter shows that there is a leak, but not where.",
            HelpName = "file",
        };
        var sensors = new Option<string?>("--sensors")
        {
            Description = "The sensor list: id,kind,element,unit.",
            HelpName = "file",
        };
        var packFile = new Option<string?>("--pack")
        {
            Description = "A pack made at the office with `leakedge pack`, instead of --model and --sensors.",
            HelpName = "file",
        };
        var name = new Option<string?>("--name")
        {
            Description = "The site's name in upstream topics. Default: the folder's.",
            HelpName = "name",
        };
        var timeZone = new Option<string>("--timezone")
        {
            Description = "The site's time zone, such as Europe/Rome.",
            HelpName = "zone",
            DefaultValueFactory = _ => "UTC",
        };
        var address = new Option<string?>("--address")
        {
            Description =
                "The name or IP address by which loggers reach this gateway. Opens port 8883 with TLS, "
                + "on every interface unless the address is loopback; without it, only loopback is served.",
            HelpName = "host",
        };
        var upstream = new Option<string?>("--upstream")
        {
            Description = "The utility's broker.",
            HelpName = "mqtts://host:port",
        };
        var command = new Command(
            "init",
            """
            Makes a site folder for a gateway: commented settings, the pack, a TLS certificate and an empty database.
            Example: leakedge init north --model north.inp --sensors sensors.csv --timezone Europe/Rome --address 192.168.4.1
            """
        )
        {
            folderArgument,
            model,
            sensors,
            packFile,
            name,
            timeZone,
            address,
            upstream,
        };
        command.SetAction(parsed =>
        {
            SiteFolder folder = folderArgument.Folder(parsed);
            folder.RefuseIfSite();
            string siteName = parsed.GetValue(name) ?? Path.GetFileName(folder.Root);
            if (!SettingsFile.IsValidName(siteName))
            {
                throw new InputException(
                    $"the site's name, {UserText.Quote(siteName)}, {SettingsFile.NameRule}; give one with --name"
                );
            }

            // Checked before the pack is built, which can take a while.
            string settings = SettingsTemplate.Write(
                siteName,
                parsed.GetRequiredValue(timeZone),
                parsed.GetValue(address),
                parsed.GetValue(upstream)
            );
            Check(settings, folder);
            SitePack pack = (parsed.GetValue(packFile), parsed.GetValue(model), parsed.GetValue(sensors)) switch
            {
                (string file, null, null) => terminal.ReadPack(file),
                (null, string modelFile, string sensorsFile) => Build(modelFile, sensorsFile, terminal),
                (null, null, string sensorsFile) => MeterOnlyPack.Build(
                    SensorList.Read(sensorsFile, warn: terminal.Warn)
                ),
                _ => throw new InputException(
                    "give --model and --sensors, or --pack, or --sensors alone for a site with one meter and no model"
                ),
            };
            Site.Create(folder, pack, settings);
            terminal.WarnOfEach(pack.Plan.Notes);

            terminal.Output.WriteLine($"Site {siteName} is in {folder.Root}, with {pack.Sensors.Count} sensors. Next:");
            PrintNextSteps(terminal, parsed.GetRequiredValue(folderArgument), pack);
        });
        return command;
    }

    private static void PrintNextSteps(Terminal terminal, string path, SitePack pack)
    {
        string[][] nextSteps =
        [
            [$"edit {Path.Combine(path, "settings.toml")}", "the utility's broker, the LED and relay"],
            [$"leakedge enrol {path} LOGGER --sensor {pack.Sensors[0].Id}", "for each logger"],
            [$"leakedge import {path} FILE...", "any history, to shorten the learning"],
            [$"leakedge run {path}", ""],
        ];
        TextTable.WriteWithoutHeadings(terminal.Output, nextSteps, indent: "  ");
    }

    private static SitePack Build(string modelFile, string sensorsFile, Terminal terminal)
    {
        SensorList sensors = SensorList.Read(sensorsFile, warn: terminal.Warn);
        string model = TextFile.ReadAll(modelFile, ModelFile.MaximumFileBytes, warn: terminal.Warn);
        return ProgressBar.While(terminal, "Leak signatures", progress =>
            PackBuilder.Build(model, modelFile, sensors, progress)
        );
    }

    private static void Check(string settings, SiteFolder folder)
    {
        try
        {
            SettingsFile.Parse(settings, folder.Settings);
        }
        catch (InputException problem)
        {
            // There is no file yet to point at.
            throw new InputException(
                problem
                    .Cause.Replace("site.timezone:", "--timezone:")
                    .Replace("broker.address:", "--address:")
                    .Replace("upstream.url:", "--upstream:")
            );
        }
    }
}
