using System.Text;
using UnitsNet;

namespace LeakEdge.Analysis.Readings;

/// <summary>A unit that readings come in.</summary>
/// <param name="Symbol">The spelling that we write.</param>
/// <param name="ToSi">The factor to metres (of water, for a pressure) or m³/s.</param>
internal sealed record SensorUnit(string Symbol, double ToSi, params SensorKind[] Kinds)
{
    public const double PascalsPerMetreOfWater = 9806.65;

    private static readonly (SensorUnit Unit, string Spellings)[] Known =
    [
        (
            Height("m", Length.FromMeters(1)),
            "metre metres meter meters mh2o mwc mwg mca mce mws mwk mhd mhead metreshead"
        ),
        (Height("cm", Length.FromCentimeters(1)), "cmh2o cmwc"),
        (Height("mm", Length.FromMillimeters(1)), "mmh2o mmwc"),
        (Height("ft", Length.FromFeet(1)), "feet foot fth2o ftwc"),
        (Height("in", Length.FromInches(1)), "inch inches inh2o inwc"),
        (Force("bar", Pressure.FromBars(1)), "bars barg"),
        (Force("mbar", Pressure.FromMillibars(1)), "mbarg hpa"),
        (Force("psi", Pressure.FromPoundsForcePerSquareInch(1)), "psig"),
        (Force("Pa", Pressure.FromPascals(1)), ""),
        (Force("kPa", Pressure.FromKilopascals(1)), "kpag"),
        (Force("MPa", Pressure.FromMegapascals(1)), ""),
        (Force("kgf/cm2", Pressure.FromKilogramsForcePerSquareCentimeter(1)), "kg/cm2"),
        (
            Flow("L/s", VolumeFlow.FromLitersPerSecond(1)),
            "lps l/sec ls-1 lt/s litres/s liters/s litres/second liters/second"
        ),
        (Flow("L/min", VolumeFlow.FromLitersPerMinute(1)), "lpm"),
        (Flow("L/h", VolumeFlow.FromLitersPerHour(1)), "lph l/hr"),
        (Flow("m3/s", VolumeFlow.FromCubicMetersPerSecond(1)), "cms m3/sec m3s-1"),
        (Flow("m3/min", VolumeFlow.FromCubicMetersPerMinute(1)), ""),
        (Flow("m3/h", VolumeFlow.FromCubicMetersPerHour(1)), "cmh m3/hr m3/hour m3h m3h-1 mc/h m3/u"),
        (Flow("m3/d", VolumeFlow.FromCubicMetersPerDay(1)), "cmd m3/day"),
        (Flow("ML/d", VolumeFlow.FromMegalitersPerDay(1)), "mld ml/day"),
        (Flow("gpm", VolumeFlow.FromUsGallonsPerMinute(1)), "usgpm gal/min"),
        (Flow("igpm", VolumeFlow.FromUkGallonsPerMinute(1)), "ukgpm"),
        (Flow("mgd", VolumeFlow.FromUsGallonsPerDay(1e6)), "usmgd"),
        (Flow("imgd", VolumeFlow.FromUkGallonsPerDay(1e6)), "ukmgd"),
        (Flow("cfs", VolumeFlow.FromCubicFeetPerSecond(1)), "ft3/s"),
        (Flow("afd", VolumeFlow.FromAcreFeetPerDay(1)), ""),
    ];

    private static readonly Dictionary<string, SensorUnit> BySpelling = Known
        .SelectMany(
            entry => entry.Spellings.Split(' ', StringSplitOptions.RemoveEmptyEntries).Append(entry.Unit.Symbol),
            (entry, spelling) => (spelling, entry.Unit)
        )
        .ToDictionary(StringComparer.OrdinalIgnoreCase);

    /// <summary>What a reading of 0 is inside the program.</summary>
    public double ZeroSi { get; private init; }

    /// <summary>Null if the text is no unit that we know. Case, spaces, brackets and superscripts do not matter.</summary>
    public static SensorUnit? Find(string text)
    {
        if (text.Length > 24)
        {
            return null;
        }

        var spelling = new StringBuilder();
        foreach (
            char character in text.Where(character => !char.IsWhiteSpace(character) && !"()[]{}^.·".Contains(character))
        )
        {
            spelling.Append(
                character switch
                {
                    '³' => '3',
                    '²' or '₂' => '2',
                    '¹' => '1',
                    '⁻' => '-',
                    'ℓ' => 'l',
                    '_' => '/',
                    _ => character,
                }
            );
        }

        return BySpelling.GetValueOrDefault(spelling.ToString());
    }

    /// <summary>The unit of a sensor's files, with the zero that its reference gives it.</summary>
    public static SensorUnit Of(Sensor sensor)
    {
        SensorUnit unit = Find(sensor.Unit)
            ?? throw new Input.InputException(
                $"sensor {Input.UserText.Quote(sensor.Id)} has the unknown unit {Input.UserText.Quote(sensor.Unit)}"
            );
        return sensor.Reference == PressureReference.Absolute ? unit with { ZeroSi = -AirPressure.StandardM } : unit;
    }

    public double InSi(double value) => (value * ToSi) + ZeroSi;

    public double FromSi(double valueSi) => (valueSi - ZeroSi) / ToSi;

    /// <summary>The unit that results are shown in: m or L/s.</summary>
    public static SensorUnit ShownFor(SensorKind kind) => BySpelling[kind.IsFlowRate() ? "L/s" : "m"];

    public static IEnumerable<string> SymbolsFor(SensorKind kind) =>
        Known.Where(entry => entry.Unit.Kinds.Contains(kind)).Select(entry => entry.Unit.Symbol);

    private static SensorUnit Height(string symbol, Length one) =>
        new(symbol, one.Meters, SensorKind.Pressure, SensorKind.Level, SensorKind.Barometer);

    // Tank levels are often read by a pressure transducer on the floor.
    private static SensorUnit Force(string symbol, Pressure one) =>
        new(symbol, one.Pascals / PascalsPerMetreOfWater, SensorKind.Pressure, SensorKind.Level, SensorKind.Barometer);

    private static SensorUnit Flow(string symbol, VolumeFlow one) =>
        new(symbol, one.CubicMetersPerSecond, SensorKind.Flow, SensorKind.Customer);
}
