using LeakEdge.Protocol;

namespace LeakEdge.Logger.Sim
{
    /// <summary>
    /// Stands between the firmware and a real or in-memory link: it takes the board's time, and drops and repeats
    /// frames.
    /// </summary>
    internal sealed class SimulatedRadio : ILink
    {
        /// <summary>
        /// Assumed: joining Wi-Fi, DHCP, the TLS handshake and MQTT's greeting; then each round trip.
        /// </summary>
        public const int ConnectMilliseconds = 6000,
            RoundTripMilliseconds = 300;

        private readonly SimulatedBoard _board;
        private byte[]? _lastReply;
        private bool _repeatIsDue;
        private bool _nothingToHear;
        private bool _linkIsOpen;

        public SimulatedRadio(SimulatedBoard board)
        {
            _board = board;
        }

        /// <summary>With none, no gateway is ever found.</summary>
        public ILink? Link { get; set; }

        public bool InRange { get; set; } = true;

        /// <summary>The chance that a call does not connect.</summary>
        public double ConnectLoss { get; set; }

        /// <summary>The chance that an upload is lost before the gateway has it.</summary>
        public double UploadLoss { get; set; }

        /// <summary>The chance that a reply is lost after the gateway has committed.</summary>
        public double ReplyLoss { get; set; }

        /// <summary>
        /// The chance that the previous reply, even from an earlier call, comes again ahead of the new one.
        /// </summary>
        public double StaleReplyChance { get; set; }

        /// <summary>The chance that the power fails between an upload and its reply.</summary>
        public double PowerCutChance { get; set; }

        /// <summary>The next replies that are lost for certain.</summary>
        public int RepliesToLose { get; set; }

        /// <summary>Whether connecting never returns, so that only the deadline ends the wake.</summary>
        public bool Hangs { get; set; }

        /// <summary>Whether the gateway falls silent within the TLS handshake, which only a reset ends.</summary>
        public bool StallsInHandshake { get; set; }

        public bool IsOn { get; private set; }

        public int Calls { get; private set; }

        public string? Open(LoggerSettings settings, long nowSeconds, int timeoutMilliseconds)
        {
            _board.Wait(0);
            Calls++;
            if (!_board.WifiIsOn)
            {
                return "the Wi-Fi driver did not start";
            }

            IsOn = true;
            if (StallsInHandshake)
            {
                _board.Stall();
            }

            if (Hangs || Link == null || !InRange || _board.Random.Chance(ConnectLoss))
            {
                _board.Wait(Hangs ? int.MaxValue : timeoutMilliseconds);
                return "no Wi-Fi network in range";
            }

            _board.Wait(ConnectMilliseconds);
            _linkIsOpen = true;
            return Link.Open(settings, nowSeconds, timeoutMilliseconds);
        }

        public void Send(byte[] frame)
        {
            _board.Wait(RoundTripMilliseconds);
            _repeatIsDue = _lastReply != null && _board.Random.Chance(StaleReplyChance);
            _nothingToHear = _board.Random.Chance(UploadLoss);
            if (!_nothingToHear)
            {
                Link!.Send(frame);
            }
        }

        public byte[]? Receive(int timeoutMilliseconds)
        {
            _board.Wait(0);
            if (_repeatIsDue)
            {
                _repeatIsDue = false;
                return _lastReply;
            }

            byte[]? reply = _nothingToHear ? null : Link!.Receive(timeoutMilliseconds);
            _lastReply = reply ?? _lastReply;
            if (_board.Random.Chance(PowerCutChance))
            {
                _board.FailPower();
            }

            if (reply != null && RepliesToLose == 0 && !_board.Random.Chance(ReplyLoss))
            {
                return reply;
            }

            RepliesToLose -= reply != null && RepliesToLose > 0 ? 1 : 0;
            _board.Wait(timeoutMilliseconds);
            return null;
        }

        public void Close()
        {
            IsOn = false;
            if (_linkIsOpen)
            {
                _linkIsOpen = false;
                Link!.Close();
            }
        }
    }
}
