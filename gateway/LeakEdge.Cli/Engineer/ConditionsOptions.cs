using System.CommandLine;
using LeakEdge.Analysis.Planning;

namespace LeakEdge.Cli.Engineer;

/// <summary>
/// The options that say how steady the sources are, how good the loggers are and how long they watch.
/// </summary>
internal sealed class ConditionsOptions
{
    private static readonly Conditions Usual = new();

    private readonly Option<double> _noise = Number(
        "--noise",
        "metres",
        "The standard deviation of a logger's hourly mean.",
        Usual.NoiseM
    );
    private readonly Option<double> _resolution = Number(
        "--resolution",
        "metres",
        "The step between pressure readings.",
        Usual.ResolutionM
    );
    private readonly Option<double> _drift = Number(
        "--drift",
        "metres",
        "How far a logger's zero wanders in a few days. A fixed offset does not matter.",
        Usual.DriftM
    );
    private readonly Option<bool> _sealed = new("--sealed")
    {
        Description =
            "Every transducer is sealed, with no barometer. Default: as the sensor list says, and new loggers are vented.",
    };
    private readonly Option<double> _valveWander = Number(
        "--valve-wander",
        "metres",
        "How far each PRV's outlet wanders in a few days.",
        Usual.ValveWanderM
    );
    private readonly Option<double> _reservoirWander = Number(
        "--reservoir-wander",
        "metres",
        "How far each reservoir's level wanders in a few days.",
        Usual.ReservoirWanderM
    );
    private readonly Option<double> _meterNoise = Number(
        "--meter-noise",
        "percent",
        "The standard deviation of a flow meter's hourly mean.",
        100 * Usual.MeterNoise
    );
    private readonly Option<double> _hours = Number(
        "--hours",
        "count",
        "How many hours of readings there are with the leak in them.",
        Usual.Hours
    );
    private readonly Option<double?> _flow = new("--flow")
    {
        Description = "The leak that the search lengths are for. Default: a twentieth of the mean demand.",
        HelpName = "L/s",
    };

    public ConditionsOptions(Command command, bool takesFlow, bool takesHours = true)
    {
        Option?[] options =
        [
            takesFlow ? _flow : null,
            takesHours ? _hours : null,
            _noise,
            _resolution,
            _drift,
            _sealed,
            _valveWander,
            _reservoirWander,
            _meterNoise,
        ];
        foreach (Option option in options.OfType<Option>())
        {
            command.Options.Add(option);
        }
    }

    public Conditions Read(ParseResult parsed) =>
        new()
        {
            NoiseM = parsed.GetValue(_noise),
            ResolutionM = parsed.GetValue(_resolution),
            DriftM = parsed.GetValue(_drift),
            AreSealed = parsed.GetValue(_sealed) ? true : null,
            ValveWanderM = parsed.GetValue(_valveWander),
            ReservoirWanderM = parsed.GetValue(_reservoirWander),
            MeterNoise = parsed.GetValue(_meterNoise) / 100,
            Hours = parsed.GetResult(_hours) is null ? Usual.Hours : parsed.GetValue(_hours),
            LeakM3s = parsed.GetValue(_flow) / 1000,
        };

    private static Option<double> Number(string name, string unit, string description, double usual) =>
        new(name)
        {
            Description = description,
            HelpName = unit,
            DefaultValueFactory = _ => usual,
        };
}
