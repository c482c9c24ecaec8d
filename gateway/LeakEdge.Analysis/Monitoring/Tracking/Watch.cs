using LeakEdge.Analysis.Monitoring.Evidence;
using LeakEdge.Analysis.Pack;

namespace LeakEdge.Analysis.Monitoring.Tracking;

/// <summary>The instruments that follow from what was last learned. They are built anew each week and are never stored.</summary>
internal sealed class Watch
{
    public Watch(SitePack pack, Residuals residuals, SignatureBank bank)
    {
        bank.Reset(residuals.Patterns, residuals.Learned.Noise);
        Residuals = residuals;
        Contrast = new Contrast(residuals);
        TimeCourse = new TimeCourse(residuals, Contrast);
        Diagnostician = new Diagnostician(pack, residuals, bank);
    }

    public Residuals Residuals { get; }

    public Contrast Contrast { get; }

    public TimeCourse TimeCourse { get; }

    public Diagnostician Diagnostician { get; }

    /// <summary>Changes a known cause, and the residuals with it.</summary>
    public void Edit(Cause cause, Action change)
    {
        Residuals.PutBack(cause);
        change();
        Residuals.TakeOff(cause);
    }
}
