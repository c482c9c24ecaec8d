namespace LeakEdge.Events;

internal enum CrewOutcome
{
    Found,
    False,

    /// <summary>Some pipes were searched in vain. The leak stays open.</summary>
    NothingFound,
}

/// <summary>
/// What a crew or an operator reported of a leak. Its JSON is stored and sent upstream, so names never change.
/// </summary>
internal sealed record CrewReport(CrewOutcome Outcome, DateTimeOffset At)
{
    /// <summary>The pipe in which the leak was found, or those that were searched in vain.</summary>
    public IReadOnlyList<string> Pipes { get; init; } = [];

    /// <summary>As the crew measured or judged it.</summary>
    public double? FlowLps { get; init; }

    /// <summary>As the crew gave it, or else worked out from the advice.</summary>
    public double SearchedM { get; init; }

    public string? Note { get; init; }

    public string? By { get; init; }
}
