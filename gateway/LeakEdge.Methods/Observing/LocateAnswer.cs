using LeakEdge.Packs;

namespace LeakEdge.Methods.Observing;

/// <param name="Ranking">Every pipe that might hold a single leak, likeliest first.</param>
/// <param name="Leaks">The leaks that together explain the readings best.</param>
/// <param name="Notes">What the method wants a person to know.</param>
internal sealed record LocateAnswer(
    IReadOnlyList<RankedPipe> Ranking,
    IReadOnlyList<RankedPipe> Leaks,
    IReadOnlyList<string> Notes
)
{
    public IReadOnlyList<DetailTable> Tables { get; init; } = [];

    /// <summary>The chance that the readings hold a leak at all, if the method can say.</summary>
    public double? LeakProbability { get; init; }

    /// <summary>
    /// Whether the ranking covers all the leaks together, instead of supposing that there is only one.
    /// </summary>
    public bool RanksAllLeaks { get; init; }
}

/// <summary>A method's own working, as its paper would print it.</summary>
/// <param name="Name">Its key in JSON, as <paramref name="Columns"/> are those of its rows.</param>
/// <param name="Rows">A cell is a string, an int, a double, or an array of objects that are.</param>
internal sealed record DetailTable(string Name, string Title, string[] Columns, IReadOnlyList<object[]> Rows);
