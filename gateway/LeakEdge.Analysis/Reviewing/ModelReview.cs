using System.Runtime.CompilerServices;
using LeakEdge.Analysis.Calibration;
using LeakEdge.Analysis.Calibration.Searching;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Packs.Building;
using LeakEdge.Readings.Sensors;
using NodaTime;

namespace LeakEdge.Analysis.Reviewing;

/// <param name="From">The first hour that was used.</param>
/// <param name="MendedPack">Null unless the corrected model is to be taken into use.</param>
internal sealed record ReviewResult(DateTimeOffset From, CalibrationResult Calibration, SitePack? MendedPack);

/// <summary>One calibration of the engineer's model on quiet weeks. It takes seconds and shares nothing that changes, so any thread may run it.</summary>
/// <param name="inUse">The pack that the corrected model has to beat.</param>
/// <param name="leastGain">See <see cref="HeldOutMisfit.Gain"/>. Infinite if the model is not to be mended.</param>
internal sealed class ModelReview(
    SitePack pack,
    SitePack inUse,
    HourlyReadings quiet,
    DateTimeZone timeZone,
    double leastGain
)
{
    /// <summary>
    /// A fit that bends the friction far beyond its usual error, and still leaves most of the misfit, has imitated something
    /// that the model lacks. Its pressures are better and its signatures worse, so it must gain this much more for each
    /// step of <see cref="CalibrationResult.ErrorFactor"/> beyond 1.
    /// </summary>
    private const double GainPerErrorFactor = 0.15;

    /// <summary>A gateway loads its monitor again for each late reading, and must not build the same pack each time.</summary>
    private static readonly ConditionalWeakTable<SitePack, SitePack> LastMended = [];

    private readonly Lazy<ReviewResult?> _result = new(() =>
    {
        GiveMemoryBack();
        ReviewResult? result = Calibrate(pack, inUse, quiet, timeZone, leastGain);
        GiveMemoryBack();
        return result;
    });

    public bool HasRun => _result.IsValueCreated;

    /// <summary>Does the work the first time. Null if the readings or the model do not allow a fit.</summary>
    public ReviewResult? Run() => _result.Value;

    /// <summary>The engineer's pack with another model.</summary>
    public static SitePack Rebuild(SitePack pack, string modelText)
    {
        if (!LastMended.TryGetValue(pack, out SitePack? mended) || mended.ModelText != modelText)
        {
            GiveMemoryBack();
            mended = PackBuilder.Build(modelText, pack.Plan.ModelName, pack.Sensors);
            LastMended.AddOrUpdate(pack, mended);
        }

        return mended;
    }

    /// <summary>The monitor, the fit and the building of a pack each leave tens of megabytes behind, which must not add up.</summary>
    private static void GiveMemoryBack() =>
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

    private static bool IsWorthANewPack(CalibrationResult result, SitePack inUse, double leastGain)
    {
        double forBentFriction = GainPerErrorFactor * (result.ErrorFactor - 1);
        double neededGain = forBentFriction + (FindsNewShutLink(result, inUse) ? 0 : leastGain);
        return double.IsFinite(leastGain) && result.Misfit.IsBetter && result.Misfit.Gain >= neededGain;
    }

    /// <summary>A shut main may hardly move the usual pressures, and yet move every leak's signature near it.</summary>
    private static bool FindsNewShutLink(CalibrationResult result, SitePack inUse)
    {
        IEnumerable<Finding> shut = result.Findings.Where(finding => finding.Kind == FindingKind.Shut);
        return shut.Any(finding => !IsShut(finding.Element) && !finding.Alternatives.Any(IsShut));

        bool IsShut(string link) =>
            inUse.Network.Links[inUse.Network.FindLink(link)].InitialStatus == LinkStatus.Closed;
    }

    private static ReviewResult? Calibrate(
        SitePack pack,
        SitePack inUse,
        HourlyReadings quiet,
        DateTimeZone timeZone,
        double leastGain
    )
    {
        try
        {
            var options = new CalibrationOptions
            {
                Effort = FitEffort.Unattended(pack.Network.Nodes.Length, pack.Sensors.Count),
                ModelInUse = inUse == pack ? null : inUse.Network,
            };
            CalibrationResult result = Calibrator.Run(pack, quiet, timeZone, null, options);
            bool isKept = IsWorthANewPack(result, inUse, leastGain);
            int first = Enumerable.Range(0, quiet.HourCount).First(hour => quiet[hour].ContainsAnyExcept(double.NaN));
            return new ReviewResult(quiet.TimeOf(first), result, isKept ? Rebuild(pack, result.ModelText) : null);
        }
        catch (InputException)
        {
            // The monitor goes on with the model that it has.
            return null;
        }
    }
}
