using System.Numerics;
using LeakEdge.Monitoring.Baseline;
using LeakEdge.Monitoring.Detection;
using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;

namespace LeakEdge.Analysis.Tests.Monitoring;

public class EvidenceTests
{
    private static readonly MonitorTuning Tuning = new() { InflowFreedom = 10 };

    [Fact]
    public void Whitening_keeps_the_score_and_the_information()
    {
        double[] effect = [1, 2, 0, 0];
        Evidence evidence = OneMode();

        Projection fit = ErrorLevel.Plain(evidence.Observed, 1).Fit(evidence.Whiten(effect));

        // The score is 1·6 + 2·5, and the information 1·4·1 + 2·(1·2·2) + 2·5·2.
        Assert.Equal(16, fit.Score, 1e-6);
        Assert.Equal(32, fit.Information, 1e-6);
    }

    [Fact]
    public void An_unknown_of_any_amount_leaves_what_it_cannot_explain()
    {
        Evidence evidence = OneMode();

        evidence.AllowFor([1e4, 0, 0, 0]);
        Projection fit = ErrorLevel.Plain(evidence.Observed, 1).Fit(evidence.Whiten([0, 1, 0, 0]));

        // Schur's complement: 5 − 2·6/4 and 5 − 2·2/4.
        Assert.Equal(2, fit.Score, 1e-4);
        Assert.Equal(4, fit.Information, 1e-4);
    }

    [Fact]
    public void The_bayes_factor_of_a_normal_amount_is_near_the_exact_integral()
    {
        // The estimate is 3 ± 0.5 and the prior 2 ± 1, so the factor is N(3; 2, 1.25) / N(3; 0, 0.25).
        double exact = (-0.5 * (1 / 1.25)) - (0.5 * Math.Log(1.25)) + 18 + (0.5 * Math.Log(0.25));

        (double logFactor, double amount) = new BayesFactor(default, 0, Tuning).Of(
            new Projection(12, 4),
            0,
            new AmountPrior(AmountPrior.Law.Normal, 2, 1)
        );

        Assert.Equal(3, amount, 1e-12);
        Assert.Equal(exact, logFactor, 1e-9);
    }

    [Fact]
    public void Ten_standard_deviations_of_the_inflow_count_as_about_five()
    {
        Projection joint = new BayesFactor(new Projection(10, 1), 0, Tuning).Joint(default, 1);

        Assert.Equal(11 * Math.Log(11), joint.ZSquared, 1e-9);
        Assert.Equal(10, joint.Amount, 1e-9);
    }

    [Fact]
    public void A_leak_cannot_take_water_in()
    {
        var prior = new AmountPrior(AmountPrior.Law.LogNormal, 1, 1);

        (double logFactor, double amount) = new BayesFactor(default, 0, Tuning).Of(new Projection(-40, 4), 0, prior);

        Assert.Equal(0, amount);
        Assert.True(logFactor < 0);
    }

    [Theory]
    [InlineData(0.002)]
    [InlineData(-0.002)]
    public void The_likelihood_of_a_tile_of_pipes_is_the_bayes_factor_of_each(double usualM3s)
    {
        var random = new Random(1);
        Vector<float> Draw(double least, double most) =>
            new([
                .. Enumerable
                    .Range(0, Vector<float>.Count)
                    .Select(_ => (float)double.Lerp(least, most, random.NextDouble())),
            ]);
        var bayes = new BayesFactor(new Projection(3e3, 2e6), 0.25, Tuning);
        var prior = new AmountPrior(AmountPrior.Law.LogNormal, usualM3s, Tuning.LeakSizeSpread);
        for (int round = 0; round < 20; round++)
        {
            var fits = new PipeFits(Draw(-2e4, 2e4), Draw(-1e3, 1e3), Draw(1e6, 1e7), Draw(-1e5, 1e5), Draw(0, 1e5));
            Vector<float> shares = Draw(0, 1);

            var (logLikelihoods, flows) = new LeakLikelihood(bayes, usualM3s, Tuning).Of(fits, 0.5f, shares);

            for (int lane = 0; lane < Vector<float>.Count; lane++)
            {
                var fit = new Projection(fits.ScoresAt(0.5f)[lane], fits.InformationAt(0.5f)[lane]);
                (double logLikelihood, double flow) = bayes.Of(fit, shares[lane], prior);
                Assert.Equal(logLikelihood, logLikelihoods[lane], 1e-3);
                Assert.Equal(flow, flows[lane], 1e-7);
            }
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(DirectionBlock.Size + 3)]
    public void A_table_of_effects_is_whitened_as_each_of_them_is(int unknownCount)
    {
        (double[][] effects, PatternTable table) = SomeEffects();
        Evidence evidence = OneMode();
        for (int unknown = 0; unknown < unknownCount; unknown++)
        {
            evidence.AllowFor([1, Math.Cos(unknown), Math.Sin(2 * unknown), 2]);
        }

        evidence.Whiten(table);

        Assert.Equal(unknownCount, evidence.NuisanceCount);
        Assert.All(effects, (effect, index) =>
            Assert.Equal(evidence.Whiten(effect), table.Read(index), (one, other) => Math.Abs(one - other) < 1e-4)
        );
    }

    [Fact]
    public void A_table_of_effects_fits_as_each_of_them_does_once_whitened()
    {
        const double Noise = 1.5;
        (double[][] effects, PatternTable table) = SomeEffects();
        Evidence evidence = OneMode();
        var fits = new Projection[effects.Length];

        evidence.Fit(table, Noise, fits);

        Assert.All(effects, (effect, index) =>
        {
            Projection expected = ErrorLevel.Plain(evidence.Observed, Noise).Fit(evidence.Whiten(effect));
            Assert.Equal(expected.Score, fits[index].Score, 1e-3);
            Assert.Equal(expected.Information, fits[index].Information, 1e-3);
            Assert.Equal(expected.ZSquared, evidence.Fit(effect, Noise).ZSquared, 1e-9);
        });
    }

    [Theory]
    [InlineData(9, 0)]
    [InlineData(10, 0.25)]
    [InlineData(13, 1)]
    [InlineData(20, 1)]
    public void A_rise_is_straight_from_the_hour_before_its_start_to_its_peak(int hour, double share) =>
        Assert.Equal(share, new Rise(10, 13, 1).ShareAt(hour));

    private static (double[][] Effects, PatternTable Table) SomeEffects()
    {
        double[][] effects = [.. Enumerable.Range(1, 19).Select(index => new double[] { index, 2, -index / 3.0, 1 })];
        var table = new PatternTable(effects.Length, 4);
        foreach ((int index, double[] effect) in effects.Index())
        {
            table.Write(index, effect);
        }

        return (effects, table);
    }

    private static Evidence OneMode() =>
        new(new ShapeFit([6, 5, 0, 0], [4, 0, 0, 0, 2, 5, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]), default);
}
