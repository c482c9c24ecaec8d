using LeakEdge.Protocol;

namespace LeakEdge.Service.LoRaWan;

/// <summary>The downlink that a logger needs most, and how much of the gateway's airtime that need may fill.</summary>
internal sealed record DownlinkChoice(CompactDownlink Downlink, double Share)
{
    /// <summary>The Things Network's fair use, and enough for any logger.</summary>
    public const int MostPerDay = 10;

    private const int RecordsPerAcknowledgement = 12,
        LargestClockErrorSeconds = 30;
    private const double UrgentShare = 1,
        RoutineShare = 0.75,
        IdleShare = 0.4;

    /// <summary>
    /// A logger that is sending what was asked for sends every ten minutes, and some of that is lost.
    /// </summary>
    private static readonly TimeSpan CatchingUpPause = TimeSpan.FromMinutes(45);
    private static readonly TimeSpan ProfileLife = TimeSpan.FromDays(7);

    /// <summary>Null if nothing is worth a downlink now.</summary>
    /// <param name="reply">What the gateway would have told a logger on Wi-Fi.</param>
    /// <param name="missing">Bit n stands for the nth record after those that are stored.</param>
    public static DownlinkChoice? For(
        CompactUplink uplink,
        LinkState link,
        Reply reply,
        long missing,
        DateTimeOffset now
    )
    {
        // A technician at the pit may try more often.
        int allowed = uplink.WantsAnswer ? 3 * MostPerDay : MostPerDay;
        if (link.UplinksToAwait > 0 && !uplink.WantsAnswer || link.DownlinksThatDay >= allowed)
        {
            return null;
        }

        long clockError = reply.TimeSeconds - uplink.ClockSeconds;
        bool isClockWrong = !uplink.ClockIsSet || Math.Abs(clockError) > LargestClockErrorSeconds;
        var downlink = new CompactDownlink
        {
            JournalTag = (ushort)link.JournalId,
            AcknowledgedSequence = link.StoredSequence,
            Missing = link.HasProgress && !(now - link.CatchingUpAt < CatchingUpPause) ? missing : 0,
            HasClockError = uplink.Has(Sections.Clock) && reply.TimeSeconds != 0 && isClockWrong,
            ClockEpoch = uplink.ClockEpoch,
            ClockErrorSeconds = clockError,
            AsksForStatus = !link.HasProgress || !link.HasContent,
        };
        if (uplink.WantsAnswer || downlink.HasClockError || downlink.Missing != 0 || downlink.AsksForStatus)
        {
            return new DownlinkChoice(downlink, UrgentShare);
        }

        // Two are kept back for the clock and for gaps.
        if (link.DownlinksThatDay >= MostPerDay - 2)
        {
            return null;
        }

        downlink.Piece = NextPiece(link, reply, now);
        int unacknowledged = link.StoredSequence - link.AcknowledgedSequence;
        if (downlink.Piece is not null || unacknowledged >= 2 * RecordsPerAcknowledgement)
        {
            return new DownlinkChoice(downlink, RoutineShare);
        }

        return unacknowledged >= RecordsPerAcknowledgement ? new DownlinkChoice(downlink, IdleShare) : null;
    }

    /// <summary>Settings go before a profile.</summary>
    private static Piece? NextPiece(LinkState link, Reply reply, DateTimeOffset now)
    {
        uint profileId = link.ReadStatus().ProfileId;
        bool hasRecentProfile = profileId != 0 && now - link.ProfileSentAt < ProfileLife;
        if (link.Profile is null && reply.Profile is { } fresh && !hasRecentProfile)
        {
            link.Profile = CompactProfile.Pack(fresh);
        }

        if (link.Profile is not null && CompactProfile.Unpack(link.Profile).Id == profileId)
        {
            (link.Profile, link.ProfileSentAt) = (null, now);
        }

        byte[]? whole = reply.Settings is null ? link.Profile : Ascii.GetBytes(reply.Settings);
        if (whole is null)
        {
            return null;
        }

        bool isBegun = link.TransferTag == (byte)Crc.ContentId(whole) && link.PiecesHeld < Piece.CountFor(whole.Length);
        return Piece.Of(whole, isProfile: reply.Settings is null, isBegun ? link.PiecesHeld : 0);
    }
}
