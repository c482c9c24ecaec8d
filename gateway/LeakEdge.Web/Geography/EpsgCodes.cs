using System.Globalization;
using ProjNet.CoordinateSystems;

namespace LeakEdge.Web.Geography;

/// <summary>
/// The grids that most water models are drawn in, by EPSG code. For any other, the user gives its .prj file.
/// </summary>
internal static class EpsgCodes
{
    /// <summary>Also stands for ETRS89, NAD83, GDA and their like, which lie within two metres of WGS 84.</summary>
    private static readonly Datum Modern = new([], 6378137, 298.257222101, new Helmert(0, 0, 0));

    private static readonly Datum Britain = new(
        ["OSGB1936", "OrdnanceSurveyofGreatBritain1936"],
        6377563.396,
        299.3249646,
        new Helmert(446.448, -125.157, 542.06, 0.15, 0.247, 0.842, -20.489)
    );
    private static readonly Datum Ireland = new(
        ["TM65", "TM75", "GeodeticDatumof1965"],
        6377340.189,
        299.3249646,
        new Helmert(482.5, -130.6, 564.6, -1.042, -0.214, -0.631, 8.15)
    );
    private static readonly Datum Netherlands = new(
        ["Amersfoort"],
        6377397.155,
        299.1528128,
        new Helmert(565.4171, 50.3319, 465.5524, -0.398957, 0.343988, -1.8774, 4.0725)
    );
    private static readonly Datum Germany = new(
        ["DeutschesHauptdreiecksnetz"],
        6377397.155,
        299.1528128,
        new Helmert(598.1, 73.7, 418.2, 0.202, 0.045, -2.455, 6.7)
    );
    private static readonly Datum Italy = new(
        ["MonteMario"],
        6378388,
        297,
        new Helmert(-104.1, -49.1, -9.9, 0.971, -2.917, 0.714, -11.68)
    );
    private static readonly Datum Europe1950 = new(
        ["European1950", "EuropeanDatum1950"],
        6378388,
        297,
        new Helmert(-87, -98, -121)
    );
    private static readonly Datum Greece = new(
        ["GGRS1987", "GreekGeodeticReferenceSystem1987"],
        6378137,
        298.257222101,
        new Helmert(-199.87, 74.79, 246.62)
    );

    /// <summary>Null if the code is not known here.</summary>
    public static string? WellKnownText(int code) =>
        code switch
        {
            4326 or 4258 or 4269 => Geographic(Modern),
            (>= 32601 and <= 32660) or (>= 25828 and <= 25838) or (>= 26901 and <= 26923) => Utm(
                Modern,
                code % 100,
                isSouth: false
            ),
            (>= 32701 and <= 32760) or (>= 28348 and <= 28358) or (>= 7846 and <= 7859) => Utm(
                Modern,
                code % 100,
                isSouth: true
            ),
            >= 31977 and <= 31985 => Utm(Modern, code - 31960, isSouth: true),
            >= 23028 and <= 23038 => Utm(Europe1950, code % 100, isSouth: false),
            >= 31466 and <= 31469 => Grid(Germany, 0, 3 * (code - 31464), 1, ((code - 31464) * 1e6) + 500_000, 0),
            27700 => Grid(Britain, 49, -2, 0.9996012717, 400_000, -100_000),
            29902 or 29903 => Grid(Ireland, 53.5, -8, 1.000035, 200_000, 250_000),
            2157 => Grid(Modern, 53.5, -8, 0.99982, 600_000, 750_000),
            28992 => Grid(
                Netherlands,
                52.1561605555556,
                5.38763888888889,
                0.9999079,
                155_000,
                463_000,
                "Oblique_Stereographic"
            ),
            3003 => Grid(Italy, 0, 9, 0.9996, 1_500_000, 0),
            3004 => Grid(Italy, 0, 15, 0.9996, 2_520_000, 0),
            2100 => Grid(Greece, 0, 24, 0.9996, 500_000, 0),
            2180 => Grid(Modern, 0, 19, 0.9993, 500_000, -5_300_000),
            2193 => Grid(Modern, 0, 173, 0.9996, 1_600_000, 10_000_000),
            3006 => Utm(Modern, 33, isSouth: false),
            3067 => Utm(Modern, 35, isSouth: false),
            3763 => Grid(Modern, 39.6682583333333, -8.13310833333333, 1, 0, 0),
            2154 => Grid(
                Modern,
                46.5,
                3,
                1,
                700_000,
                6_600_000,
                "Lambert_Conformal_Conic_2SP",
                """PARAMETER["standard_parallel_1",49],PARAMETER["standard_parallel_2",44],"""
            ),
            3857 => Grid(Modern, 0, 0, 1, 0, 0, "Popular Visualisation Pseudo-Mercator"),
            _ => null,
        };

    /// <summary>The shift to WGS 84 of a datum that a .prj file only names; null if it is not known here.</summary>
    public static Wgs84ConversionInfo? ShiftOf(string datumName)
    {
        string bare = datumName.StartsWith("D_", StringComparison.Ordinal) ? datumName[2..] : datumName;
        string name = string.Concat(bare.Where(char.IsLetterOrDigit));
        Datum[] known = [Britain, Ireland, Netherlands, Germany, Italy, Europe1950, Greece];
        Datum? datum = Array.Find(known, each => each.Names.Contains(name, StringComparer.OrdinalIgnoreCase));
        return datum?.Shift is var (x, y, z, aboutX, aboutY, aboutZ, scalePpm)
            ? new Wgs84ConversionInfo(x, y, z, aboutX, aboutY, aboutZ, scalePpm)
            : null;
    }

    private static string Geographic(Datum datum) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"""GEOGCS["base",DATUM["{datum.Names.FirstOrDefault() ?? "WGS_1984"}",SPHEROID["ellipsoid",{datum.RadiusM},{datum.InverseFlattening}]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]"""
        );

    private static string Utm(Datum datum, int zone, bool isSouth) =>
        Grid(datum, 0, (6 * zone) - 183, 0.9996, 500_000, isSouth ? 10_000_000 : 0);

    private static string Grid(
        Datum datum,
        double latitude,
        double longitude,
        double scale,
        double eastingM,
        double northingM,
        string projection = "Transverse_Mercator",
        string more = ""
    ) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"""
            PROJCS["grid",{Geographic(
                datum
            )},PROJECTION["{projection}"],{more}PARAMETER["latitude_of_origin",{latitude}],PARAMETER["central_meridian",{longitude}],
            PARAMETER["scale_factor",{scale}],PARAMETER["false_easting",{eastingM}],PARAMETER["false_northing",{northingM}],UNIT["metre",1]]
            """
        );

    /// <param name="Names">As .prj files spell it, less their punctuation.</param>
    private sealed record Datum(string[] Names, double RadiusM, double InverseFlattening, Helmert Shift);

    /// <summary>
    /// A datum's shift to WGS 84, in the position vector convention. The rotations are in arc seconds.
    /// </summary>
    private sealed record Helmert(
        double XM,
        double YM,
        double ZM,
        double AboutX = 0,
        double AboutY = 0,
        double AboutZ = 0,
        double ScalePpm = 0
    );
}
