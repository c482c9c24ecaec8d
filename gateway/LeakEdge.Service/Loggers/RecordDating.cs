using LeakEdge.Protocol;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Loggers;

/// <summary>
/// Dates records by their neighbours in the journal. A logger that has lost its clock still counts hours, so one dated
/// record places all those around it, up to the next restart or leap of the clock.
/// </summary>
internal sealed class RecordDating(Sql sql, EnrolledLogger logger, uint journal)
{
    private const int HourSeconds = 3600;

    /// <summary>
    /// An unset clock that jumps ahead during a power cut passes for a longer cut, and the repair then puts the records
    /// before it too early. Time never goes back, so that shows. Returns the hour to believe, if any.
    /// </summary>
    public DateTimeOffset? Checked(HourRecord record, DateTimeOffset hour)
    {
        if (!record.Has(RecordMarks.ClockUnset) && !record.Has(RecordMarks.TimeRepaired))
        {
            return hour;
        }

        if (sql.LastDatedRecordBefore(logger, journal, record.Sequence) is not { } earlier || earlier.Hour <= hour)
        {
            return hour;
        }

        bool follows = earlier.Record.Sequence == record.Sequence - 1 && !record.Has(RecordMarks.Restarted);
        return follows ? earlier.Hour!.Value.AddHours(1) : null;
    }

    /// <summary>
    /// Dates what it can from the stored records with these numbers, and from the two beside them. Returns the hours
    /// that it gave.
    /// </summary>
    /// <param name="latest">No record is dated later.</param>
    public List<DateTimeOffset> Spread(int firstSequence, int lastSequence, DateTimeOffset latest)
    {
        List<DateTimeOffset> given = [];
        var placements = new Placements(sql, logger);
        foreach (int sequence in sql.DatedBesideUndated(logger, journal, firstSequence - 1, lastSequence + 1))
        {
            foreach (int step in (int[])[-1, 1])
            {
                StoredRecord known = sql.RecordAt(logger, journal, sequence)!;
                while (Next(known, step) is { Hour: { } hour } next && hour <= latest)
                {
                    sql.SetHour(logger, next, hour);
                    sql.AddToHours(placements, next.Record, hour);
                    given.Add(hour);
                    known = next;
                }
            }
        }

        return given;
    }

    /// <summary>The undated neighbour of a dated record, with its hour, if one unset clock ran through both.</summary>
    private StoredRecord? Next(StoredRecord known, int step)
    {
        if (sql.RecordAt(logger, journal, known.Record.Sequence + step) is not { Hour: null } next)
        {
            return null;
        }

        var (first, second) = step > 0 ? (known.Record, next.Record) : (next.Record, known.Record);
        bool isUnbroken =
            first.Has(RecordMarks.ClockUnset)
            && second.Has(RecordMarks.ClockUnset)
            && !second.Has(RecordMarks.Restarted)
            && second.StartSeconds - first.StartSeconds == HourSeconds;
        return isUnbroken ? next with { Hour = known.Hour!.Value.AddHours(step) } : null;
    }
}
