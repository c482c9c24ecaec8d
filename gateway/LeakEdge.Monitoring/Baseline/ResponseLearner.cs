// Learns what each response usually reads, and which combinations of them vary independently.
//
//  1. A ridge regression on the Features, with the known causes taken off. Each stretch between two changes, and each
//     week, has a level and a slope in the inflow of its own, which are then thrown away: following those is the
//     filter's work, and here they would bend the daily shape.
//  2. It is repeated with each hour weighed by its Mahalanobis distance (iteratively reweighted least squares).
//  3. The modes are found from what is left.

using System.Numerics.Tensors;
using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using MathNet.Numerics.Statistics;

namespace LeakEdge.Monitoring.Baseline;

internal sealed class ResponseLearner(SiteContext site)
{
    private const int ReweightingRounds = 2;
    private const double LeastLearnedDays = 3;

    /// <summary>A value this many standard deviations from its channel's median is a fault, whatever else happened.</summary>
    private const double WildSpreads = 15;

    /// <summary>The least noise that is believed of a pressure.</summary>
    private const double FloorM = 0.002;

    /// <summary>The same of a flow, as a share of the mean inflow.</summary>
    private const double FloorShareOfInflow = 2e-4;

    /// <summary>The model without its shapes and variances. Null if too few hours have all their inputs.</summary>
    public LearnedModel? Learn(ChannelLayout layout, Findings findings)
    {
        var design = new Design(site, layout, findings);
        int points = site.Pack.AllPoints.Count;
        double[] occupancy = new double[points * points];
        List<Sample> samples = ReadSamples(layout, findings, design, occupancy);
        if (samples.Count < Hours.Day)
        {
            return null;
        }

        TensorPrimitives.Divide(occupancy, samples.Count, occupancy);
        double[] recency = [.. samples.Select(sample => Recency(samples[^1].Hour - sample.Hour))];
        var model = new LearnedModel(
            layout,
            LearnedDays: Math.Max(LeastLearnedDays, recency.Sum() / Hours.Day),
            Coefficients: [],
            LeverageFactor: [],
            Sigmas: [],
            Rotation: [],
            occupancy,
            Shapes: [],
            ResponseVariances: [],
            InflowVariances: []
        );
        return layout.Responses.Length == 0 ? model : WithRegression(model, design, samples, recency);
    }

    private double Recency(int ageHours) => Math.Pow(0.5, ageHours / site.Tuning.HalfLifeHours);

    private LearnedModel WithRegression(LearnedModel model, Design design, List<Sample> samples, double[] recency)
    {
        int size = model.Layout.Responses.Length;
        double[] floors = Array.ConvertAll(model.Layout.Responses, channel => FloorOf(model.Layout, channel));
        double[] weights = [.. recency];
        double[] residuals = new double[samples.Count * size];
        for (int round = 0; round < ReweightingRounds; round++)
        {
            Fit(samples, weights, design, residuals);
            double[] rough = GappyCovariance.Estimate(residuals, weights, floors);
            TensorPrimitives.Multiply(recency, OutlierWeights(residuals, rough, size), weights);
        }

        (double[] coefficients, double[] leverageFactor) = Fit(samples, weights, design, residuals);
        double[] covariance = GappyCovariance.Estimate(residuals, weights, floors);
        ResidualHour[] hours = [.. samples.Zip(weights, (sample, weight) => sample.When(weight))];
        return model with
        {
            Coefficients = coefficients,
            LeverageFactor = leverageFactor,
            Sigmas = [.. Enumerable.Range(0, size).Select(response => Math.Sqrt(covariance[response * (size + 1)]))],
            Rotation = ModeFinder.Find(residuals, hours, covariance, site.Tuning),
        };
    }

    private double FloorOf(ChannelLayout layout, int channel) =>
        site.Pack.Plan.KindOf(channel) == SensorKind.Flow ? FloorShareOfInflow * layout.MeanInflowM3s : FloorM;

    /// <summary>By hour. It uses up both arrays.</summary>
    private static double[] OutlierWeights(double[] residuals, double[] covariance, int size)
    {
        Dense.Cholesky(covariance, size);
        Dense.SolveLowerForRows(covariance, residuals, size);
        double[] distances = new double[residuals.Length / size];
        for (int row = 0; row < distances.Length; row++)
        {
            distances[row] = Dense.Dot(residuals.Row(row, size), residuals.Row(row, size));
        }

        // Half again the median, and four standard deviations of χ² beyond that.
        double limit = 1e-9 + (distances.Median() * (1.5 + (4 * Math.Sqrt(2.0 / size))));
        return [.. distances.Select(distance => Math.Pow(limit / Math.Max(limit, distance), 2))];
    }

    private List<Sample> ReadSamples(ChannelLayout layout, Findings findings, Design design, double[] occupancy)
    {
        var corrector = new HourCorrector(site, layout, findings);
        var corrected = new CorrectedHour(site.Pack);
        var samples = new List<Sample>(site.History.Count);
        double[] limits = [.. layout.Spread.Select((_, channel) => WildLimit(layout, channel))];
        Predicate<int> isWild = channel =>
            Math.Abs(corrected.Channels[channel] - layout.Typical[channel]) > limits[channel];
        for (int hour = site.History.First; hour < site.History.End; hour++)
        {
            if (!corrector.Correct(hour, corrected) || Array.Exists(layout.Inputs, isWild))
            {
                continue;
            }

            double[] responses = new double[layout.Responses.Length];
            for (int response = 0; response < responses.Length; response++)
            {
                int channel = layout.Responses[response];
                responses[response] = isWild(channel) ? double.NaN : corrected.Channels[channel];
            }

            if (responses.Length == 0 || responses.AsSpan().ContainsAnyExcept(double.NaN))
            {
                int hourOfDay = corrected.HourOfWeek % Hours.Day;
                double demand = design.Features.Standardised(corrected.InflowM3s);
                samples.Add(new Sample(hour, hourOfDay, demand, design.RowOf(corrected), responses));
                Dense.AddOuterProduct(occupancy, 1, corrected.PointWeights);
            }
        }

        return samples;
    }

    /// <summary>A pump that seldom runs has hardly any spread, and a logger at a valve's outlet has little.</summary>
    private double WildLimit(ChannelLayout layout, int channel)
    {
        double least = site.Pack.Plan.KindOf(channel) == SensorKind.Flow ? layout.MeanInflowM3s / 4 : 1;
        return WildSpreads * Math.Max(least, layout.Spread[channel]);
    }

    /// <summary>Fills in the residuals, and returns the features' coefficients.</summary>
    private static (double[] Coefficients, double[] LeverageFactor) Fit(
        List<Sample> samples,
        double[] weights,
        Design design,
        double[] residuals
    )
    {
        int size = samples[0].Responses.Length;
        var regression = new RidgeRegression(design.RidgeHours, size);
        foreach ((int row, Sample sample) in samples.Index())
        {
            regression.AddRow(sample.Design, sample.Responses, weights[row]);
        }

        double[] coefficients = regression.Solve();
        foreach ((int row, Sample sample) in samples.Index())
        {
            Span<double> residual = residuals.Row(row, size);
            Dense.CombineRows(coefficients, sample.Design.Columns, sample.Design.Values, residual);
            TensorPrimitives.Subtract(sample.Responses, residual, residual);
        }

        return (design.ByFeature(coefficients), regression.FactorOfLast(design.Features.HydraulicCount));
    }

    private sealed record Sample(int Hour, int HourOfDay, double Demand, SparseRow Design, double[] Responses)
    {
        public ResidualHour When(double weight) => new(Hour, HourOfDay, Demand, weight);
    }
}
