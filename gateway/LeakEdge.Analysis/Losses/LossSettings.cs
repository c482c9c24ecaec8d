namespace LeakEdge.Analysis.Losses;

/// <summary>
/// What the utility says of a district, and what is assumed where it says nothing. <see cref="LossSetting.All"/>
/// explains each.
/// </summary>
internal sealed record LossSettings
{
    public const int LongestCurrency = 8;

    public double? MainsKm { get; init; }

    public double? Connections { get; init; }

    public double PrivatePipeKm { get; init; }

    public double? Households { get; init; }

    public double HouseholdLph { get; init; } = 1.7;

    public double HouseholdLpd { get; init; } = 350;

    public double Businesses { get; init; }

    public double BusinessLph { get; init; } = 8;

    public double ExceptionalLph { get; init; }

    public double NightUseDoubt { get; init; } = 0.5;

    public double N1 { get; init; } = 1;

    public double N1Doubt { get; init; } = 0.5;

    public double Icf { get; init; } = 1.5;

    public double IcfDoubt { get; init; } = 0.5;

    public double BackgroundMainsLph { get; init; } = 20;

    public double BackgroundConnectionLph { get; init; } = 1.25;

    public double BackgroundPrivateLph { get; init; } = 33;

    public double? AveragePressureM { get; init; }

    public double PressureCutM { get; init; } = 5;

    public double? LowestPressureM { get; init; }

    public double? CostPerM3 { get; init; }

    public string Currency { get; init; } = "";

    /// <summary>The night lasts from this local hour until <see cref="NightUntilHour"/>.</summary>
    public int NightFromHour { get; init; } = 2;

    public int NightUntilHour { get; init; } = 5;

    public static bool IsCurrency(string text) => text.Length <= LongestCurrency && !text.Any(char.IsControl);

    /// <summary>What a steady flow costs a day; null if no cost is given.</summary>
    public double? CostPerDay(double flowLps) => CostPerM3 * flowLps * 86.4;

    /// <summary>An amount as a person reads it, such as "104 EUR".</summary>
    public string Money(double amount) =>
        (amount < 10 ? $"{amount:0.00} {Currency}" : $"{amount:0} {Currency}").TrimEnd();
}
