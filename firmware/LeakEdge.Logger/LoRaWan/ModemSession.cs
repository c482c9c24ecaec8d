using System;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// The modem while its line is open: joining and sending within the duty cycle, and taking what came down.
    /// </summary>
    internal sealed class ModemSession : IDisposable
    {
        public const string DutyCycleSpent = "the duty cycle is spent; wait ten minutes";

        /// <summary>
        /// The gateway answers twice a day, so this long without a word means that the network has lost the session.
        /// </summary>
        private const int SessionDoubtSeconds = 4 * 86_400;

        private readonly FieldLogger _logger;
        private readonly LoRaWanState _link;

        public ModemSession(FieldLogger logger)
        {
            _logger = logger;
            _link = logger.State.LoRaWan;
            logger.Board.SetDeadline(120_000);
            Modem = new Rak3172(logger.Board, logger.Board.OpenModemLine());
        }

        public Rak3172 Modem { get; }

        /// <summary>How long a payload may be at the data rate that <see cref="ReadDataRate"/> found.</summary>
        public int RoomBytes { get; private set; }

        /// <summary>A modem forgets its session when it is reset, so it is asked each time.</summary>
        public bool IsJoined() =>
            _link.IsSetUp && _logger.Clock.Now - _link.HeardSeconds < SessionDoubtSeconds && Modem.IsJoined;

        public void ReadDataRate()
        {
            int rate = Modem.DataRate;
            bool isUs915 = _logger.Settings.IsUs915;
            _link.SpreadingFactor = isUs915 ? (rate < 3 ? 10 - rate : 7) : 12 - rate;
            RoomBytes = isUs915 && rate == 0 ? ShortUplink.Bytes : CompactUplink.MaxBytes;
        }

        /// <summary>Returns whether the gateway has answered.</summary>
        public bool TakeDownlink()
        {
            _link.MayHaveDownlink = false;
            return Downlinks.Apply(_logger, Modem.TakeDownlink(CompactDownlink.Port));
        }

        /// <summary>Returns null, or why no join was begun.</summary>
        public string? BeginJoin()
        {
            // A modem that has been replaced has no keys, and shows that only by failing.
            if (!_link.IsSetUp || _link.Failures % 4 == 3)
            {
                Modem.SetUp(_logger.Settings);
            }

            if (!TrySpend(Airtime.JoinPayloadBytes, spreadingFactor: 12))
            {
                return DutyCycleSpent;
            }

            string? refusal = Modem.BeginJoin();
            if (refusal == null)
            {
                _link.IsSetUp = _link.IsJoining = true;
                _link.HeardSeconds = _logger.Clock.Now;
                _link.SectionsDue |= Sections.Status;
            }

            return Explain(refusal);
        }

        /// <summary>Returns null, or why the frame did not go.</summary>
        public string? BeginSend(OutgoingFrame frame)
        {
            // Even a refusal may send an empty frame, which a downlink can follow.
            _link.MayHaveDownlink = true;
            if (!TrySpend(frame.Payload.Length, _link.SpreadingFactor))
            {
                return DutyCycleSpent;
            }

            string? refusal = Modem.BeginSend(frame.Port, frame.Payload);
            _link.SectionsDue &= refusal == null ? ~frame.Sections : _link.SectionsDue;
            return Explain(refusal);
        }

        public void Dispose() => _logger.Board.CloseModemLine();

        private static string? Explain(string? refusal) =>
            refusal == null ? null
            : refusal == "AT_BUSY_ERROR" ? "the modem is busy, or its duty cycle is spent"
            : "the modem said " + refusal;

        /// <summary>Saved first, so that a transmission that browns the board out is still paid for.</summary>
        private bool TrySpend(int payloadBytes, int spreadingFactor)
        {
            int milliseconds = Airtime.UplinkMilliseconds(payloadBytes, spreadingFactor);
            if (!_logger.Settings.IsUs915 && !_link.TrySpend(_logger.Clock.Now, milliseconds))
            {
                return false;
            }

            _logger.SaveState();
            return true;
        }
    }
}
