using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.State;

// What changes are expected, and when one is noticed, dropped or ended.
internal sealed partial record MonitorTuning
{
    // How often things happen. A log rate is against that of a new leak anywhere.

    /// <summary>The standard deviation of the logarithm of a leak's flow. Its median is <see cref="Packs.SitePack.UsualLeakShare"/> of the mean inflow.</summary>
    public double LeakSizeSpread { get; init; } = 1.3;

    /// <summary>
    /// The degrees of freedom of the inflow's Student law: heat waves and holidays give it heavy tails.
    /// </summary>
    public double InflowFreedom { get; init; } = 10;

    /// <summary>Leaks older than the baseline are mended, and customers leave.</summary>
    public double SavingLogRate { get; init; } = -2;

    /// <summary>For each logger, so that thirty of them fail about as often as the mains do.</summary>
    public double LoggerOffsetLogRate { get; init; } = -3.5;

    /// <summary>Meters stick or fall silent, but seldom gain an offset.</summary>
    public double MeterOffsetLogRate { get; init; } = -8;

    /// <summary>For each valve and reservoir.</summary>
    public double HeadChangeLogRate { get; init; } = -3;

    /// <summary>A turned valve, or anything else that the pack lacks.</summary>
    public double UnexplainedLogRate { get; init; } = -5;

    /// <summary>Most causes end.</summary>
    public double EndLogRate { get; init; } = 1.5;

    /// <summary>A fall that has lasted for days is most often the repair of a leak that went unseen, and stays.</summary>
    public double SavingEndLogRate { get; init; } = -2;

    /// <summary>A steady leak seldom changes its size.</summary>
    public double ResizeLogRate { get; init; } = -2.5;

    /// <summary>One that is growing is likely to change its pace.</summary>
    public double GrowthLogRate { get; init; } = 1;

    /// <summary>The standard deviation of a steady cause's change in size, as a share of its amount.</summary>
    public double ResizeShare { get; init; } = 0.5;

    /// <summary>The same for one that is growing.</summary>
    public double GrowthShare { get; init; } = 1;

    /// <summary>The share by which the fall at a cause's end may differ from its amount.</summary>
    public double EndError { get; init; } = 0.2;

    /// <summary>A fall is a leak's repair if their effects have this cosine, and their flows differ by less than twofold.</summary>
    public double RepairLikeness { get; init; } = 0.8;

    /// <summary>At this cosine between their effects, a valve's change cannot be told from one logger's offset.</summary>
    public double LookAlikeLikeness { get; init; } = 0.99;

    /// <summary>A fall in use may be undone for this long, as after a factory's holiday.</summary>
    public int SavingMemoryHours { get; init; } = 3 * Hours.Week;

    /// <summary>A faint cause was probably chance, and after this long no change is taken for its growth or its end.</summary>
    public int FaintMemoryHours { get; init; } = 3 * Hours.Week;

    /// <summary>The same for a faint fall, whose end must not swallow a leak that opens there.</summary>
    public int FaintSavingMemoryHours { get; init; } = 4 * Hours.Day;

    // Noticing and following. A z² is a squared number of standard deviations.

    /// <summary>
    /// From here a change is followed in silence. Thousands of places and starts are tried, so less is often chance.
    /// </summary>
    public double NoticeZSquared { get; init; } = 22;

    /// <summary>Below this a new cause is dropped.</summary>
    public double LeastZSquared { get; init; } = 16;

    /// <summary>Below this an established one is dropped.</summary>
    public double LeastOldZSquared { get; init; } = 9;

    /// <summary>A cause is established once it has been followed for this long.</summary>
    public int EstablishedHours { get; init; } = 2 * Hours.Day;

    /// <summary>An explanation that has stood for a day gives way only to one this many times as likely, so that events do not flicker.</summary>
    public double StandingAdvantage { get; init; } = 10;

    /// <summary>
    /// Only from here is a change given up as unexplained, since that costs the baseline of every sensor.
    /// </summary>
    public double UnexplainedZSquared { get; init; } = 60;

    /// <summary>The share of a cause's z² that may be left over where it begins, grows or ends.</summary>
    public double EdgeMisfitShare { get; init; } = 0.15;

    /// <summary>The share that a burst may leave at any time, since it changes how the whole network behaves.</summary>
    public double BurstMisfitShare { get; init; } = 0.03;

    /// <summary>From here the meter confirms a burst. Its first hours count as outliers, so two of them give little more.</summary>
    public double MeteredBurstZSquared { get; init; } = 9;

    /// <summary>The share that a cause may leave, until it is settled, in a pattern just like its own.</summary>
    public double LikenessMisfitShare { get; init; } = 0.03;

    /// <summary>A ramp has more freedom than a step, and must fit better by this much.</summary>
    public double RampCostZSquared { get; init; } = 3;

    /// <summary>A ramp that has levelled off has one more freedom, and must fit better by this much.</summary>
    public double EndedRampCostZSquared { get; init; } = 4.5;

    /// <summary>An end has a known place and amount, so its z² counts for this much more.</summary>
    public double EndAdvantage { get; init; } = 1.6;

    /// <summary>By this much a change must fit better as one that has passed.</summary>
    public double PassedMarginZSquared { get; init; } = 6;

    /// <summary>What ends sooner was a draw or a glitch, and no leak.</summary>
    public int LongestPassingHours { get; init; } = 20;

    /// <summary>Few draws outlast two shifts, so the end of a longer change needs twice the margin.</summary>
    public int LongestDrawHours { get; init; } = 16;

    /// <summary>A sure end is believed after this long.</summary>
    public int LeastEndedHours { get; init; } = 10;

    /// <summary>An end is sure from this probability on.</summary>
    public double SureEndProbability { get; init; } = 0.95;

    /// <summary>Any other end is believed after this long, which takes in a night and a day.</summary>
    public int UnsureEndedHours { get; init; } = 30;

    /// <summary>Water that surely falls below this share of its mean at some time of day is a customer's.</summary>
    public double CustomerShare { get; init; } = 0.4;

    /// <summary>After this, more hours add nothing to a leak's place, since the zeros have crept meanwhile.</summary>
    public int LeakSettlingHours { get; init; } = 2 * Hours.Week;

    /// <summary>The same for other causes.</summary>
    public int SettlingHours { get; init; } = 4 * Hours.Day;
}
