using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using LeakEdge.Cli.ControlRoom;
using LeakEdge.Cli.ControlRoom.Hubs;
using LeakEdge.Cli.Engineer.Leaks;
using LeakEdge.Cli.Engineer.Losses;
using LeakEdge.Cli.Engineer.Models;
using LeakEdge.Cli.Engineer.Planning;
using LeakEdge.Cli.Engineer.Searching;
using LeakEdge.Cli.Engineer.Trials;
using LeakEdge.Cli.Printing;
using LeakEdge.Cli.Technician.Gateways;
using LeakEdge.Cli.Technician.Loggers;

namespace LeakEdge.Cli;

/// <summary>Every command, grouped by who uses it. The folders beside this file follow the same groups.</summary>
internal static class CommandTree
{
    public static RootCommand Create(Terminal terminal)
    {
        var root = new RootCommand("Finds water leaks from a few loggers, and says which pipes to search.");
        CommandGroup[] groups = Groups(terminal);
        foreach ((Command command, _) in groups.SelectMany(group => group.Entries))
        {
            root.Subcommands.Add(command);
        }

        root.Options.OfType<HelpOption>().Single().Action = new ShowHelp(new HelpText(terminal.Output), groups);
        return root;
    }

    private static CommandGroup[] Groups(Terminal terminal) =>
        [
            new("To see it work", (DemoCommand.Create(terminal), "Find a leak in a simulated district, in fast time")),
            new(
                "For the leakage engineer, preparing a district",
                (SolveCommand.Create(terminal), "Solve an EPANET model over time"),
                (ReadingsCommand.Create(terminal), "Show how loggers' exports are understood"),
                (PlaceCommand.Create(terminal), "Choose sites for pressure loggers"),
                (PackCommand.Create(terminal), "Make a site's pack from its model and sensor list"),
                (CoverageCommand.Create(terminal), "Say how small a leak the sensors would find in each pipe"),
                (CalibrateCommand.Create(terminal), "Correct the model from readings"),
                (SimulateCommand.Create(terminal), "Make up readings, with leaks and faults, to try things on"),
                (EvaluateCommand.Create(terminal), "Score the locating methods on simulated leaks")
            ),
            new(
                "For the leakage engineer, looking for leaks",
                (LossesCommand.Create(terminal), "Work out real losses from the night flow"),
                (ReplayCommand.Create(terminal), "Run the monitor over past readings"),
                (LocateCommand.Create(terminal), "Say which pipes best explain a known leak"),
                (NextLoggerCommand.Create(terminal), "Say where a portable logger would help most"),
                (NarrowCommand.Create(terminal), "Shorten a search with portable loggers' readings"),
                (StepTestCommand.Create(terminal), "Plan a night step test, and read its results")
            ),
            new(
                "For the technician, at a gateway",
                (InitCommand.Create(terminal), "Make a site's folder"),
                (RunCommand.Create(terminal), "Run a site's gateway"),
                (ImportCommand.Create(terminal), "Store walk-by dumps and loggers' exports"),
                (ExportCommand.Create(terminal), "Write out readings, records, night flows or the outbox"),
                (ClockCommand.Create(terminal), "Show or confirm the gateway's clock"),
                (CertificateCommand.Create(terminal), "Show or renew the gateway's TLS certificate"),
                (SwapPackCommand.Create(terminal), "Put a new pack to use"),
                (BackupCommand.Create(terminal), "Save a site in one file"),
                (RestoreCommand.Create(terminal), "Make a site from a backup"),
                (AdoptCommand.Create(terminal), "Take over an earlier gateway's events after a restore")
            ),
            new(
                "For the technician, with loggers",
                (EnrolCommand.Create(terminal), "Admit a logger, and print the lines for its console"),
                (ConfigureCommand.Create(terminal), "Change loggers' settings at their next calls"),
                (MoveCommand.Create(terminal), "Record that a logger was moved to other sensors"),
                (RezeroCommand.Create(terminal), "Record that a transducer was replaced"),
                (RevokeCommand.Create(terminal), "Shut a logger out"),
                (LoggerCommand.Create(terminal), "Run the logger's firmware, simulated or on this computer")
            ),
            new(
                "For the control room",
                (StatusCommand.Create(terminal), "Show a site's leaks, monitor, link and loggers"),
                (EventsCommand.Create(terminal), "List a site's leaks, faults and changes"),
                (MarkCommand.Create(terminal), "Record what a crew found"),
                (DeclareCommand.Create(terminal), "Declare a lasting change made on purpose"),
                (ExcludeCommand.Create(terminal), "Leave out a period, such as a flushing"),
                (RelearnCommand.Create(terminal), "Have the monitor learn afresh, as after rezoning"),
                (HubCommand.Create(terminal), "Gather many districts in one work list and map")
            ),
        ];

    private sealed class ShowHelp(HelpText help, CommandGroup[] groups) : SynchronousCommandLineAction
    {
        /// <summary>A command's help needs none of its arguments.</summary>
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            Command command = parseResult.CommandResult.Command;
            if (command is RootCommand)
            {
                help.WriteOverview(command, groups);
            }
            else
            {
                help.Write(command);
            }

            return ExitCode.Success;
        }
    }
}
