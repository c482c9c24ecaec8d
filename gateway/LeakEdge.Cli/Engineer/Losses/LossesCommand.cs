using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using LeakEdge.Analysis.Losses;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using LeakEdge.Readings.Text;
using LeakEdge.Service.Health;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;
using LeakEdge.Web.Reports;

namespace LeakEdge.Cli.Engineer.Losses;

internal sealed class LossesCommand
{
    private static readonly string[] ListExtensions = [".csv", ".tsv", ".txt", ".xlsx"];

    private readonly Argument<string> _district = new("district")
    {
        Description = "A site's folder, a pack, or a sensor list if there is no model.",
    };
    private readonly Argument<string[]> _files = new("files")
    {
        Description = "Logger exports, unless the district is a site.",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<int?> _weeks = new("--weeks")
    {
        Description = $"How many of a site's weeks to report. Default: {SiteLosses.UsualWeeks}.",
        HelpName = "N",
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON." };
    private readonly Option<string?> _html = new("--html")
    {
        Description = "Also write the report, with a chart, as one file that opens in any browser, offline.",
        HelpName = "file",
    };
    private readonly Terminal _terminal;
    private readonly LossOptions _settings;
    private readonly ReadingsOptions _readings;

    private LossesCommand(Command command, Terminal terminal)
    {
        command.Arguments.Add(_district);
        command.Arguments.Add(_files);
        Array.ForEach<Option>([_weeks, _json, _html], command.Options.Add);
        (_terminal, _settings, _readings) = (terminal, new LossOptions(command), new ReadingsOptions(command));
    }

    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "losses",
            """
            Works out a district's real losses from its minimum night flow, week by week, with UARL and an estimated ILI. --timezone also says when it is night.
            Example: leakedge losses site.pack march.csv --timezone Europe/London --connections 1400 --households 1500
            """
        );
        command.SetAction(new LossesCommand(command, terminal).Run);
        return command;
    }

    private void Run(ParseResult parsed)
    {
        string district = parsed.GetRequiredValue(_district);
        string[] files = parsed.GetValue(_files) ?? [];
        string? html = parsed.GetValue(_html);
        if (html is not null)
        {
            OutputPath.Check(html, [district, .. files]);
        }

        Account account = Directory.Exists(district)
            ? OfSite(parsed, district, files)
            : OfExports(parsed, district, files);
        string[] leaks = [.. account.OpenLeaks.Select(leak => LossesText.Describe(leak, account.Settings))];
        if (html is not null)
        {
            using var writer = new StreamWriter(html);
            LossesPage.Write(writer, account.Name, account.Report, leaks);
        }

        if (parsed.GetValue(_json))
        {
            WriteJson(account);
        }
        else
        {
            LossesText.Write(_terminal.Output, account.Name, account.Report, leaks);
        }

        _terminal.WarnOfEach(account.Report.Warnings);
    }

    private Account OfSite(ParseResult parsed, string folder, string[] files)
    {
        if (files.Length > 0)
        {
            throw new InputException(
                folder,
                "a site has its own readings: give no files, or `leakedge import` them first"
            );
        }

        int weeks = parsed.GetValue(_weeks) ?? SiteLosses.UsualWeeks;
        if (weeks is < 1 or > SiteLosses.MostWeeks)
        {
            throw new InputException($"--weeks must be from 1 to {SiteLosses.MostWeeks}");
        }

        using Site site = SiteArgument.Open(new SiteFolder(folder), _terminal);
        LossSettings settings = _settings.Over(site.Settings.Losses, parsed);
        SitePack pack = _terminal.ReadPack(site.Folder.Pack);
        LossReport report = ProgressBar.While(_terminal, "Reading the site", _ =>
            SiteLosses.Report(site, pack, settings, weeks)
        );
        List<StoredEvent> open = site.Database.Read(sql => sql.Events(openOnly: true));
        LeakEvent[] leaks = [.. open.Select(stored => stored.Event).OfType<LeakEvent>()];
        return new Account(site.Settings.Name, report, settings, leaks);
    }

    private Account OfExports(ParseResult parsed, string path, string[] files)
    {
        if (parsed.GetValue(_weeks) is not null)
        {
            throw new InputException("--weeks is for a site; files are reported whole");
        }

        LossSettings settings = _settings.Over(new LossSettings(), parsed);
        ReadingsFormat format = _readings.Format(parsed);
        MeteredDistrict district = ListExtensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase)
            ? MeteredDistrict.Of(SensorList.Read(path, format, _terminal.Warn))
            : MeteredDistrict.Of(_terminal.ReadPack(path));
        if (files.Length == 0)
        {
            throw new InputException(path, "this is no site's folder, so give the files of readings after it");
        }

        HourlyReadings readings = ReadingsOptions.Read(files, district.Sensors, format, _terminal);
        LossReport report = LossAccount.Of(district, readings, format.TimeZone, settings);
        return new Account(Path.GetFileNameWithoutExtension(path), report, settings, []);
    }

    private void WriteJson(Account account)
    {
        JsonNode json = JsonSerializer.SerializeToNode(account.Report, EventJson.Options)!;
        var leaks = account.OpenLeaks.Select(leak => new
        {
            leak.Id,
            leak.Latest.FlowLps,
            CostPerDay = account.Settings.CostPerDay(leak.Latest.FlowLps) is { } cost
                ? Math.Round(cost, 2)
                : (double?)null,
        });
        json["open_leaks"] = JsonSerializer.SerializeToNode(leaks, EventJson.Options);
        _terminal.Output.WriteLine(json.ToJsonString(EventJson.Indented));
    }

    private sealed record Account(string Name, LossReport Report, LossSettings Settings, LeakEvent[] OpenLeaks);
}
