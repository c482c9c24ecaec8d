using LeakEdge.Cli.Printing;
using LeakEdge.Packs;

namespace LeakEdge.Cli.Common;

internal static class PackLoading
{
    /// <summary>The pack of a large model takes seconds to decompress and parse.</summary>
    public static SitePack ReadPack(this Terminal terminal, string path) =>
        ProgressBar.While(terminal, "Reading the pack", _ => PackFile.Read(path));
}
