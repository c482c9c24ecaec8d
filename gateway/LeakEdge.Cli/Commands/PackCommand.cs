using System.CommandLine;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;
using LeakEdge.Hydraulics;
using LeakEdge.Input;

namespace LeakEdge.Cli.Commands;

internal static class PackCommand
{
    public static Command Create(Terminal terminal)
    {
        var model = new Argument<string>("model") { Description = "The EPANET .inp file." };
        var sensorsFile = new Option<string>("--sensors") { Description = "The sensor list: id,kind,element,unit.", HelpName = "file", Required = true };
        var packFile = new Option<string>("--out") { Description = "The pack to write.", HelpName = "file", Required = true };
        var encoding = new Option<string?>("--encoding") { Description = "The code page of text that is not Unicode. Default: windows-1252.", HelpName = "name" };
        var command = new Command("pack", """
            Works out what a leak in each pipe would do to each sensor, and stores that with the network in one file.
            Example: leakedge pack model.inp --sensors sensors.csv --out site.pack
            """) { model, sensorsFile, packFile, encoding };
        command.SetAction(parsed =>
        {
            string modelPath = parsed.GetRequiredValue(model), packPath = parsed.GetRequiredValue(packFile);
            SensorList sensors = SensorList.Read(parsed.GetRequiredValue(sensorsFile), new ReadingsFormat { Encoding = parsed.GetValue(encoding) }, terminal.Warn);
            string modelText = TextFile.ReadAll(modelPath, Network.MaximumFileBytes, parsed.GetValue(encoding), terminal.Warn);
            SitePack pack = ProgressBar.While(terminal, "Leak signatures", progress => PackBuilder.Build(modelText, modelPath, sensors, progress));
            Report(pack, packPath, PackFile.Write(pack, packPath), terminal);
        });
        return command;
    }

    public static void Report(SitePack pack, string path, long bytes, Terminal terminal)
    {
        (SitePlan plan, TextWriter output) = (pack.Plan, terminal.Output);
        output.WriteLine($"Wrote {path}: {bytes / 1e6:0.00} MB");
        output.WriteLine($"{plan.Groups.Sum(group => group.Length)} pipes ({plan.Zones.Sum(zone => zone.LengthM) / 1000:0.0} km) in {plan.Groups.Count} groups, {plan.Sensors.Count} sensors, {plan.Points.Count} operating points");
        if (plan.InflowWeights.Any(weight => weight != 0))
        {
            IEnumerable<string> terms = plan.InflowWeights.Select((weight, channel) => weight == 0 ? "" : $"{(weight > 0 ? '+' : '-')} {plan.NameOf(channel)}").Where(term => term != "");
            output.WriteLine("Inflow: " + string.Join(' ', terms).TrimStart('+', ' '));
        }

        output.WriteLine();
        TextTable.Write(
            output,
            ["Zone", ">Pipes", ">km", ">Demand L/s", ">Sensors"],
            plan.Zones.Select(zone => (string[])[zone.Name, $"{zone.Pipes.Length}", $"{zone.LengthM / 1000:0.0}", $"{1000 * zone.DemandM3s:0.0}", $"{zone.Sensors.Length}"]));
        foreach (string note in plan.Notes)
        {
            terminal.Warn(note);
        }
    }
}
