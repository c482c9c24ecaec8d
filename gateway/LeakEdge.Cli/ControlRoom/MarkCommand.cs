using System.CommandLine;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Service.Publishing;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;
using LeakEdge.Service.Watching;

namespace LeakEdge.Cli.ControlRoom;

internal static class MarkCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new SiteArgument();
        var leak = new Argument<string>("leak") { Description = "The leak's id, as `leakedge events` shows it." };
        var verdict = new Argument<string>("verdict")
        {
            Description =
                "acknowledged releases the alarm relay; found follows the leak until its repair shows; "
                + "false closes it and learns it as normal; "
                + "searched says that nothing was found, and moves the search on; undo takes back the last of those three.",
        };
        verdict.AcceptOnlyFromAmong("acknowledged", "found", "false", "searched", "undo");
        var pipes = new Option<string[]>("--pipe")
        {
            Description =
                "With found, the pipe that leaks. With searched, a pipe that was searched: repeat it for each, "
                + "or leave it out for the whole search area.",
            HelpName = "id",
        };
        var flow = new Option<double?>("--flow")
        {
            Description = "With found, the leak's flow as the crew judged it.",
            HelpName = "L/s",
        };
        var metres = new Option<double?>("--metres")
        {
            Description = "The length of main searched. Default: worked out from the pipes.",
            HelpName = "m",
        };
        var note = new Option<string?>("--note") { Description = "For the record.", HelpName = "text" };
        var by = new Option<string?>("--by") { Description = "Who it was.", HelpName = "name" };
        var command = new Command(
            "mark",
            """
            Records what became of a leak, and sends it upstream. Any verdict can be replaced or taken back.
            Example: leakedge mark north leak-20260314-1 found --pipe P150 --flow 2.5 --by "Crew 2"
            """
        )
        {
            folder,
            leak,
            verdict,
            pipes,
            flow,
            metres,
            note,
            by,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                using Site site = folder.Open(parsed, terminal);
                string id = parsed.GetRequiredValue(leak);
                string word = parsed.GetRequiredValue(verdict);
                MonitorEvent marked = FindLeak(site, id);
                if (OrderOf(word, marked.Id, parsed.GetValue(pipes) ?? [], parsed.GetValue(flow)) is { } order)
                {
                    order = order with
                    {
                        SearchedM = parsed.GetValue(metres),
                        Note = parsed.GetValue(note),
                        By = parsed.GetValue(by),
                    };
                    await MonitorProgress.OrderAsync(terminal, site, order, cancellation);
                }

                site.Database.Write(sql => sql.Acknowledge(id, site.Now));
                terminal.Output.WriteLine(
                    word == "undo" ? $"The last report on {id} is taken back." : $"{id} is marked {word}."
                );
                if (word is "searched" or "undo")
                {
                    terminal.Output.WriteLine(FindLeak(site, id).Summary);
                }

                if (word == "searched")
                {
                    IReadOnlyList<string> next = SoughtLeak.Of(FindLeak(site, id))!.Latest.SearchArea;
                    terminal.Output.WriteLine($"Search next: {UserText.QuoteAll(next)}.");
                }
            }
        );
        return command;
    }

    private static MonitorEvent FindLeak(Site site, string id) =>
        site.Database.Read(sql => sql.Event(id))?.Event is (LeakEvent or OldLeakEvent) and var leak
            ? leak
            : throw new InputException($"there is no leak {UserText.Quote(id)}; `leakedge events` lists them");

    /// <summary>Null for an acknowledgement, which the monitor need not hear of.</summary>
    private static CrewOrder? OrderOf(string word, string id, string[] pipes, double? flowLps) =>
        (word, pipes, flowLps) switch
        {
            ("found", [] or [_], _) => new MarkOrder(id, LeakVerdict.Found)
            {
                Pipe = pipes.FirstOrDefault(),
                FlowLps = flowLps,
            },
            ("searched", _, null) => new SearchedOrder(id) { Pipes = pipes },
            ("false", [], null) => new MarkOrder(id, LeakVerdict.False),
            ("undo", [], null) => new TakeBackOrder(id),
            ("acknowledged", [], null) => null,
            _ => throw new InputException(
                "found takes one --pipe and a --flow, searched takes any number of --pipe, and the others take neither"
            ),
        };
}
