namespace LeakEdge.Analysis.Losses;

/// <summary>One row of the report.</summary>
internal sealed record LossFigure(string Key, string Label, string Unit, int Decimals)
{
    public static readonly LossFigure NightFlow = new("minimum_night_flow_lps", "Minimum night flow", "L/s", 2);
    public static readonly LossFigure NightUse = new("night_use_lps", "Legitimate night use", "L/s", 2);
    public static readonly LossFigure NightLeakage = new("night_leakage_lps", "Night leakage", "L/s", 2);
    public static readonly LossFigure Pressure = new("average_pressure_m", "Average zone pressure", "m", 1);
    public static readonly LossFigure NightDayFactor = new("night_day_factor_hours", "Night-day factor", "hours", 1);
    public static readonly LossFigure RealLosses = new("real_losses_m3_per_day", "Real losses", "m³ a day", 0);
    public static readonly LossFigure PerConnection = new(
        "litres_per_connection_per_day",
        "Losses for each connection",
        "L a day",
        0
    );
    public static readonly LossFigure PerKilometre = new(
        "m3_per_km_per_day",
        "Losses for each kilometre",
        "m³ a day",
        1
    );
    public static readonly LossFigure Cost = new("cost_per_day", "Cost of the losses", "a day", 0);
    public static readonly LossFigure Background = new("background_lps", "Background leakage", "L/s", 2);
    public static readonly LossFigure WorthSearching = new("worth_searching_lps", "Worth searching for", "L/s", 2);
    public static readonly LossFigure Uarl = new("uarl_m3_per_day", "Unavoidable losses (UARL)", "m³ a day", 0);
    public static readonly LossFigure Ili = new("ili", "Estimated ILI", "", 1);

    public static IReadOnlyList<LossFigure> All { get; } =
    [
        NightFlow,
        NightUse,
        NightLeakage,
        Pressure,
        NightDayFactor,
        RealLosses,
        PerConnection,
        PerKilometre,
        Cost,
        Background,
        WorthSearching,
        Uarl,
        Ili,
    ];
}
