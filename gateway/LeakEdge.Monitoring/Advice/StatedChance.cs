// The chance that a crew finds a leak within a walk of the named pipe. With p the probability that lies that near,
//
//     chance = P(a new leak, and no other cause) · (1 − P(noise)) · k·p / (k·p + 1 − p)
//     P(noise) = unforeseen + faint · exp(−(z² − least) / fading)
//
// The places are spread widely enough for the search area to hold nine leaks in ten, which understates the chance within
// a walk. The factor k on the odds (Platt's scaling) makes up for that. It and P(noise) are fitted to what crews found.

using LeakEdge.Monitoring.State;
using LeakEdge.Monitoring.Tracking;

namespace LeakEdge.Monitoring.Advice;

internal static class StatedChance
{
    /// <summary>Too few crews were counted to show that any is surer than this.</summary>
    private const double MostChance = 0.99;

    /// <param name="nearby">p.</param>
    public static double Of(double nearby, CauseReview review, MonitorTuning tuning)
    {
        double oddsFactor = tuning.NearbyOddsFactor * (review.Cause.FitsBadly ? tuning.BadFitOddsFactor : 1);
        double ifLeak = oddsFactor * nearby / ((oddsFactor * nearby) + 1 - nearby);

        double beyondLeast = Math.Max(0, review.Diagnosis.ZSquared - tuning.CrewZSquared);
        double ofFaintNoise = tuning.FaintNoiseProbability * Math.Exp(-beyondLeast / tuning.NoiseFadingZSquared);
        double ofNoise = tuning.UnforeseenProbability + ofFaintNoise;
        double chance = review.Diagnosis.NewLeak.Probability * (1 - ofNoise) * ifLeak;
        return Math.Round(Math.Min(MostChance, chance), 3);
    }
}
