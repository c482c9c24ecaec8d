using LeakEdge.Protocol;
using LeakEdge.Service.Loggers;

namespace LeakEdge.Service.LoRaWan;

/// <summary>
/// Makes whole records of 11-byte uplinks, with what the gateway knows of the logger and of the time.
/// </summary>
internal static class ShortRecords
{
    private const int HalvesKept = 64,
        SequenceModulus = 1 << 16;

    public static int SequenceOf(ShortUplink uplink, LinkState link) =>
        (int)Nearest(uplink.Sequence, SequenceModulus, link.MadeSequence);

    /// <summary>None while the other half of a record is awaited.</summary>
    public static HourRecord[] From(ShortUplink uplink, LinkState link, EnrolledLogger logger, DateTimeOffset now)
    {
        int sequence = SequenceOf(uplink, link);
        int[]? values =
            uplink.ChannelCount > 2 ? Pair(uplink, sequence, link) : [uplink.FirstValue, uplink.SecondValue];
        if (values is null || sequence < (uplink.HasEarlierRecord ? 2 : 1) || sequence > Upload.MaxSequence)
        {
            return [];
        }

        bool isDated = uplink.Hour != ShortUplink.UnknownHour;
        long hour = isDated ? Nearest(uplink.Hour, ShortUplink.UnknownHour, now.ToUnixTimeSeconds() / 3600) : 0;
        HourRecord Record(int hoursBack, IEnumerable<int> means) =>
            new()
            {
                Sequence = sequence - hoursBack,
                StartSeconds = (hour - hoursBack) * 3600,
                Marks = isDated ? RecordMarks.None : RecordMarks.ClockUnset,
                Channels =
                [
                    .. means.Select((value, channel) => HourOf(value, logger.Channels.ElementAtOrDefault(channel))),
                ],
            };
        HourRecord newest = Record(0, values.Take(uplink.ChannelCount));
        return uplink.HasEarlierRecord ? [Record(1, [uplink.SecondValue]), newest] : [newest];
    }

    /// <summary>The number with this remainder that lies nearest to another.</summary>
    private static long Nearest(long remainder, long modulus, long near) =>
        remainder + (modulus * (long)Math.Round((double)(near - remainder) / modulus));

    private static ChannelHour HourOf(int value, LoggerChannel? enrolled)
    {
        ChannelHour hour = ShortUplink.HourOf(value);
        hour.Quantity = enrolled?.Quantity ?? Quantity.Head;
        return hour;
    }

    private static int[]? Pair(ShortUplink uplink, int sequence, LinkState link)
    {
        var half = new HalfRecord(sequence, uplink.IsSecondHalf, uplink.FirstValue, uplink.SecondValue);
        HalfRecord? other = link.Halves.Find(kept =>
            kept.Sequence == sequence && kept.IsSecondHalf != half.IsSecondHalf
        );
        link.Halves.RemoveAll(kept => kept.Sequence == sequence || kept.Sequence <= link.StoredSequence);
        if (other is null)
        {
            link.Halves = [.. link.Halves.Append(half).TakeLast(HalvesKept)];
            return null;
        }

        var (first, second) = half.IsSecondHalf ? (other, half) : (half, other);
        return [first.FirstValue, first.SecondValue, second.FirstValue, second.SecondValue];
    }
}
