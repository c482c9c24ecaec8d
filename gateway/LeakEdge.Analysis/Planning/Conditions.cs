using LeakEdge.Input;
using LeakEdge.Monitoring.State;
using LeakEdge.Packs;
using MathNet.Numerics.RootFinding;

namespace LeakEdge.Analysis.Planning;

/// <summary>
/// All that planning assumes: how a working district wanders, how good its loggers are, how long they watch, and the
/// leak that they are to place. It takes the monitor's own assumptions wherever that has one. The monitor learns the
/// wandering of demand and sources from readings, which planning lacks, so those are usual sizes.
/// </summary>
internal sealed record Conditions
{
    public const int MostHours = 720;

    private const double ZeroMemoryHours = 72;
    private const double LearnedDays = 28;

    private static readonly MonitorTuning Tuning = MonitorTuning.Default;

    /// <summary>
    /// What a leak's signature is wrong by, as a share of its length: the geometric mean of the errors that the monitor
    /// weighs.
    /// </summary>
    public static readonly double SignatureError = Math.Exp(
        Tuning.PlaceErrors.Zip(Tuning.LeakErrorWeights, (error, weight) => weight * Math.Log(error)).Sum()
    );

    /// <summary>
    /// The factor on the misfit up to which the search area reaches, since the monitor also allows for a model that is
    /// plainly wrong.
    /// </summary>
    public static readonly double AreaWidening = FindAreaWidening();

    /// <summary>How many standard deviations a leak must stand out for the monitor to tell of it.</summary>
    public static readonly double SureSigmas = Math.Sqrt(Tuning.SureZSquared * Tuning.NoiseInflation);

    /// <summary>The monitor tells of no leak under this share of the mean inflow.</summary>
    public static readonly double LeastLeakShare = Tuning.LeastLeakShare;

    /// <summary>Each junction's demand, as a share of itself.</summary>
    public static readonly GaussMarkovNoise CustomerDemand = new(0.2, 0.35);

    /// <summary>Each of the <see cref="Regions"/>.</summary>
    public static readonly GaussMarkovNoise RegionDemand = new(0.03, 8);

    public static readonly GaussMarkovNoise TotalDemand = new(0.04, 72);

    /// <summary>In metres of water.</summary>
    public static readonly GaussMarkovNoise AirPressure = new(0.09, 48);

    /// <summary>The standard deviation of one hour's mean pressure.</summary>
    public double NoiseM { get; init; } = 0.01;

    /// <summary>The step between pressure readings.</summary>
    public double ResolutionM { get; init; } = 0.01;

    /// <summary>How far a logger's zero wanders in a few days. Averaging does not remove it.</summary>
    public double DriftM { get; init; } =
        Math.Round(double.Hypot(Tuning.ZeroWanderM, Tuning.ZeroCreepMADay * Math.Sqrt(ZeroMemoryHours / 24)), 3);

    /// <summary>
    /// Whether every transducer feels the air pressure, or none; null to go by the sensor list, with new loggers
    /// vented.
    /// </summary>
    public bool? AreSealed { get; init; }

    /// <summary>How far each PRV's outlet wanders in a few days.</summary>
    public double ValveWanderM { get; init; } = 0.12;

    /// <summary>The same for each reservoir's level, apart from its daily swing.</summary>
    public double ReservoirWanderM { get; init; } = 0.3;

    /// <summary>The standard deviation of one hour's mean flow, as a share of that flow.</summary>
    public double MeterNoise { get; init; } = 0.003;

    /// <summary>How long the leak has run.</summary>
    public double Hours { get; init; } = 48;

    /// <summary>Null for the site's usual leak, a twentieth of its mean demand.</summary>
    public double? LeakM3s { get; init; }

    public GaussMarkovNoise ZeroWander => new(DriftM, ZeroMemoryHours);

    public GaussMarkovNoise ValveWander => new(ValveWanderM, 72);

    /// <summary>A valve that wanders also hunts.</summary>
    public GaussMarkovNoise ValveHunting => new(2 * ValveWanderM / 3, 0.25);

    public GaussMarkovNoise ReservoirWander => new(ReservoirWanderM, 48);

    /// <summary>
    /// The factor on the noise's variance when the monitor places a leak. It knows the noise of many gauges less well.
    /// </summary>
    public static double PlaceNoiseFactor(int gaugeCount) =>
        Tuning.PlaceNoiseInflation + (Tuning.PlaceNoisePerModeADay * gaugeCount / LearnedDays);

    /// <summary>
    /// Vented ones whose errors are a quarter as large, as when the range fits the pressure and the grade is better.
    /// </summary>
    public Conditions WithBetterTransducers() =>
        this with
        {
            DriftM = DriftM / 4,
            NoiseM = NoiseM / 4,
            ResolutionM = ResolutionM / 4,
            AreSealed = false,
        };

    /// <exception cref="InputException">A figure is out of its range.</exception>
    public void Check()
    {
        Require(NoiseM, 0, 10, "the noise in metres");
        Require(ResolutionM, 0, 10, "the resolution in metres");
        Require(DriftM, 0, 10, "the drift in metres");
        Require(ValveWanderM, 0, 10, "the valves' wander in metres");
        Require(ReservoirWanderM, 0, 10, "the reservoirs' wander in metres");
        Require(100 * MeterNoise, 0, 100, "the meter noise in percent");
        Require(Hours, 12, MostHours, "the number of hours");
        Require(1000 * LeakM3s ?? 1, 0.001, 10_000, "the leak's flow in L/s");
    }

    // On a map, the chance beyond the misfit t is exp(−t/2). The monitor gives a share s of its belief to the
    // likelihood raised to a power p, which makes that (1 − s)·exp(−t/2) + s·exp(−p·t/2). What it gives to the
    // neighbours is counted in s too. The model is taken as uncalibrated, as it is before any logger is in.
    private static double FindAreaWidening()
    {
        ModelErrors errors = Tuning.UncalibratedErrors;
        double share = 1 - ((1 - errors.ElsewhereShare) * (1 - errors.NeighbourShare));
        double missed = 1 - PipeMap.SearchAreaProbability;
        double Beyond(double widening) =>
            double.Lerp(Math.Pow(missed, widening), Math.Pow(missed, Tuning.PlaceTailPower * widening), share);
        return Bisection.FindRoot(widening => Beyond(widening) - missed, 1, 1 / Tuning.PlaceTailPower, accuracy: 1e-6);
    }

    private static void Require(double value, double least, double most, string what)
    {
        if (!(value >= least && value <= most))
        {
            throw new InputException($"{what} must lie from {least} to {most}, and is {value}");
        }
    }
}
