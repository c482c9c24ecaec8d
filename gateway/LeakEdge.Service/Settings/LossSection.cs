using LeakEdge.Analysis.Losses;

namespace LeakEdge.Service.Settings;

/// <summary>The [losses] section of settings.toml.</summary>
internal static class LossSection
{
    public static string Template { get; } =
        $"""
            [losses]
            # For `leakedge losses` and the page. Give at least the connections and the households.
            {string.Join('\n', LossSetting.All.Select(Commented))}
            # currency = "EUR"
            """;

    public static LossSettings Read(TomlKeys keys, HealthSettings health)
    {
        var settings = new LossSettings
        {
            Currency = keys.Text("losses.currency")?.Trim() ?? "",
            NightFromHour = health.NightFromHour,
            NightUntilHour = health.NightUntilHour,
        };
        foreach (LossSetting setting in LossSetting.All)
        {
            if (keys.Number("losses." + setting.Key, setting.Least, setting.Most) is { } value)
            {
                settings = setting.Set(settings, value);
            }
        }

        return LossSettings.IsCurrency(settings.Currency)
            ? settings
            : throw keys.Refuse(
                "losses.currency",
                $"must be a sign or code of up to {LossSettings.LongestCurrency} characters"
            );
    }

    private static string Commented(LossSetting setting) =>
        $"# {setting.Meaning}.\n# {setting.Key} = {setting.Default ?? setting.Example}";
}
