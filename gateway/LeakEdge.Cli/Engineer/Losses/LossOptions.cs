using System.CommandLine;
using LeakEdge.Analysis.Losses;
using LeakEdge.Input;

namespace LeakEdge.Cli.Engineer.Losses;

/// <summary>A flag for each of the settings that the losses rest on.</summary>
internal sealed class LossOptions
{
    private readonly (LossSetting Setting, Option<double?> Option)[] _numbers =
    [
        .. LossSetting.All.Select(setting => (setting, OptionFor(setting))),
    ];
    private readonly Option<string?> _currency = new("--currency")
    {
        Description = "The sign or code of the cost's currency.",
        HelpName = "text",
    };
    private readonly Option<int?> _nightFrom = new("--night-from-hour")
    {
        Description = "The local hour at which the night starts. Default: 2.",
        HelpName = "hour",
    };
    private readonly Option<int?> _nightUntil = new("--night-until-hour")
    {
        Description = "The local hour at which it ends. Default: 5.",
        HelpName = "hour",
    };

    public LossOptions(Command command)
    {
        Option[] options = [.. _numbers.Select(number => number.Option), _currency, _nightFrom, _nightUntil];
        Array.ForEach(options, command.Options.Add);
    }

    public static string FlagOf(string key) => "--" + key.Replace('_', '-');

    /// <summary>The settings, with what the flags say in place of their own.</summary>
    public LossSettings Over(LossSettings settings, ParseResult parsed)
    {
        foreach ((LossSetting setting, Option<double?> option) in _numbers)
        {
            if (parsed.GetValue(option) is not { } value)
            {
                continue;
            }

            bool isInRange = value >= setting.Least && value <= setting.Most;
            settings = isInRange
                ? setting.Set(settings, value)
                : throw new InputException(
                    $"{option.Name} must be from {setting.Least} to {setting.Most}, not {value}"
                );
        }

        settings = settings with
        {
            Currency = parsed.GetValue(_currency)?.Trim() ?? settings.Currency,
            NightFromHour = parsed.GetValue(_nightFrom) ?? settings.NightFromHour,
            NightUntilHour = parsed.GetValue(_nightUntil) ?? settings.NightUntilHour,
        };
        if (
            settings.NightFromHour < 0
            || settings.NightUntilHour > 12
            || settings.NightFromHour >= settings.NightUntilHour
        )
        {
            throw new InputException(
                "the night must end after it starts, between hours 0 and 12; "
                    + $"it is from {settings.NightFromHour} until {settings.NightUntilHour}"
            );
        }

        return LossSettings.IsCurrency(settings.Currency)
            ? settings
            : throw new InputException(
                $"--currency must be a sign or code of up to {LossSettings.LongestCurrency} characters"
            );
    }

    private static Option<double?> OptionFor(LossSetting setting) =>
        new(FlagOf(setting.Key))
        {
            Description = $"{setting.Meaning}. Default: {setting.Fallback ?? $"{setting.Default}"}.",
            HelpName = "N",
        };
}
