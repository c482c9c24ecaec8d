using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.State;

// When a change is told, and when a crew is advised.
internal sealed partial record MonitorTuning
{
    // Telling.

    /// <summary>From here a change is told.</summary>
    public double SureZSquared { get; init; } = 28;

    /// <summary>How likely a leak must be, against the other explanations, to be told.</summary>
    public double SuspectedProbability { get; init; } = 0.7;

    /// <summary>Longer than a double shift or a night's watering.</summary>
    public int SuspectedHours { get; init; } = 18;

    /// <summary>The same beside a large customer, whose draws may last longer.</summary>
    public int NearCustomerSuspectedHours { get; init; } = 3 * Hours.Day;

    /// <summary>How long a fault or an operation must have lasted to be told.</summary>
    public int OperationHours { get; init; } = 22;

    /// <summary>A faint change's explanation may alter in its first day. To be told in that time, its z² must be this many times the sure one.</summary>
    public double EarlyTellingFactor { get; init; } = 3;

    /// <summary>A change of the network is the normal state after this long, and its event ends.</summary>
    public int OperationLearnedHours { get; init; } = Hours.Week;

    /// <summary>The same for a customer, who may not draw every week.</summary>
    public int CustomerLearnedHours { get; init; } = 4 * Hours.Week;

    /// <summary>A sensor that has kept the same error for so long has a new zero.</summary>
    public int NewZeroHours { get; init; } = 4 * Hours.Week;

    /// <summary>So many passing draws at one place are a customer's, where fewer may be a hydrant's.</summary>
    public int LeastDrawsOfACustomer { get; init; } = 4;

    /// <summary>The time within which those draws must come.</summary>
    public int CustomerDrawsHours { get; init; } = 3 * Hours.Week;

    /// <summary>A leak's flow is news when it has changed by this share. Less is within the error of its estimate.</summary>
    public double ResizeNewsShare { get; init; } = 0.25;

    /// <summary>
    /// A change below this share of the mean inflow is as likely a customer's, however clearly it shows.
    /// </summary>
    public double LeastLeakShare { get; init; } = 0.008;

    /// <summary>
    /// A leak follows the root of its pressure, so it never surely falls below this share of its mean.
    /// </summary>
    public double SteadyShare { get; init; } = 0.6;

    /// <summary>Its latest hours must show at least this share of its mean, or it may be passing.</summary>
    public double RecentShare { get; init; } = 0.5;

    /// <summary>If its latest hours show more than this share of its mean, it is still growing.</summary>
    public double RisingShare { get; init; } = 1.25;

    /// <summary>As <see cref="RecentShare"/>, for a burst, which is told before a hydrant would have been shut for long.</summary>
    public double BurstRecentShare { get; init; } = 0.9;

    /// <summary>A leak above this share of the mean inflow is a burst: more than one customer draws.</summary>
    public double BurstShare { get; init; } = 0.2;

    /// <summary>A burst is told after this long, since an hour at a hydrant may span two.</summary>
    public int BurstHours { get; init; } = 3;

    /// <summary>Above this share of the mean inflow, a burst is more than a small district's hydrant draws in an hour.</summary>
    public double GreatBurstShare { get; init; } = 0.4;

    /// <summary>So it is above this flow in any district: two hours of it are one hour of a standpipe that is wide open.</summary>
    public double GreatBurstM3s { get; init; } = 0.008;

    /// <summary>Such a burst is told after this long.</summary>
    public int GreatBurstHours { get; init; } = 2;

    /// <summary>How likely a sensor's offset must be, against the other explanations, for the sensor to be named.</summary>
    public double FaultProbability { get; init; } = 0.85;

    /// <summary>A wrong zero is the same at all hours, so it never surely falls below this share of its mean.</summary>
    public double FaultSteadyShare { get; init; } = 0.75;

    /// <summary>Of its range: what a transducer's specification allows.</summary>
    public double TransducerToleranceShare { get; init; } = 0.0025;

    /// <summary>Of the mean inflow: what a meter's class allows.</summary>
    public double MeterToleranceShare { get; init; } = 0.02;

    /// <summary>Nobody resets a valve by less than a tenth of a bar, and few loggers jump by as much.</summary>
    public double LeastResetM { get; init; } = 1;

    /// <summary>Valves and reservoirs wander by less than this on their own.</summary>
    public double LeastHeadChangeM { get; init; } = 0.5;

    // Telling, where only the inflow is measured.

    /// <summary>The inflow alone is one thing to try, and not thousands, so its z² counts for this much more.</summary>
    public double InflowAdvantage { get; init; } = 2.25;

    /// <summary>Where a leak explains less than this share of a change in the inflow, most of it is spread out, and is demand.</summary>
    public double LeastExplainedInflowShare { get; init; } = 0.6;

    /// <summary>Three nights, since nothing else can tell a leak from a hot day.</summary>
    public int MeterOnlyHours { get; init; } = 3 * Hours.Day;

    /// <summary>
    /// Of the mean inflow. The night flow of a real district steps by less than this several times a year.
    /// </summary>
    public double MeterOnlyLeastShare { get; init; } = 0.05;

    /// <summary>Of the mean inflow: what is told within hours.</summary>
    public double MeterOnlyBurstShare { get; init; } = 0.5;

    /// <summary>A burst must also be this many times the largest surge in the history, which holds twelve weeks.</summary>
    public double SurgeMargin { get; init; } = 1.5;

    // Advising a crew.

    /// <summary>Nearly six standard deviations. A suspected leak is looked at dozens of times, and chance flatters one of those looks.</summary>
    public double CrewZSquared { get; init; } = 32;

    /// <summary>The chance that a leak which stands out by just so much is noise after all, such as a holiday's.</summary>
    public double FaintNoiseProbability { get; init; } = 0.1;

    /// <summary>That chance falls by the factor e for so much more z².</summary>
    public double NoiseFadingZSquared { get; init; } = 10;

    /// <summary>The chance that even a clear leak is something that no explanation here foresees.</summary>
    public double UnforeseenProbability { get; init; } = 0.005;

    /// <summary>k, in <c>StatedChance</c>. It lies between what two simulators ask for, whose leaks are drawn by length and by pipe.</summary>
    public double NearbyOddsFactor { get; init; } = 2.1;

    /// <summary>A further factor on the odds of finding a leak whose signature leaves much unexplained.</summary>
    public double BadFitOddsFactor { get; init; } = 0.5;

    /// <summary>How likely it must be against the other explanations.</summary>
    public double CrewLeakProbability { get; init; } = 0.85;

    /// <summary>A leak must have run through a night and a day.</summary>
    public int CrewHours { get; init; } = 22;

    /// <summary>Longer than a hydrant test or a tanker takes.</summary>
    public int BurstCrewHours { get; init; } = 6;

    /// <summary>A ramp's first days are its faintest.</summary>
    public int GrowingCrewHours { get; init; } = 60;

    /// <summary>Beside a large customer, it must outlast a weekend.</summary>
    public int NearCustomerCrewHours { get; init; } = 4 * Hours.Day;

    /// <summary>The first look at a change is the one most flattered by chance.</summary>
    public int SecondLookHours { get; init; } = 4;

    /// <summary>A leak that was noticed late is watched for at least its age over this, since it changes slowly.</summary>
    public int SecondLookAgeDivisor { get; init; } = 8;

    /// <summary>The chance of finding it at which a crew is advised at once.</summary>
    public double FirstCrewProbability { get; init; } = 0.92;

    /// <summary>Two in three: the chance at which one is advised when waiting no longer helps, unless the site sets its own.</summary>
    public double LeastCrewProbability { get; init; } = 0.67;

    /// <summary>How far the bar falls from the one towards the other in <see cref="PatienceHours"/>.</summary>
    public double CrewProbabilityFall { get; init; } = 0.3;

    /// <summary>After about two nights, more readings seldom move a leak's place.</summary>
    public double PatienceHours { get; init; } = 40;

    /// <summary>The same for a burst, which costs more for each hour of waiting.</summary>
    public double BurstPatienceHours { get; init; } = Hours.Day;

    /// <summary>A leak that took long to notice sharpens slowly: the patience is at least that time over this.</summary>
    public double PatienceDelayDivisor { get; init; } = 6;
}
