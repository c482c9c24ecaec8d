using LeakEdge.Readings.Sensors;
using UnitsNet;

namespace LeakEdge.Analysis.Tests.Readings;

public class UnitFactorTests
{
    /// <summary>UnitsNet gives some of its factors to six digits.</summary>
    private const double Tolerance = 1e-5;

    [Fact]
    public void Every_factor_is_that_of_UnitsNet()
    {
        var factors = new Dictionary<string, double>
        {
            ["m"] = Length.FromMeters(1).Meters,
            ["cm"] = Length.FromCentimeters(1).Meters,
            ["mm"] = Length.FromMillimeters(1).Meters,
            ["ft"] = Length.FromFeet(1).Meters,
            ["in"] = Length.FromInches(1).Meters,
            ["bar"] = Pressure.FromBars(1).Pascals / SensorUnit.PascalsPerMetreOfWater,
            ["mbar"] = Pressure.FromMillibars(1).Pascals / SensorUnit.PascalsPerMetreOfWater,
            ["psi"] = Pressure.FromPoundsForcePerSquareInch(1).Pascals / SensorUnit.PascalsPerMetreOfWater,
            ["Pa"] = Pressure.FromPascals(1).Pascals / SensorUnit.PascalsPerMetreOfWater,
            ["kPa"] = Pressure.FromKilopascals(1).Pascals / SensorUnit.PascalsPerMetreOfWater,
            ["MPa"] = Pressure.FromMegapascals(1).Pascals / SensorUnit.PascalsPerMetreOfWater,
            ["kgf/cm2"] = Pressure.FromKilogramsForcePerSquareCentimeter(1).Pascals / SensorUnit.PascalsPerMetreOfWater,
            ["mmHg"] = Pressure.FromMillimetersOfMercury(1).Pascals / SensorUnit.PascalsPerMetreOfWater,
            ["inHg"] = Pressure.FromInchesOfMercury(1).Pascals / SensorUnit.PascalsPerMetreOfWater,
            ["L/s"] = VolumeFlow.FromLitersPerSecond(1).CubicMetersPerSecond,
            ["L/min"] = VolumeFlow.FromLitersPerMinute(1).CubicMetersPerSecond,
            ["L/h"] = VolumeFlow.FromLitersPerHour(1).CubicMetersPerSecond,
            ["m3/s"] = VolumeFlow.FromCubicMetersPerSecond(1).CubicMetersPerSecond,
            ["m3/min"] = VolumeFlow.FromCubicMetersPerMinute(1).CubicMetersPerSecond,
            ["m3/h"] = VolumeFlow.FromCubicMetersPerHour(1).CubicMetersPerSecond,
            ["m3/d"] = VolumeFlow.FromCubicMetersPerDay(1).CubicMetersPerSecond,
            ["ML/d"] = VolumeFlow.FromMegalitersPerDay(1).CubicMetersPerSecond,
            ["gpm"] = VolumeFlow.FromUsGallonsPerMinute(1).CubicMetersPerSecond,
            ["igpm"] = VolumeFlow.FromUkGallonsPerMinute(1).CubicMetersPerSecond,
            ["mgd"] = VolumeFlow.FromUsGallonsPerDay(1e6).CubicMetersPerSecond,
            ["imgd"] = VolumeFlow.FromUkGallonsPerDay(1e6).CubicMetersPerSecond,
            ["cfs"] = VolumeFlow.FromCubicFeetPerSecond(1).CubicMetersPerSecond,
            ["afd"] = VolumeFlow.FromAcreFeetPerDay(1).CubicMetersPerSecond,
        };

        Assert.All(factors, factor => Assert.Equal(1, SensorUnit.Find(factor.Key)!.ToSi / factor.Value, Tolerance));
    }
}
