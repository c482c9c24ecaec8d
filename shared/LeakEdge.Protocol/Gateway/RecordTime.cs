using System;

namespace LeakEdge.Protocol;

internal enum TimeQuality
{
    /// <summary>Stamped by a clock that was right.</summary>
    Exact,

    /// <summary>Moved by the clock's measured error, to the nearest hour.</summary>
    Repaired,

    /// <summary>
    /// The clock was lost again before it could be checked. Store and acknowledge the record, but do not analyse it.
    /// </summary>
    Uncertain,

    /// <summary>
    /// Neither side knows the time yet. Do not store or acknowledge this record or later ones: the logger keeps them.
    /// </summary>
    Wait,
}

/// <summary>The UTC hour that a record belongs to, and how that is known.</summary>
internal readonly record struct RecordTime(DateTimeOffset Hour, TimeQuality Quality)
{
    /// <param name="trustedNow">
    /// When the upload was sent. Null if the gateway distrusts its clock, and always for a walk-by dump.
    /// </param>
    public static RecordTime Repair(Upload upload, HourRecord record, DateTimeOffset? trustedNow)
    {
        bool unset = record.Has(RecordMarks.ClockUnset);
        DateTimeOffset stamped = NearestHour(record.StartSeconds);
        if (trustedNow is { } now && record.Has(RecordMarks.CurrentClock))
        {
            DateTimeOffset repaired = NearestHour(record.StartSeconds + now.ToUnixTimeSeconds() - upload.ClockSeconds);
            return new RecordTime(repaired, unset || repaired != stamped ? TimeQuality.Repaired : TimeQuality.Exact);
        }

        if (unset)
        {
            bool neitherKnowsTime = trustedNow is null && !upload.ClockIsSet;
            return new RecordTime(stamped, neitherKnowsTime ? TimeQuality.Wait : TimeQuality.Uncertain);
        }

        return new RecordTime(stamped, record.Has(RecordMarks.TimeRepaired) ? TimeQuality.Repaired : TimeQuality.Exact);
    }

    private static DateTimeOffset NearestHour(long seconds) =>
        DateTimeOffset.FromUnixTimeSeconds((Math.Max(seconds, 0) + 1800) / 3600 * 3600);
}
