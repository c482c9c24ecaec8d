using System.CommandLine;
using LeakEdge.Analysis.Readings;

namespace LeakEdge.Cli.Commands;

internal static class ReadingsCommand
{
    public static Command Create(Terminal terminal)
    {
        var files = new Argument<string[]>("files")
        {
            Description = "Logger exports: CSV, TSV or xlsx; wide, long or one for each logger.",
            Arity = ArgumentArity.OneOrMore,
        };
        var sensorsFile = new Option<string>("--sensors")
        {
            Description = "The sensor list: id,kind,element,unit.",
            HelpName = "file",
            Required = true,
        };
        var command = new Command(
            "readings",
            """
            Prints logger exports as they are understood: hourly means in m and L/s, at UTC times.
            Example: leakedge readings inflow.xlsx loggers/*.csv --sensors sensors.csv --timezone Europe/Rome
            """
        )
        {
            files,
            sensorsFile,
        };
        var options = new ReadingsOptions(command);
        command.SetAction(parsed =>
        {
            SensorList sensors = SensorList.Read(
                parsed.GetRequiredValue(sensorsFile),
                options.Format(parsed),
                terminal.Warn
            );
            ReadingsWriter.Write(
                options.Read(parsed, parsed.GetRequiredValue(files), sensors, terminal),
                terminal.Output
            );
        });
        return command;
    }
}
