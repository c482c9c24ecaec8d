using System.CommandLine;
using LeakEdge.Input;
using LeakEdge.Methods.Observing;

namespace LeakEdge.Cli.Engineer.Leaks;

/// <summary>
/// The flags of <c>locate</c> that belong to some methods only. One given to another method is refused, not ignored.
/// </summary>
internal sealed class MethodFlags
{
    private static readonly MethodOptions Usual = new();
    private static readonly string[] LeastSquares = ["pipe-wls", "bayes", "vdm", "ssr"];

    private readonly Command _command;
    private readonly List<(Option Flag, string[] Methods)> _flags = [];
    private readonly Option<int?> _seed = new("--seed")
    {
        Description = $"seeds the search. Default: {Usual.Seed}.",
        HelpName = "N",
    };
    private readonly Option<double?> _pressureAccuracy = new("--pressure-accuracy")
    {
        Description = "of the loggers. Default: 0.1, or 0.01 with a reference.",
        HelpName = "m",
    };
    private readonly Option<double?> _flowAccuracy = new("--flow-accuracy")
    {
        Description = "of the meters. Default: 1% of the mean demand.",
        HelpName = "L/s",
    };
    private readonly LeakRangeOption _leakRange = new(
        "the leaks to simulate, in L/s. Default: the pack's, else 2% to 10% of the mean demand."
    );
    private readonly Option<bool> _nodal = new("--nodal")
    {
        Description = "fit junctions instead of pipes, for comparison.",
    };
    private readonly Option<double?> _nightWeight = new("--night-weight")
    {
        Description = $"how many other hours one night hour is worth. Default: {Usual.NightWeight}.",
        HelpName = "factor",
    };
    private readonly Option<bool> _fitPrvs = new("--fit-prvs") { Description = "let each PRV's setting vary by 10%." };
    private readonly Option<string[]> _fitValves = new("--fit-valve")
    {
        Description = "a valve or pipe that may be open or closed. May be repeated.",
        HelpName = "id",
    };

    public MethodFlags(Command command)
    {
        _command = command;
        Add(_seed, "pipe-wls", "bayes", "ssr");
        Add(_pressureAccuracy, LeastSquares);
        Add(_flowAccuracy, LeastSquares);
        Add(_leakRange, "lss");
        Add(_nodal, "pipe-wls");
        Add(_nightWeight, "ssr");
        Add(_fitPrvs, "ssr");
        Add(_fitValves, "ssr");
    }

    public MethodOptions Read(ParseResult parsed, string method)
    {
        // A method that draws nothing at random gives the same answer with any seed, so a script may pass one to all.
        var others = _flags.Where(entry => entry.Flag != _seed && !entry.Methods.Contains(method));
        foreach ((Option flag, string[] methods) in others)
        {
            if (parsed.GetResult(flag) is { Implicit: false })
            {
                throw new InputException(
                    $"{flag.Name} goes with --method {string.Join(" or ", methods)}, not {method}"
                );
            }
        }

        double? Positive(Option<double?> flag) =>
            parsed.GetValue(flag) is null or (>= 1e-6 and <= 1e4)
                ? parsed.GetValue(flag)
                : throw new InputException($"{flag.Name} takes a number from 0.000001 to 10000");
        return new MethodOptions
        {
            Seed = parsed.GetValue(_seed) ?? Usual.Seed,
            PressureAccuracyM = Positive(_pressureAccuracy),
            FlowAccuracyM3s = Positive(_flowAccuracy) / 1000,
            LeakRange = _leakRange.Read(parsed),
            IsNodal = parsed.GetValue(_nodal),
            NightWeight = Positive(_nightWeight) ?? Usual.NightWeight,
            FitsPrvs = parsed.GetValue(_fitPrvs),
            DoubtfulValves = parsed.GetValue(_fitValves) ?? [],
        };
    }

    private void Add(Option flag, params string[] methods)
    {
        flag.Description = $"{string.Join(", ", methods)}: {flag.Description}";
        _command.Options.Add(flag);
        _flags.Add((flag, methods));
    }
}
