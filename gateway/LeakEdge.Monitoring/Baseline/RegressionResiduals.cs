// The two series that are searched for changes. The responses are taken given the inflow, so by the chain rule of
// probability their evidence and the inflow's simply add.
//
//     modes  = W·(y − Θᵀφ)                     weighed by 1 / (1 + c·leverage), which falls in a state never seen
//     inflow = (q − profile) / (unit · mean)

using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Baseline;

/// <summary>Works out each hour of the history under one learned model, and writes it into the filters' series.</summary>
internal sealed class RegressionResiduals
{
    /// <summary>The inflow's series is in this share of the mean inflow, which makes its noise about 1.</summary>
    private const double InflowUnit = 0.05;

    /// <summary>c.</summary>
    private const double LeverageCost = 4;

    /// <summary>Of the mean inflow: more than this adds no more to the noise that goes with demand.</summary>
    private const double MostDemandShare = 3;

    /// <summary>A pump's duty up to this is its meter's zero.</summary>
    private const double IdleDuty = 0.02;

    /// <summary>With this much more, it ran for the whole hour.</summary>
    private const double DutySpan = 0.9;

    private readonly SiteContext _site;
    private readonly LearnedModel _model;
    private readonly Features _features;
    private readonly CorrectedHour _hour;
    private readonly int _size;

    /// <summary>Row by response: y − Θᵀφ.</summary>
    private readonly double[] _raw;

    private HourCorrector _corrector;

    /// <param name="spare">An earlier instance that is no longer needed, whose large arrays may be taken over.</param>
    public RegressionResiduals(SiteContext site, LearnedModel model, Findings findings, RegressionResiduals? spare)
    {
        _site = site;
        _model = model;
        _features = new Features(Layout);
        _hour = new CorrectedHour(site.Pack);
        _size = Layout.Responses.Length;
        _corrector = new HourCorrector(site, Layout, findings);

        RegressionResiduals? sameSize = spare?._size == _size ? spare : null;
        _raw = sameSize?._raw ?? new double[History.Capacity * _size];
        Responses = sameSize?.Responses ?? new ModeSeries(_size, History.Capacity);
        Responses.Directions = Dense.Transpose(model.Rotation, _size);
        Inflow = spare?.Inflow ?? new ModeSeries(1, History.Capacity);
    }

    public ModeSeries Responses { get; }

    public ModeSeries Inflow { get; }

    /// <summary>The hours that the series hold. The first is in row 0.</summary>
    public HourRange Written { get; private set; }

    public double InflowUnitM3s => InflowUnit * Layout.MeanInflowM3s;

    private ChannelLayout Layout => _model.Layout;

    /// <summary>These are taken off the hours that are written from now on.</summary>
    public void Use(Findings findings) => _corrector = new HourCorrector(_site, Layout, findings);

    /// <summary>By response: what is left of an hour; NaN where missing.</summary>
    public ReadOnlySpan<double> RawAt(int hour) => _raw.Row(hour - Written.From, _size);

    /// <summary>The metered inflow of an hour, with the known causes taken off; NaN if it is not known.</summary>
    public double InflowAt(int hour) =>
        Layout.InflowIsMetered && _corrector.Correct(hour, _hour) ? _hour.InflowM3s : double.NaN;

    /// <summary>Fills in what is left of an hour's responses, and returns the regression's leverage.</summary>
    public double Residual(CorrectedHour hour, Span<double> residual)
    {
        Span<double> features = stackalloc double[_features.Count];
        _features.Evaluate(hour, features);
        if (residual.IsEmpty)
        {
            return 0;
        }

        Dense.MultiplyTransposed(_model.Coefficients, features, residual);
        for (int response = 0; response < residual.Length; response++)
        {
            residual[response] = hour.Channels[Layout.Responses[response]] - residual[response];
        }

        Span<double> hydraulic = features[.._features.HydraulicCount];
        Dense.SolveLower(_model.LeverageFactor, hydraulic);
        return Dense.Dot(hydraulic, hydraulic);
    }

    /// <summary>Writes the history from this hour on. The hours of a passing draw count as missing.</summary>
    public void Write(int fromHour, IReadOnlyList<Cause> causes)
    {
        Written = new HourRange(_site.History.First, _site.History.End);
        Cause[] passing = [.. causes.Where(cause => IsPassingDraw(cause) && cause.End > fromHour)];
        for (int hour = fromHour; hour < Written.To; hour++)
        {
            int row = hour - Written.From;
            bool isKnown = _corrector.Correct(hour, _hour);
            foreach (Cause cause in passing)
            {
                isKnown &= !cause.IsActiveAt(hour);
            }

            var empty = new HourLoads { HourOfDay = _hour.HourOfWeek % Hours.Day };
            Responses.Loads[row] = empty;
            Inflow.Loads[row] = empty;
            _raw.Row(row, _size).Fill(double.NaN);
            if (isKnown)
            {
                WriteLoads(ref Responses.Loads[row]);
                WriteResponses(row);
                WriteInflow(row);
            }
        }
    }

    /// <summary>A sensor's glitch spoils only that sensor, which the reader leaves out.</summary>
    private static bool IsPassingDraw(Cause cause) =>
        cause is { Exclusion: Exclusion.Passing, Kind: not CauseKind.SensorOffset };

    private void WriteLoads(ref HourLoads loads)
    {
        int points = _hour.PointWeights.Length;
        loads.Shape1 = Dense.Dot(_model.Shapes.Row(1, points), _hour.PointWeights);
        loads.Shape2 = Dense.Dot(_model.Shapes.Row(2, points), _hour.PointWeights);
        loads.Shape3 = Dense.Dot(_model.Shapes.Row(3, points), _hour.PointWeights);
        loads.Demand = Dense.Square(Math.Clamp(_hour.InflowM3s / Layout.MeanInflowM3s, 0, MostDemandShare));
        for (int pump = 0; pump < Layout.Pumps.Length; pump++)
        {
            double duty = Math.Clamp((_features.PumpDuty(pump, _hour.Channels) - IdleDuty) / DutySpan, 0, 1);
            loads.PumpDuty += duty;
            loads.Switching += 4 * duty * (1 - duty);
        }
    }

    private void WriteResponses(int row)
    {
        double leverage = Residual(_hour, _raw.Row(row, _size));
        Span<double> residual = stackalloc double[_size];
        List<int>? missing = null;
        for (int response = 0; response < _size; response++)
        {
            residual[response] = Held(row, response);
            if (double.IsNaN(residual[response]))
            {
                residual[response] = 0;
                (missing ??= []).Add(response);
            }
        }

        bool isFresh = _raw.Row(row, _size).ContainsAnyExcept(double.NaN);
        bool hasHalf = 2 * (missing?.Count ?? 0) <= _size;
        bool isUsable = isFresh && hasHalf && !_site.IsAnyTankEmpty(_hour.Hour, Layout);
        Responses.Loads[row].Weight = isUsable ? 1 / (1 + (LeverageCost * leverage)) : 0;
        Responses.Missing[row] = missing?.ToArray();
        Dense.MultiplyTransposed(Responses.Directions, residual, Lanes.Of(Responses[row])[.._size]);
    }

    private void WriteInflow(int row)
    {
        double usual = Layout.InflowProfileM3s[_hour.HourOfWeek];
        ref HourLoads loads = ref Inflow.Loads[row];
        loads.Demand = usual / Layout.MeanInflowM3s;
        loads.Shape1 = _features.Standardised(usual);
        loads.Weight = Layout.InflowIsMetered ? 1 : 0;
        loads.PumpDuty = Responses.Loads[row].PumpDuty;
        loads.Switching = Responses.Loads[row].Switching;
        Lanes.Of(Inflow[row])[0] = (_hour.InflowM3s - usual) / InflowUnitM3s;
    }

    /// <summary>A sensor that is read every few hours keeps its last residual until the next.</summary>
    private double Held(int row, int response)
    {
        double value = _raw[(row * _size) + response];
        if (double.IsNaN(value) && Layout.Sparse.Contains(Layout.Responses[response]))
        {
            int oldest = Math.Max(0, row + 1 - History.LongestStepHours);
            for (int earlier = row - 1; double.IsNaN(value) && earlier >= oldest; earlier--)
            {
                value = _raw[(earlier * _size) + response];
            }
        }

        return value;
    }
}
