using System.ComponentModel;

namespace LeakEdge.Analysis.Losses;

// These records are the JSON of `leakedge losses` and of the API. Fields may be added, never renamed or removed.

[Description("A district's real losses, by the minimum night flow method.")]
internal sealed record LossReport(
    [property: Description("What each key of the figures means, in the order in which they are shown.")]
        IReadOnlyList<LossFigure> Figures,
    [property: Description("Seven nights each, counted back from the last night with a figure. The newest comes last.")]
        IReadOnlyList<LossWeek> Weeks,
    IReadOnlyList<LossNight> Nights,
    [property: Description("For the newest week. Null where there is no pressure to lower.")] PressureCut? PressureCut,
    [property: Description("Every value that the figures rest on.")] IReadOnlyList<LossAssumption> Assumptions,
    IReadOnlyList<string> Warnings
);

[Description("A value, with the range that the doubts of the assumptions and the scatter of the nights allow.")]
internal sealed record LossRange(double Value, double Low, double High);

internal sealed record LossWeek(
    DateOnly From,
    DateOnly To,
    [property: Description("How many of its nights gave a figure.")] int Nights,
    [property: Description("The medians of those nights, by key. A figure that cannot be worked out is left out.")]
        IReadOnlyDictionary<string, LossRange> Figures
)
{
    public LossRange? Of(LossFigure figure) => Figures.GetValueOrDefault(figure.Key);
}

internal sealed record LossNight(
    [property: Description("The local date of the morning.")] DateOnly Date,
    [property: Description("By key; empty if there is a problem.")] IReadOnlyDictionary<string, double> Figures,
    [property: Description("Why this night gives no figure.")] string? Problem
);

internal sealed record PressureCut(
    double WantedM,
    [property: Description("As much of it as leaves every customer the lowest allowed pressure.")] double PossibleM,
    [property: Description(
        "The customer with the least pressure. Null with no model, and then the cut is not checked."
    )]
        string? CriticalJunction,
    double? CriticalPressureM,
    LossRange SavingM3PerDay,
    string Summary
);

internal sealed record LossAssumption(
    [property: Description("The key under [losses] in settings.toml.")] string Setting,
    string Meaning,
    double? Value,
    [property: Description("given, default, or what stood in for the setting.")] string Source
);
