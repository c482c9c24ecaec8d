using System.CommandLine;
using System.Globalization;
using LeakEdge.Input;

namespace LeakEdge.Cli.Engineer;

/// <summary>The flag <c>--leak-range 2,6</c>, in L/s.</summary>
internal sealed class LeakRangeOption : Option<string?>
{
    private const double LeastLps = 0.001;
    private const double MostLps = 10_000;

    public LeakRangeOption(string description)
        : base("--leak-range") => (Description, HelpName) = (description, "least,most");

    /// <summary>Null if it was not given.</summary>
    public (double LeastM3s, double MostM3s)? Read(ParseResult parsed)
    {
        if (parsed.GetValue(this) is not { } text)
        {
            return null;
        }

        double[] flowsLps = Array.ConvertAll(text.Split(','), Number);
        return flowsLps is [>= LeastLps and double least, <= MostLps and double most] && least <= most
            ? (least / 1000, most / 1000)
            : throw new InputException(
                $"{Name} takes two flows from {LeastLps} to {MostLps} L/s, the smaller first, such as 0.5,2; "
                    + $"not {UserText.Quote(text)}"
            );
    }

    private static double Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : double.NaN;
}
