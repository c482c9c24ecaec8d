using System.ComponentModel;
using LeakEdge.Input;
using Microsoft.AspNetCore.Mvc;

namespace LeakEdge.Hub.Views;

/// <summary>The query of the work list and its exports.</summary>
internal sealed record WorkFilter(
    [property: FromQuery(Name = "text"), Description("Words that must each be in the site, street, pipe, crew or id.")]
        string? Text = null,
    [property: FromQuery(Name = "stage"), Description("located, suspected, found or false.")] string? Stage = null,
    [property: FromQuery(Name = "assigned"), Description("Only leaks that have a crew, or only those that have none.")]
        bool? Assigned = null,
    [property: FromQuery(Name = "min_flow_lps")] double? MinFlowLps = null,
    [property: FromQuery(Name = "sort"), Description("priority, flow, cost, chance, metres or age.")]
        string? Sort = null
)
{
    /// <exception cref="FormatException">A word is not one of those allowed.</exception>
    public List<WorkItem> Apply(List<WorkItem> ranked)
    {
        Stage? stage = ParseStage();
        string[] words = (Text ?? "").Split(' ', StringSplitOptions.RemoveEmptyEntries);
        IEnumerable<WorkItem> kept = ranked
            .Where(item => stage is null || item.Stage == stage)
            .Where(item => Assigned is null || item.Crew is not null == Assigned)
            .Where(item => !(item.FlowLps < MinFlowLps))
            .Where(item => words.All(word => Mentions(item, word)));
        return Sort switch
        {
            null or "priority" => [.. kept],
            "flow" => [.. kept.OrderByDescending(item => item.FlowLps)],
            "cost" => [.. kept.OrderByDescending(item => item.CostPerDay)],
            "chance" => [.. kept.OrderByDescending(item => item.NearbyProbability)],
            "metres" => [.. kept.OrderBy(item => item.SearchLengthM ?? double.MaxValue)],
            "age" => [.. kept.OrderBy(item => item.StartedAt)],
            _ => throw new FormatException(
                $"The sort must be priority, flow, cost, chance, metres or age, not {UserText.Quote(Sort)}."
            ),
        };
    }

    private static bool Mentions(WorkItem item, string word) =>
        new[] { item.Site, item.Street, item.Pipe, item.Crew, item.Id }.Any(text =>
            text?.Contains(word, StringComparison.OrdinalIgnoreCase) == true
        );

    private Stage? ParseStage() =>
        Stage switch
        {
            null => null,
            "located" => Views.Stage.Located,
            "suspected" => Views.Stage.Suspected,
            "found" => Views.Stage.Found,
            "false" => Views.Stage.False,
            _ => throw new FormatException(
                $"The stage must be located, suspected, found or false, not {UserText.Quote(Stage)}."
            ),
        };
}
