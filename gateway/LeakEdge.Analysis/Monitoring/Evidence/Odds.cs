// The log odds of "this pattern, in some amount a" against "nothing happened", by Laplace's approximation:
//
//     log odds = z²/2 + log(√(2π)·σ_a·prior(â))
//
// The inflow adds its own score and information. Its errors have heavy tails (a holiday, a heat wave), so they are a
// mixture of three normal laws, and the inflow alone is never overwhelming.

using LeakEdge.Analysis.Numerics;

namespace LeakEdge.Analysis.Monitoring.Evidence;

/// <summary>What is believed of a change's amount before the readings are seen.</summary>
internal readonly record struct AmountPrior(AmountPrior.Law Shape, double Centre, double Width)
{
    internal enum Law
    {
        /// <summary>Of the centre's sign, and within a factor e^width of it two times in three.</summary>
        LogNormal,

        /// <summary>Of either sign, no larger than the width, and as likely in one order of magnitude as in the next.</summary>
        Scaleless,

        Normal,
    }
}

internal readonly struct Odds
{
    private static readonly (double Share, double Variance)[] InflowErrors = [(0.95, 1), (0.045, 4), (0.005, 25)];

    private readonly Projection[] _inflows = new Projection[InflowErrors.Length];
    private readonly double[] _logWeights = new double[InflowErrors.Length];

    /// <param name="inflow">The evidence of the inflow alone.</param>
    /// <param name="sizeError">The share by which a signature's size may be wrong, and so disagree with the inflow.</param>
    public Odds(Projection inflow, double sizeError)
    {
        double nothing = double.NegativeInfinity;
        for (int law = 0; law < InflowErrors.Length; law++)
        {
            (double share, double variance) = InflowErrors[law];
            nothing = Dense.LogAdd(
                nothing,
                Math.Log(share) - (0.5 * (Math.Log(variance) + (inflow.ZSquared / variance)))
            );
            variance += sizeError * sizeError * inflow.ZSquared;
            _inflows[law] = inflow.ForVarianceTimes(variance);
            _logWeights[law] = Math.Log(share) - (0.5 * (Math.Log(variance) + (inflow.ZSquared / variance)));
        }

        for (int law = 0; law < InflowErrors.Length; law++)
        {
            _logWeights[law] -= nothing;
        }
    }

    public (double LogOdds, double Amount) Of(Projection fit, double inflowShare, AmountPrior prior)
    {
        (double total, double best, double amount) = (double.NegativeInfinity, double.NegativeInfinity, 0);
        for (int law = 0; law < InflowErrors.Length; law++)
        {
            Projection joint = fit + _inflows[law].ForPatternTimes(inflowShare);
            double logOdds = _logWeights[law] + Integrate(joint, prior);
            total = Dense.LogAdd(total, logOdds);
            if (logOdds > best)
            {
                (best, amount) = (logOdds, joint.Amount);
            }
        }

        return (total, amount);
    }

    private static double Integrate(Projection fit, AmountPrior prior)
    {
        if (fit.Information <= 0)
        {
            return 0;
        }

        double sigma = 1 / Math.Sqrt(fit.Information),
            size = Math.Max(Math.Abs(fit.Amount), sigma);
        switch (prior.Shape)
        {
            case AmountPrior.Law.Normal:
                double variance = Dense.Square(sigma) + Dense.Square(prior.Width);
                return 0.5
                    * (
                        fit.ZSquared
                        - (Dense.Square(fit.Amount - prior.Centre) / variance)
                        - Math.Log(variance * fit.Information)
                    );

            case AmountPrior.Law.LogNormal:
                double rarity = 0.5 * Dense.Square(Math.Log(size / Math.Abs(prior.Centre)) / prior.Width);
                return (fit.Amount * prior.Centre > 0 ? 0.5 * fit.ZSquared : -1)
                    + Math.Log(sigma / (size * prior.Width))
                    - rarity;

            default:
                // Spread over about three orders of magnitude on either side of zero.
                return size > prior.Width
                    ? -Math.Log(size / prior.Width) - 2
                    : (0.5 * fit.ZSquared) + Math.Log(sigma / size / 5.5);
        }
    }
}
