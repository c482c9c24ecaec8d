using System.CommandLine;
using LeakEdge.Cli.Printing;
using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Cli.Engineer.Searching;

/// <summary>
/// Takes one leak from the JSON of <c>locate</c>, <c>replay</c> or <c>events</c>, from a single event, or from a site.
/// </summary>
internal sealed class OpenLeakOptions
{
    private readonly Argument<string?> _file = new("leak")
    {
        Description =
            "The --json output of locate, replay or events; - for standard input. With a site's folder it may be left out.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string?> _event = new("--event")
    {
        Description = "The leak's id, where the file or the site has several. Default: the newest that is open.",
        HelpName = "id",
    };

    public OpenLeakOptions(Command command)
    {
        command.Arguments.Add(_file);
        command.Options.Add(_event);
    }

    public bool NamesFile(ParseResult parsed) => parsed.GetValue(_file) is not null;

    public string? EventId(ParseResult parsed) => parsed.GetValue(_event);

    /// <summary>
    /// What stands in the leak's place after a site's folder, if it is no JSON: the first of the command's other files.
    /// </summary>
    public string? OtherFile(ParseResult parsed, Site? site) =>
        site is not null
        && parsed.GetValue(_file) is { } path and not "-"
        && !path.EndsWith(".json", StringComparison.OrdinalIgnoreCase)
            ? path
            : null;

    /// <param name="site">Asked if no JSON is given.</param>
    /// <param name="takesOtherFiles">See <see cref="OtherFile"/>.</param>
    /// <returns>The event's id, if it has one, and where the leak probably is.</returns>
    public (string? Id, LeakLocation Location) Read(
        ParseResult parsed,
        SitePack pack,
        Site? site,
        Terminal terminal,
        bool takesOtherFiles = false
    )
    {
        if (parsed.GetValue(_file) is { } path && !(takesOtherFiles && OtherFile(parsed, site) is not null))
        {
            return LeakFile.Read(path, parsed.GetValue(_event), pack, terminal.Input);
        }

        return site is null
            ? throw new InputException(
                "after a pack, give the --json output of locate, replay or events; or give a site's folder"
            )
            : FromSite(site, parsed.GetValue(_event), pack);
    }

    private static (string? Id, LeakLocation Location) FromSite(Site site, string? wanted, SitePack pack)
    {
        MonitorEvent? told = site.Database.Read(sql => wanted is null ? NewestOpenLeak(sql) : sql.Event(wanted)?.Event);
        if (told is not LeakEvent leak)
        {
            throw LeakFile.NoSuchLeak(site.Folder.Root, wanted);
        }

        return leak.Latest.Candidates.Any(pipe => pack.Pipes.GroupOf(pipe.Pipe) >= 0)
            ? (leak.Id, leak.Latest)
            : throw new InputException(site.Folder.Root, $"{leak.Id} has no candidate pipes in the site's model");
    }

    private static LeakEvent? NewestOpenLeak(Sql sql) =>
        sql.Events(openOnly: true).Select(stored => stored.Event).OfType<LeakEvent>().MaxBy(leak => leak.DetectedAt);
}
