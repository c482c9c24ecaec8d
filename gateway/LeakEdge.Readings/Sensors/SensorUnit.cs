using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using LeakEdge.Input;

namespace LeakEdge.Readings.Sensors;

/// <summary>What it takes, besides a factor, to turn a reading into a gauge pressure or a flow.</summary>
internal enum UnitForm
{
    Plain,
    Absolute,
    AboveDatum,

    /// <summary>A bare volume, as files write it. A sensor list must say which of the next two it is.</summary>
    Volume,
    IntervalVolume,
    RunningTotal,
}

/// <summary>A unit that readings come in.</summary>
/// <param name="Symbol">The spelling that we write.</param>
/// <param name="ToSi">The factor to metres (of water, for a pressure), m³/s or m³.</param>
internal sealed partial record SensorUnit(string Symbol, double ToSi, params SensorKind[] Kinds)
{
    public const double PascalsPerMetreOfWater = 9806.65;

    private const int LongestSpelling = 32;

    // Each is exact by definition.
    private const double InchM = 0.0254;
    private const double FootM = 0.3048;
    private const double CubicFootM3 = 0.028316846592;
    private const double UsGallonM3 = 0.003785411784;
    private const double UkGallonM3 = 0.00454609;
    private const double PoundForceN = 4.4482216152605;
    private const double MercuryPaPerM = 133_322.387415;
    private const double DaySeconds = 86_400;

    // csharpier-ignore
    private static readonly (SensorUnit Unit, string Spellings)[] Known =
    [
        (Height("m", 1), "metre metres meter meters mh2o mwc mwg mca mce mws mwk mhd mhead metreshead"),
        (Height("cm", 0.01), "cmh2o cmwc"),
        (Height("mm", 0.001), "mmh2o mmwc"),
        (Height("ft", FootM), "feet foot fth2o ftwc"),
        (Height("in", InchM), "inch inches inh2o inwc"),
        (Force("bar", 1e5), "bars barg"),
        (Force("mbar", 100), "mbarg hpa"),
        (Force("psi", PoundForceN / (InchM * InchM)), "psig"),
        (Force("Pa", 1), ""),
        (Force("kPa", 1e3), "kpag"),
        (Force("MPa", 1e6), ""),
        (Force("kgf/cm2", 10 * PascalsPerMetreOfWater), "kg/cm2"),
        (Force("mmHg", MercuryPaPerM / 1000), "torr"),
        (Force("inHg", MercuryPaPerM * InchM), ""),
        (Flow("L/s", 0.001), "lps l/sec ls-1 lt/s litres/s liters/s litres/second liters/second"),
        (Flow("L/min", 0.001 / 60), "lpm"),
        (Flow("L/h", 0.001 / 3600), "lph l/hr"),
        (Flow("m3/s", 1), "cms m3/sec m3s-1"),
        (Flow("m3/min", 1.0 / 60), ""),
        (Flow("m3/h", 1.0 / 3600), "cmh m3/hr m3/hour m3h m3h-1 mc/h m3/u"),
        (Flow("m3/d", 1 / DaySeconds), "cmd m3/day"),
        (Flow("ML/d", 1000 / DaySeconds), "mld ml/day"),
        (Flow("gpm", UsGallonM3 / 60), "usgpm gal/min"),
        (Flow("igpm", UkGallonM3 / 60), "ukgpm"),
        (Flow("mgd", 1e6 * UsGallonM3 / DaySeconds), "usmgd"),
        (Flow("imgd", 1e6 * UkGallonM3 / DaySeconds), "ukmgd"),
        (Flow("cfs", CubicFootM3), "ft3/s"),
        (Flow("afd", 43_560 * CubicFootM3 / DaySeconds), ""),
        (Datum("mAOD", 1), "mod masl mamsl mmsl mahd mnap mngf mnn mnhn münn münhn müm mslm msnm mabovedatum"),
        (Datum("ftAOD", FootM), "ftasl ftamsl ftmsl ftnavd88 ftngvd29 ftabovedatum"),
        (Amount("m3", 1), "kl mc cubicmetres cubicmeters"),
        (Amount("L", 0.001), "litre litres liter liters ltr"),
        (Amount("ML", 1000), ""),
        (Amount("gal", UsGallonM3), "usgal gallons"),
        (Amount("igal", UkGallonM3), "ukgal"),
        (Amount("ft3", CubicFootM3), "cf cuft"),
    ];

    private static readonly Dictionary<string, SensorUnit> BySpelling = IndexSpellings();

    public UnitForm Form { get; private init; }

    /// <summary>What a reading of 0 is inside the program.</summary>
    public double ZeroSi { get; private init; }

    public bool IsVolume => Form is UnitForm.Volume or UnitForm.IntervalVolume or UnitForm.RunningTotal;

    /// <summary>For a unit such as m3/15min: the m³ of one reading of 1.</summary>
    private double? CountedM3 { get; init; }

    /// <summary>A unit that needs only its factor; else null. Case, spaces, brackets and superscripts do not matter.</summary>
    public static SensorUnit? Find(string text) => FindAny(text) is { Form: UnitForm.Plain } unit ? unit : null;

    /// <summary>Also finds volumes, absolute pressures and heads above datum.</summary>
    public static SensorUnit? FindAny(string text)
    {
        if (text.Length is 0 or > LongestSpelling)
        {
            return null;
        }

        string spelling = Spelling(text);
        return BySpelling.GetValueOrDefault(spelling) ?? FindAbsolute(spelling) ?? FindCounted(text, spelling);
    }

    /// <summary>The unit of a sensor's files, with the zero that its reference or elevation gives it.</summary>
    public static SensorUnit Of(Sensor sensor)
    {
        SensorUnit unit = FindAny(sensor.Unit)
            ?? throw new InputException(
                $"sensor {UserText.Quote(sensor.Id)} has the unknown unit {UserText.Quote(sensor.Unit)}"
            );
        if (unit.Form == UnitForm.AboveDatum)
        {
            double elevationM = sensor.ElevationM
                ?? throw new InputException(
                    $"sensor {UserText.Quote(sensor.Id)} reads in {unit.Symbol}, so its elevation is needed; give it in a column 'elevation' of the sensor list, or use a pack, which takes the model's"
                );
            unit = unit with { ZeroSi = -elevationM };
        }

        return sensor.Reference == PressureReference.Absolute
            ? unit with
            {
                Form = UnitForm.Absolute,
                ZeroSi = unit.ZeroSi - AirPressure.StandardM,
            }
            : unit;
    }

    /// <summary>The unit that results are shown in: m or L/s.</summary>
    public static SensorUnit ShownFor(SensorKind kind) => BySpelling[kind.IsFlowRate() ? "L/s" : "m"];

    public static IEnumerable<string> SymbolsFor(SensorKind kind) =>
        Known
            .Where(entry => entry.Unit.Kinds.Contains(kind) && !entry.Unit.IsVolume)
            .Select(entry => entry.Unit.Symbol);

    /// <summary>For a volume this gives m³; only a series of those gives a flow.</summary>
    public double InSi(double value) => (value * ToSi) + ZeroSi;

    public double FromSi(double valueSi) => (valueSi - ZeroSi) / ToSi;

    /// <summary>Whether a file that states a unit fits this one of the sensor list. It may say less: psi for psia, m3 for m3/15min.</summary>
    public bool Admits(SensorUnit stated)
    {
        static bool Same(double? a, double b) => a is { } known && Math.Abs((known / b) - 1) < 1e-9;
        if (stated.Form == UnitForm.Volume)
        {
            return Same(IsVolume ? ToSi : CountedM3, stated.ToSi);
        }

        bool saysLess = stated.Form == UnitForm.Plain && Form is UnitForm.Absolute or UnitForm.AboveDatum;
        return (stated.Form == Form || saysLess) && Kinds[0] == stated.Kinds[0] && Same(ToSi, stated.ToSi);
    }

    private static Dictionary<string, SensorUnit> IndexSpellings()
    {
        var units = new Dictionary<string, SensorUnit>(StringComparer.OrdinalIgnoreCase);
        foreach ((SensorUnit unit, string spellings) in Known)
        {
            units.Add(unit.Symbol, unit);
            Array.ForEach(spellings.Split(' ', StringSplitOptions.RemoveEmptyEntries), spelling =>
                units.Add(spelling, unit)
            );
        }

        return units;
    }

    private static string Spelling(string text)
    {
        const string Fancy = "³²₂¹⁻ℓ_";
        const string Plain = "3221-l/";
        var spelling = new StringBuilder();
        foreach (char character in text)
        {
            if (!char.IsWhiteSpace(character) && !"()[]{}^.·".Contains(character))
            {
                spelling.Append(Fancy.IndexOf(character) is >= 0 and int fancy ? Plain[fancy] : character);
            }
        }

        return spelling.ToString();
    }

    /// <summary>psia, bar(a), kPa abs.</summary>
    private static SensorUnit? FindAbsolute(string spelling)
    {
        foreach (string ending in (string[])["absolute", "abs", "a"])
        {
            bool hasEnding = spelling.EndsWith(ending, StringComparison.OrdinalIgnoreCase);
            SensorUnit? unit = hasEnding
                ? BySpelling.GetValueOrDefault(spelling[..^ending.Length].TrimEnd(',', '/', '-'))
                : null;
            bool takesEnding = ending.Length > 1 || unit?.Symbol is "psi" or "bar" or "mbar" or "kPa" or "MPa";
            if (unit is { Form: UnitForm.Plain } && unit.Kinds.Contains(SensorKind.Pressure) && takesEnding)
            {
                return unit with { Symbol = unit.Symbol + " abs", Form = UnitForm.Absolute };
            }
        }

        return null;
    }

    /// <summary>m3/15min, L/interval, m3 total, and with a pulse's worth in front: 10 L total.</summary>
    private static SensorUnit? FindCounted(string text, string spelling)
    {
        // The spelling has lost its points, and 0.1 m3 must not become 1 m3.
        if (Counted().Match(spelling) is not { Success: true } match || Fraction().IsMatch(text))
        {
            return null;
        }

        if (BySpelling.GetValueOrDefault(match.Groups["volume"].Value) is not { Form: UnitForm.Volume } volume)
        {
            return null;
        }

        int Count(string group) =>
            match.Groups[group].Success ? int.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture) : 1;
        string symbol = Count("times") == 1 ? volume.Symbol : $"{Count("times")} {volume.Symbol}";
        double m3 = Count("times") * volume.ToSi;
        if (!match.Groups["period"].Success)
        {
            bool isTotal = match.Groups["total"].Success;
            return volume with
            {
                Symbol = symbol + (isTotal ? " total" : "/interval"),
                ToSi = m3,
                Form = isTotal ? UnitForm.RunningTotal : UnitForm.IntervalVolume,
            };
        }

        (string period, int seconds) = char.ToLowerInvariant(match.Groups["period"].Value[0]) switch
        {
            's' => ("s", 1),
            'm' => ("min", 60),
            'h' => ("h", 3600),
            _ => ("d", 86_400),
        };
        string count = Count("periods") == 1 ? "" : $"{Count("periods")}";
        return new SensorUnit($"{symbol}/{count}{period}", m3 / Count("periods") / seconds, volume.Kinds)
        {
            CountedM3 = m3,
        };
    }

    private static SensorUnit Height(string symbol, double metres) =>
        new(symbol, metres, SensorKind.Pressure, SensorKind.Level, SensorKind.Barometer);

    // Tank levels are often read by a pressure transducer on the floor.
    private static SensorUnit Force(string symbol, double pascals) =>
        new(symbol, pascals / PascalsPerMetreOfWater, SensorKind.Pressure, SensorKind.Level, SensorKind.Barometer);

    private static SensorUnit Datum(string symbol, double metres) =>
        new(symbol, metres, SensorKind.Pressure, SensorKind.Level) { Form = UnitForm.AboveDatum };

    private static SensorUnit Flow(string symbol, double m3s) => new(symbol, m3s, SensorKind.Flow, SensorKind.Customer);

    private static SensorUnit Amount(string symbol, double m3) =>
        new(symbol, m3, SensorKind.Flow, SensorKind.Customer) { Form = UnitForm.Volume };

    [GeneratedRegex(
        @"^(?<times>[1-9][0-9]{0,4})?(?<volume>[a-z]+?3?)((?<total>total|cumulative)|(/|per)(interval|(?<periods>[1-9][0-9]{0,3})?(?<period>s|sec|seconds?|min|mins|minutes?|h|hrs?|hours?|d|days?)))$",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Counted();

    [GeneratedRegex(@"\.[0-9]")]
    private static partial Regex Fraction();
}
