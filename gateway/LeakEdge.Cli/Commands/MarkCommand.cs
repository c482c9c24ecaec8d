using System.CommandLine;
using LeakEdge.Analysis.Events;
using LeakEdge.Input;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;
using LeakEdge.Service.Watching;

namespace LeakEdge.Cli.Commands;

internal static class MarkCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new SiteArgument();
        var leak = new Argument<string>("leak") { Description = "The leak's id, as `leakedge events` shows it." };
        var verdict = new Argument<string>("verdict")
        {
            Description =
                "acknowledged releases the alarm relay; found follows the leak until its repair shows; false closes it and learns it as normal.",
        };
        verdict.AcceptOnlyFromAmong("acknowledged", "found", "false");
        var command = new Command(
            "mark",
            """
            Records what became of a leak. Found and false are sent upstream.
            Example: leakedge mark north leak-20260314-1 found
            """
        )
        {
            folder,
            leak,
            verdict,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                using Site site = folder.Open(parsed);
                string id = parsed.GetRequiredValue(leak),
                    word = parsed.GetRequiredValue(verdict);
                if (site.Database.Read(sql => sql.Event(id))?.Event is not LeakEvent)
                {
                    throw new InputException($"there is no leak {UserText.Quote(id)}; `leakedge events` lists them");
                }

                if (word != "acknowledged")
                {
                    await site.OrderAsync(
                        new MarkOrder(id, word == "found" ? LeakVerdict.Found : LeakVerdict.False),
                        cancellation
                    );
                }

                site.Database.Write(sql => sql.Acknowledge(id, site.Now));
                terminal.Output.WriteLine($"{id} is marked {word}.");
            }
        );
        return command;
    }
}
