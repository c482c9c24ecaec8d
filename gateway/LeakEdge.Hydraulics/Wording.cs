using LeakEdge.Input;

namespace LeakEdge.Hydraulics;

internal static class Wording
{
    /// <summary>Names a few ids and counts the rest: "junctions 'a', 'b' and 40 more".</summary>
    public static string List(string noun, IReadOnlyCollection<string> ids) =>
        $"{noun}{(ids.Count == 1 ? "" : "s")} {UserText.QuoteAll(ids)}";
}
