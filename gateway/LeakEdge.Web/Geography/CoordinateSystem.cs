using System.Globalization;
using System.Text.RegularExpressions;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using ProjNet.CoordinateSystems;
using ProjNet.CoordinateSystems.Transformations;

namespace LeakEdge.Web.Geography;

/// <summary>
/// What a model's coordinates are, and how they become longitudes and latitudes. Any thread may use it.
/// </summary>
internal sealed partial class CoordinateSystem
{
    private const int MaximumFileBytes = 16 * 1024;
    private const string HowToGiveFile = "give the .prj file of a shapefile in that system instead";

    private static readonly (string Esri, string ProjNet)[] EsriNames =
    [
        ("Double_Stereographic", "Oblique_Stereographic"),
        ("Gauss_Kruger", "Transverse_Mercator"),
        ("Mercator_Auxiliary_Sphere", "Popular Visualisation Pseudo-Mercator"),
    ];

    private readonly MathTransform _transform;
    private readonly bool _isGeographic;
    private readonly Lock _lock = new();

    private CoordinateSystem(string name, string wellKnownText)
    {
        Name = name;
        foreach (var (esri, projNet) in EsriNames)
        {
            wellKnownText = wellKnownText.Replace($"[\"{esri}\"]", $"[\"{projNet}\"]", StringComparison.Ordinal);
        }

        var system = new CoordinateSystemFactory().CreateFromWkt(wellKnownText);
        _isGeographic = system is GeographicCoordinateSystem;
        GeographicCoordinateSystem geographic = (system as ProjectedCoordinateSystem)?.GeographicCoordinateSystem
            ?? (GeographicCoordinateSystem)system;
        HorizontalDatum datum = geographic.HorizontalDatum;
        datum.Wgs84Parameters ??= EpsgCodes.ShiftOf(datum.Name);
        bool hasOtherEllipsoid = Math.Abs(datum.Ellipsoid.SemiMajorAxis - Ellipsoid.WGS84.SemiMajorAxis) > 1;
        if (datum.Wgs84Parameters is null && hasOtherEllipsoid)
        {
            Warning =
                $"{name} does not say how its datum {UserText.Quote(datum.Name)} lies to WGS 84 (it has no TOWGS84), "
                + "so positions may be out by some hundreds of metres";
        }

        MetresPerUnit = (system as ProjectedCoordinateSystem)?.LinearUnit.MetersPerUnit
            ?? (geographic.AngularUnit.RadiansPerUnit * datum.Ellipsoid.SemiMajorAxis);
        _transform = new CoordinateTransformationFactory()
            .CreateFromCoordinateSystems(system, GeographicCoordinateSystem.WGS84)
            .MathTransform;
    }

    public string Name { get; }

    public double MetresPerUnit { get; }

    public string? Warning { get; }

    /// <param name="name">An EPSG code, or the path of a .prj file.</param>
    /// <param name="folder">Where a relative path starts.</param>
    public static CoordinateSystem Find(string name, string folder)
    {
        if (Code().Match(name) is { Success: true } match)
        {
            int code = int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture);
            return EpsgCodes.WellKnownText(code) is { } builtIn
                ? new CoordinateSystem($"EPSG:{code}", builtIn)
                : throw new InputException($"EPSG:{code} is not built in; {HowToGiveFile}");
        }

        string path = Path.Combine(folder, name);
        if (!File.Exists(path))
        {
            throw new InputException(
                $"{UserText.Quote(name)} is neither a code such as EPSG:27700 nor a .prj file that exists"
            );
        }

        string text = TextFile.ReadAll(path, MaximumFileBytes).Trim();
        try
        {
            return text.Count('[') == text.Count(']') && text.Count('"') % 2 == 0 && FirstVersion().IsMatch(text)
                ? new CoordinateSystem(Path.GetFileName(name), text)
                : throw new ArgumentException("it must be whole, and begin with PROJCS or GEOGCS");
        }
        catch (Exception problem) when (problem is not OutOfMemoryException)
        {
            // ProjNET meets a part that is missing with whatever exception happens to arise.
            throw new InputException(
                path,
                $"this is no coordinate system that LeakEdge can use: {(problem.InnerException ?? problem).Message.TrimEnd('.')}"
            );
        }
    }

    /// <summary>
    /// Longitude as X and latitude as Y, in degrees. Not a number for a point that the projection cannot take.
    /// </summary>
    public MapPoint ToWgs84(MapPoint point)
    {
        // Angles beyond their range would wrap round to some other place.
        if (_isGeographic && (Math.Abs(point.X) > 180 || Math.Abs(point.Y) > 90))
        {
            return new MapPoint(double.NaN, double.NaN);
        }

        lock (_lock)
        {
            try
            {
                (double longitude, double latitude) = _transform.Transform(point.X, point.Y);
                return new MapPoint(longitude, latitude);
            }
            catch (Exception problem)
                when (problem is ArgumentException or InvalidOperationException or ArithmeticException)
            {
                return new MapPoint(double.NaN, double.NaN);
            }
        }
    }

    [GeneratedRegex(@"^\s*(?:EPSG\s*:?\s*)?([0-9]{4,6})\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex Code();

    [GeneratedRegex(@"^(PROJCS|GEOGCS)\s*\[.*\]$", RegexOptions.Singleline)]
    private static partial Regex FirstVersion();
}
