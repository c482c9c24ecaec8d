using System.CommandLine;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Packs;
using LeakEdge.Service.Sites;

namespace LeakEdge.Cli.Engineer;

/// <summary>The first argument of a planning command: a pack, or the folder of a site whose pack is meant.</summary>
internal sealed class PackArgument : Argument<string>
{
    public PackArgument()
        : base("pack")
    {
        Description = "The site's pack, or a gateway's site folder.";
    }

    /// <summary>Null if a pack was given.</summary>
    public Site? OpenSite(ParseResult parsed, Terminal terminal)
    {
        string path = parsed.GetRequiredValue(this);
        return Directory.Exists(path) ? SiteArgument.Open(new SiteFolder(path), terminal) : null;
    }

    /// <param name="site">From <see cref="OpenSite"/>.</param>
    public SitePack Read(ParseResult parsed, Site? site, Terminal terminal) =>
        terminal.ReadPack(site?.Folder.Pack ?? parsed.GetRequiredValue(this));
}
