using System.CommandLine;
using LeakEdge.Cli.Printing;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Methods.Lss;
using LeakEdge.Packs;
using LeakEdge.Packs.Building;
using LeakEdge.Readings.Sensors;
using LeakEdge.Readings.Text;

namespace LeakEdge.Cli.Engineer.Models;

internal static class PackCommand
{
    public static Command Create(Terminal terminal)
    {
        var model = new Argument<string?>("model")
        {
            Description = "The EPANET .inp file. Leave it out for a district that has only meters.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var sensorsFile = new Option<string>("--sensors")
        {
            Description = "The sensor list: id,kind,element,unit.",
            HelpName = "file",
            Required = true,
        };
        var packFile = new Option<string>("--out")
        {
            Description = "The pack to write.",
            HelpName = "file",
            Required = true,
        };
        var encoding = new EncodingOption();
        var lss = new Option<bool>("--lss")
        {
            Description = "Also store the simulations of the method lss, so that a gateway need not make them.",
        };
        var leakRange = new LeakRangeOption(
            "With --lss: the leaks to simulate, in L/s. Default: 2% to 10% of the mean demand."
        );
        var command = new Command(
            "pack",
            """
            Works out what a leak in each pipe would do to each sensor, and stores that with the network in one file.
            Example: leakedge pack model.inp --sensors sensors.csv --out site.pack
            """
        )
        {
            model,
            sensorsFile,
            packFile,
            encoding,
            lss,
            leakRange,
        };
        command.SetAction(parsed =>
        {
            (double LeastM3s, double MostM3s)? range = leakRange.Read(parsed);
            if (range is not null && !parsed.GetValue(lss))
            {
                throw new InputException("--leak-range goes with --lss");
            }

            string packPath = parsed.GetRequiredValue(packFile);
            SensorList sensors = SensorList.Read(
                parsed.GetRequiredValue(sensorsFile),
                new ReadingsFormat { Encoding = parsed.GetValue(encoding) },
                terminal.Warn
            );
            if (parsed.GetValue(model) is not { } modelPath)
            {
                PackFile.Write(MeterOnlyPack.Build(sensors), packPath);
                terminal.Output.WriteLine(
                    $"Wrote {packPath}, for meters alone: it notices and sizes leaks, but cannot place them."
                );
                return;
            }

            string modelText = TextFile.ReadAll(
                modelPath,
                ModelFile.MaximumFileBytes,
                parsed.GetValue(encoding),
                terminal.Warn
            );
            SitePack pack = ProgressBar.While(terminal, "Leak signatures", progress =>
                PackBuilder.Build(modelText, modelPath, sensors, progress)
            );
            if (parsed.GetValue(lss))
            {
                pack = AddLss(pack, new LssTable(pack, range), terminal);
            }

            long bytes = ProgressBar.While(terminal, "Writing the pack", _ => PackFile.Write(pack, packPath));
            Report(pack, packPath, bytes, terminal);
        });
        return command;
    }

    private static void Report(SitePack pack, string path, long bytes, Terminal terminal)
    {
        (SitePlan plan, TextWriter output) = (pack.Plan, terminal.Output);
        output.WriteLine($"Wrote {path}: {bytes / 1e6:0.00} MB");
        string mains =
            $"{plan.Groups.Sum(group => group.Length)} pipes ({plan.Zones.Sum(zone => zone.LengthM) / 1000:0.0} km)";
        output.WriteLine(
            $"{mains} in {plan.Groups.Count} groups, {plan.Sensors.Count} sensors, {plan.Points.Count} operating points"
        );
        if (pack.Extras.ContainsKey(LssTable.SectionName) && LssTable.Of(pack).SizesM3s is var sizes)
        {
            output.WriteLine(
                $"Leak signature space: {sizes.Length} leak sizes from {1000 * sizes[0]:0.0#} to {1000 * sizes[^1]:0.0#} L/s"
            );
        }

        if (plan.InflowWeights.Any(weight => weight != 0))
        {
            var meters = plan.InflowWeights.Index().Where(meter => meter.Item != 0);
            IEnumerable<string> terms = meters.Select(meter =>
                $"{(meter.Item > 0 ? '+' : '-')} {plan.NameOf(meter.Index)}"
            );
            output.WriteLine("Inflow: " + string.Join(' ', terms).TrimStart('+', ' '));
        }

        output.WriteLine();
        TextTable.Write(output, ["Zone", ">Pipes", ">km", ">Demand L/s", ">Sensors"], plan.Zones.Select(Row));
        terminal.WarnOfEach(plan.Notes);
    }

    private static string[] Row(Zone zone) =>
        [
            zone.Name,
            $"{zone.Pipes.Length}",
            $"{zone.LengthM / 1000:0.0}",
            $"{1000 * zone.DemandM3s:0.0}",
            $"{zone.Sensors.Length}",
        ];

    private static SitePack AddLss(SitePack pack, LssTable table, Terminal terminal)
    {
        if (table.IsSimulated)
        {
            return ProgressBar.While(terminal, "Leak signature space", table.Store);
        }

        terminal.Warn(
            "the network is too large for --lss to simulate every leak size; the method lss will use the pack's own signatures"
        );
        return pack;
    }
}
