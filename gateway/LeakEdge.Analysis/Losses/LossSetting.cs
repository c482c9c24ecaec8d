namespace LeakEdge.Analysis.Losses;

/// <summary>
/// One number of <see cref="LossSettings"/>. The settings file, the flags and the report's list all come from this
/// table.
/// </summary>
/// <param name="Key">In the settings file; the flag has hyphens for its underscores.</param>
internal sealed record LossSetting(
    string Key,
    double Least,
    double Most,
    string Meaning,
    Func<LossSettings, double?> Get,
    Func<LossSettings, double, LossSettings> Set
)
{
    // csharpier-ignore
    public static IReadOnlyList<LossSetting> All { get; } =
    [
        new("mains_km", 0.01, 100_000, "Kilometres of mains",
            s => s.MainsKm, (s, value) => s with { MainsKm = value })
        { Fallback = "the model's, within the meters", Example = 15 },
        new("connections", 1, 10_000_000, "Service connections, which may be fewer than the properties",
            s => s.Connections, (s, value) => s with { Connections = value })
        { Fallback = "unknown", Example = 1400 },
        new("private_pipe_km", 0, 100_000, "Kilometres of private pipe between the property lines and the customers' meters",
            s => s.PrivatePipeKm, (s, value) => s with { PrivatePipeKm = value }),
        new("households", 0, 10_000_000, "Households",
            s => s.Households, (s, value) => s with { Households = value })
        { Fallback = "one for each connection, or else estimated from the day's use", Example = 1500 },
        new("household_lph", 0, 20, "Night use of a household, in L/h",
            s => s.HouseholdLph, (s, value) => s with { HouseholdLph = value }),
        new("household_lpd", 50, 5000, "Litres that a household uses a day, if the households must be estimated",
            s => s.HouseholdLpd, (s, value) => s with { HouseholdLpd = value }),
        new("businesses", 0, 1_000_000, "Small businesses",
            s => s.Businesses, (s, value) => s with { Businesses = value }),
        new("business_lph", 0, 1000, "Night use of a small business, in L/h",
            s => s.BusinessLph, (s, value) => s with { BusinessLph = value }),
        new("exceptional_lph", 0, 10_000_000, "Night use of all the large users that have no meter in the sensor list, in L/h",
            s => s.ExceptionalLph, (s, value) => s with { ExceptionalLph = value }),
        new("night_use_doubt", 0, 1, "The share by which the night use may be higher or lower",
            s => s.NightUseDoubt, (s, value) => s with { NightUseDoubt = value }),
        new("n1", 0.3, 2.5, "Leakage varies as the pressure to this power",
            s => s.N1, (s, value) => s with { N1 = value }),
        new("n1_doubt", 0, 1, "How much higher or lower that power may be",
            s => s.N1Doubt, (s, value) => s with { N1Doubt = value }),
        new("icf", 1, 20, "Infrastructure condition factor: background leakage over its unavoidable part",
            s => s.Icf, (s, value) => s with { Icf = value }),
        new("icf_doubt", 0, 10, "How much higher or lower that factor may be",
            s => s.IcfDoubt, (s, value) => s with { IcfDoubt = value }),
        new("background_mains_lph", 0, 1000, "Unavoidable background leakage of a kilometre of mains at 50 m, in L/h",
            s => s.BackgroundMainsLph, (s, value) => s with { BackgroundMainsLph = value }),
        new("background_connection_lph", 0, 100, "Unavoidable background leakage of a connection at 50 m, in L/h",
            s => s.BackgroundConnectionLph, (s, value) => s with { BackgroundConnectionLph = value }),
        new("background_private_lph", 0, 1000, "Unavoidable background leakage of a kilometre of private pipe at 50 m, in L/h",
            s => s.BackgroundPrivateLph, (s, value) => s with { BackgroundPrivateLph = value }),
        new("average_pressure_m", 5, 300, "The zone's average pressure in metres, if there is no model",
            s => s.AveragePressureM, (s, value) => s with { AveragePressureM = value })
        { Fallback = "the loggers' mean", Example = 45 },
        new("pressure_cut_m", 0, 100, "The lowering of the pressure whose saving is wanted, in metres",
            s => s.PressureCutM, (s, value) => s with { PressureCutM = value }),
        new("lowest_pressure_m", 0, 100, "The least pressure that every customer must keep, in metres",
            s => s.LowestPressureM, (s, value) => s with { LowestPressureM = value })
        { Fallback = "the model's required pressure, or else 15", Example = 15 },
        new("cost_per_m3", 0, 1_000_000, "What a cubic metre of lost water costs",
            s => s.CostPerM3, (s, value) => s with { CostPerM3 = value })
        { Fallback = "none", Example = 0.8 },
    ];

    /// <summary>What stands in for a setting that has no default.</summary>
    public string? Fallback { get; private init; }

    /// <summary>A likely value of a setting that has no default.</summary>
    public double? Example { get; private init; }

    public double? Default => Get(new LossSettings());
}
