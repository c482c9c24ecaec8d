using System.IO;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// A technician's test of LoRaWAN. Unlike a wake, it waits: for the join, the network's margin and the gateway's
    /// answer.
    /// </summary>
    internal sealed class LinkCheck
    {
        private const int JoinTries = 3,
            UplinkTries = 4,
            JoinMilliseconds = 15_000;

        /// <summary>
        /// The longest uplink, the second receive window of a network that delays it by 5 s, and a downlink.
        /// </summary>
        private const int WindowsMilliseconds = 12_000;

        private readonly FieldLogger _logger;
        private readonly LoRaWanState _link;

        public LinkCheck(FieldLogger logger)
        {
            _logger = logger;
            _link = logger.State.LoRaWan;
        }

        public int GatewayCount { get; private set; }

        /// <summary>
        /// Returns null if the gateway answered, or else what went wrong. The margin is left in the state.
        /// </summary>
        public string? Run()
        {
            _link.MarginDb = -1;
            try
            {
                using var session = new ModemSession(_logger);
                session.Modem.Wake();
                session.Modem.WaitForEvent("JOIN", _link.IsJoining ? JoinMilliseconds : 0);
                return Join(session) ?? SendUntilAnswered(session);
            }
            catch (IOException problem)
            {
                return problem.Message;
            }
        }

        private string? Join(ModemSession session)
        {
            for (int attempt = 0; !session.IsJoined(); attempt++)
            {
                string? problem =
                    attempt < JoinTries
                        ? session.BeginJoin()
                        : "no network accepted the join: check the antenna, lora.region and the keys at the network server";
                if (problem != null)
                {
                    return problem;
                }

                // JOINED or JOIN_FAILED, which older firmware spells with a space. The modem is asked which.
                session.Modem.WaitForEvent("JOIN", JoinMilliseconds);
            }

            _link.IsJoining = false;
            _link.HoldSeconds = _link.Failures = 0;
            return null;
        }

        private string? SendUntilAnswered(ModemSession session)
        {
            _ = session.TakeDownlink();
            bool isAnswered = false;
            string? refusal = null;

            // The answer to one uplink usually comes after the next.
            for (int attempt = 0; attempt < UplinkTries && !(isAnswered && _link.MarginDb >= 0); attempt++)
            {
                session.ReadDataRate();
                session.Modem.AskForLinkCheck();
                Sections sections = attempt == 0 ? Sections.Status : Sections.Clock;
                refusal = session.BeginSend(
                    OutgoingFrame.Status(_logger, sections, session.RoomBytes, wantsAnswer: true)
                );
                if (refusal == ModemSession.DutyCycleSpent)
                {
                    break;
                }

                session.Modem.WaitForEvent("", WindowsMilliseconds);
                isAnswered |= session.TakeDownlink();
                _link.MarginDb = session.Modem.MarginDb;
                _link.MarginFactor = _link.SpreadingFactor;
                GatewayCount = session.Modem.GatewayCount;
            }

            string silence =
                _link.MarginDb >= 0
                    ? "the network hears the logger, but the gateway did not answer: see leakedge status"
                    : "joined earlier, but the network does not answer now: move the antenna";
            return isAnswered ? null : refusal ?? silence;
        }
    }
}
