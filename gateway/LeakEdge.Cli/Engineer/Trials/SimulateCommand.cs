using System.CommandLine;
using LeakEdge.Cli.Printing;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Readings.Sensors;
using LeakEdge.Readings.Text;
using LeakEdge.Simulation;
using LeakEdge.Simulation.Scenarios;

namespace LeakEdge.Cli.Engineer.Trials;

internal static class SimulateCommand
{
    private const int DefaultLoggers = 8;

    public static Command Create(Terminal terminal)
    {
        var model = new Argument<string>("model") { Description = "The EPANET model (.inp)." };
        var output = new Option<string>("--out")
        {
            Description = "The folder for model.inp, sensors.csv, readings.csv and the truth.",
            HelpName = "folder",
            Required = true,
        };
        var overwrite = new Option<bool>("--overwrite")
        {
            Description = "Replace those files if the folder already has them.",
        };
        var sensorsFile = new Option<string?>("--sensors")
        {
            Description = "The sensor list: id,kind,element,unit.",
            HelpName = "file",
        };
        var loggers = new Option<int?>("--loggers")
        {
            Description =
                "With no sensor list: this many pressure loggers, spread out, "
                + $"besides meters on inlets and pumps and tank levels. Default: {DefaultLoggers}.",
            HelpName = "N",
        };
        var encoding = new EncodingOption();
        var command = new Command(
            "simulate",
            """
            Writes the readings that loggers would give on a network that is not quite its model, with leaks, faults and operations.
            Example: leakedge simulate model.inp --working --loggers 10 --days 60 --leak pipe=P12,day=40,flow=2 --out trial
            """
        )
        {
            model,
            output,
            overwrite,
            sensorsFile,
            loggers,
            encoding,
        };
        var scenarioOptions = new ScenarioOptions(command);
        command.SetAction(parsed =>
        {
            string folder = parsed.GetRequiredValue(output),
                modelPath = parsed.GetRequiredValue(model);
            CheckFolder(folder, parsed.GetValue(overwrite));
            string modelText = ModelFile.ReadText(modelPath, parsed.GetValue(encoding));
            var network = ProgressBar.While(terminal, "Reading the model", _ => ModelFile.Parse(modelText, modelPath));
            terminal.WarnOfEach(network.Warnings);
            var format = new ReadingsFormat { Encoding = parsed.GetValue(encoding) };
            IReadOnlyList<Sensor> sensors = (parsed.GetValue(sensorsFile), parsed.GetValue(loggers)) switch
            {
                (null, var count) => SpreadLayout.Choose(network, count ?? UsualLoggerCount(network)),
                (string path, null) => SensorList.Read(path, format, terminal.Warn),
                _ => throw new InputException("give --sensors or --loggers, not both"),
            };
            Simulator simulator = ProgressBar.While(terminal, "Drawing the scenario", _ => new Simulator(
                network,
                sensors,
                scenarioOptions.Scenario(parsed, network, sensors)
            ));
            ProgressBar.While(terminal, "Simulating", progress =>
                SimulationFolder.Write(folder, modelText, simulator, terminal.Warn, progress)
            );
            Scenario scenario = simulator.Scenario;
            terminal.Output.WriteLine(
                $"{folder}: {scenario.Days} day(s) of {simulator.Sensors.Count} sensor(s), with {scenario.Leaks.Count} leak(s), "
                    + $"{scenario.Faults.Count} sensor fault(s) and {scenario.Operations.Count} operation(s)"
            );
            if (scenario.TimeZone is { } zone)
            {
                terminal.Output.WriteLine(
                    $"Its customers keep the time of {zone.Id}: replay it with --timezone {zone.Id}"
                );
            }
        });
        return command;
    }

    private static int UsualLoggerCount(Network network) =>
        Math.Min(DefaultLoggers, network.Nodes.Where((node, i) => node.IsJunction && network.HasSource(i)).Count());

    private static void CheckFolder(string folder, bool mayOverwrite)
    {
        if (folder.Length == 0 || File.Exists(folder))
        {
            throw new InputException(folder, "--out must name a folder");
        }

        string? existing = SimulationFolder
            .FileNames.Select(name => Path.Combine(folder, name))
            .FirstOrDefault(Path.Exists);
        if (existing is not null && !mayOverwrite)
        {
            throw new InputException(existing, "the file exists; choose another --out, or give --overwrite");
        }
    }
}
