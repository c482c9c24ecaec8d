using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.State;

/// <summary>
/// The monitor's assumptions and thresholds. One set serves every site; the noise itself is learned. This part is for
/// learning and for the signatures' error, and the parts beside it are for tracking and for advice.
/// </summary>
internal sealed partial record MonitorTuning
{
    public static MonitorTuning Default { get; } = new();

    // Learning.

    /// <summary>
    /// The age at which an hour counts half: long enough to see each weekday, and short enough to follow the season.
    /// </summary>
    public double HalfLifeHours { get; init; } = 4 * Hours.Week;

    /// <summary>The same for the inflow, whose scatter and shape change with the weather.</summary>
    public double InflowHalfLifeHours { get; init; } = 2 * Hours.Week;

    /// <summary>The longest stretch in which the regression takes each response's level as constant.</summary>
    public int StretchHours { get; init; } = Hours.Week;

    /// <summary>
    /// The prior against the spline's knots, in hours of data. It matters only beyond the inflows that were seen.
    /// </summary>
    public double SplineRidgeHours { get; init; } = 0.05;

    /// <summary>
    /// The prior against each hour of the day, in hours of data. It leaves to the inflow what the inflow can explain.
    /// </summary>
    public double TimeOfDayRidgeHours { get; init; } = 0.5;

    /// <summary>The prior against each hour of the weekend, of which two weeks hold only four.</summary>
    public double WeekendRidgeHours { get; init; } = 1;

    /// <summary>The prior against each hour of a new daily routine, which must be learned from its first day.</summary>
    public double RoutineRidgeHours { get; init; } = 0.1;

    /// <summary>How much the days' levels and slopes count, against the hours, when the modes are chosen.</summary>
    public double DailyWeight { get; init; } = 0.5;

    /// <summary>
    /// For each sensor: how many samples of a plain covariance are added to each that the modes diagonalise.
    /// </summary>
    public double ModePriorSamples { get; init; } = 0.3;

    /// <summary>Rounds of the variances' fixed point. More change the likelihood by little.</summary>
    public int LearningRounds { get; init; } = 4;

    /// <summary>How many independent observations a variance's prior is worth.</summary>
    public double VariancePriorWeight { get; init; } = 1;

    /// <summary>How many observations the same prior is worth against all the modes together.</summary>
    public double PooledPriorWeight { get; init; } = 3;

    /// <summary>
    /// The power of the correction for judging the noise on the hours that were fitted; 1 is Akaike's.
    /// </summary>
    public double Optimism { get; init; } = 1;

    // What is known of the noise before it is learned.

    /// <summary>The random walk of a 10 bar transducer's zero in a day, which comes to 6 cm in half a year.</summary>
    public double ZeroCreepMADay { get; init; } = 0.004;

    /// <summary>What the weather does to that zero for a day or two: about a kelvin's worth.</summary>
    public double ZeroWanderM { get; init; } = 0.01;

    /// <summary>The share of a mode's variance that lasts for a day or two.</summary>
    public double DailyShare { get; init; } = 0.1;

    /// <summary>The share of a mode's variance that its random walks add in a day.</summary>
    public double WalkShareADay { get; init; } = 0.004;

    /// <summary>
    /// The random walk of the night flow in a day, as a share of the mean inflow: the natural rise of leakage.
    /// </summary>
    public double InflowWalkADay { get; init; } = 0.003;

    // The signatures' error.

    /// <summary>
    /// Real noise is never quite as the model has it, so evidence is taken to scatter by this factor more in variance.
    /// </summary>
    public double NoiseInflation { get; init; } = 1.3;

    /// <summary>
    /// The errors that an effect may have, as shares of its size. Each list of weights below goes with these.
    /// </summary>
    public IReadOnlyList<double> SignatureErrors { get; init; } = SignatureError.Shares;

    /// <summary>
    /// Where an effect fits badly, the noise may be greater than usual too: by these factors, in variance.
    /// </summary>
    public IReadOnlyList<double> NoiseFactors { get; init; } = [1, 1, 1.4, 2.2];

    /// <summary>
    /// A leak's signature comes from a model whose friction is wrong by some tenths, and whose valves may be.
    /// </summary>
    public IReadOnlyList<double> LeakErrorWeights { get; init; } = [0.02, 0.28, 0.55, 0.15];

    /// <summary>A source's head, or a cause that was already fitted, is better known.</summary>
    public IReadOnlyList<double> KnownErrorWeights { get; init; } = [0.15, 0.4, 0.35, 0.1];

    /// <summary>A sensor's offset needs no model.</summary>
    public IReadOnlyList<double> OffsetErrorWeights { get; init; } = [0.9, 0.08, 0.018, 0.002];

    /// <summary>The share by which a signature's size may disagree with the rise in the inflow.</summary>
    public double SizeError { get; init; } = 0.25;

    /// <summary>
    /// Between 0, for an error that is alike in every mode, and 1, for one in proportion to the signatures.
    /// </summary>
    public double ErrorSpreadPower { get; init; } = 0.3;

    /// <summary>Of a model that no readings have confirmed. Its roughness is wrong by about 8%.</summary>
    public ModelErrors UncalibratedErrors { get; init; } =
        new(Friction: 0.15, ElsewhereShare: 0.15, NeighbourShare: 0.12);

    /// <summary>Of one that was calibrated, or that the monitor has mended.</summary>
    public ModelErrors CalibratedErrors { get; init; } = new(Friction: 0.1, ElsewhereShare: 0.1, NeighbourShare: 0.08);

    /// <summary>
    /// The share by which a leak's flow may follow the day and the pumps otherwise than its signature has it. Real leaks
    /// go with a power of the pressure from 0.5 to 1.5, and a large one lowers its own pressure.
    /// </summary>
    public double LeakFlowError { get; init; } = 0.08;

    /// <summary>
    /// The noise's factor when a leak is placed. Demand that wanders in a few streets looks just like a leak's being
    /// elsewhere.
    /// </summary>
    public double PlaceNoiseInflation { get; init; } = 1.05;

    /// <summary>
    /// Added to that for each mode over each day learned: a few days cannot show how many sensors wander together.
    /// </summary>
    public double PlaceNoisePerModeADay { get; init; } = 0.3;

    /// <summary>What is left of the signatures' error once the friction is allowed for.</summary>
    public IReadOnlyList<double> PlaceErrors { get; init; } = [0.1, 0.15, 0.22, 0.4];

    /// <summary>What is then left of <see cref="SizeError"/>.</summary>
    public double PlaceSizeError { get; init; } = 0.1;

    /// <summary>The share of that noise which the right place usually leaves unexplained.</summary>
    public double UsualMisfitShare { get; init; } = 0.8;

    /// <summary>The noise grows with this power of any greater misfit: more than 1, since not all of an error shows.</summary>
    public double MisfitPower { get; init; } = 1.3;

    /// <summary>The power to which the likelihood is raised for <see cref="ModelErrors.ElsewhereShare"/>.</summary>
    public double PlaceTailPower { get; init; } = 0.25;

    /// <summary>
    /// How much of the gap between the model's and the site's response to demand a leak is taken to share.
    /// </summary>
    public double ModelSlopeShare { get; init; } = 0.5;

    /// <summary>The standard deviation of that share, which covers all of it and none.</summary>
    public double ModelSlopeShareSigma { get; init; } = 0.5;

    /// <summary>A leak's place is averaged over this share of the time since it was noticed.</summary>
    public double PlaceMemoryShare { get; init; } = 0.3;

    /// <summary>
    /// The error of a known cause's effect, which the filter has to learn each time its amount changes.
    /// </summary>
    public double KnownEffectError { get; init; } = 0.2;

    /// <summary>The same for a leak that its signature fits badly, as beside a main that is shut.</summary>
    public double BadFitError { get; init; } = 1;

    /// <summary>Of the mean: how far all demand may rise for a day or two, unseen while the inlet's meter is silent.</summary>
    public double UnmeteredSurgeShare { get; init; } = 0.1;

    /// <summary>The share of an effect that four shapes cannot follow from hour to hour.</summary>
    public double ShapeError { get; init; } = 0.05;
}
