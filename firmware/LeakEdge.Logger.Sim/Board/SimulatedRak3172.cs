using System.Collections;
using LeakEdge.Protocol;

namespace LeakEdge.Logger.Sim
{
    /// <summary>
    /// The LoRaWAN modem by its own strings, with its traps: a frame that is too long is refused and an empty one goes,
    /// the duty cycle ends in a busy error, lines printed while the processor sleeps are lost, a reset ends the
    /// session, and a downlink with more behind it brings an uplink that no one asked for.
    /// </summary>
    internal sealed class SimulatedRak3172 : ISerialLine
    {
        private const int HourMilliseconds = 3_600_000,
            DutyMilliseconds = HourMilliseconds / 100,
            JoinWindowsMilliseconds = 6000,
            WindowsMilliseconds = 2500,
            MaxUnaskedUplinks = 16;

        /// <summary>Assumed: the modem's time to act on a command, and the interpreter's to read the answer.</summary>
        private const int CommandMilliseconds = 20;

        private readonly SimulatedBoard _board;

        // The transmissions of the last hour.
        private readonly ArrayList _sent = new();
        private string _output = "";
        private int _outputRead;
        private string _events = "";
        private long _busyUntilMilliseconds;
        private string _devEui = "";
        private string _appKey = "";
        private string _downlink = "";
        private bool _isUs915;
        private bool _keepsDutyCycle;
        private bool _asksForLinkCheck;
        private bool _isJoined;
        private bool _isAsleep;
        private int _frameCounter;

        public SimulatedRak3172(SimulatedBoard board)
        {
            _board = board;
        }

        public ISimulatedNetwork? Network { get; set; }

        /// <summary>As the network's adaptive data rate has set it. 0 is the slowest.</summary>
        public int DataRate { get; set; }

        /// <summary>The bytes of the network's own commands that wait to go with the next uplink.</summary>
        public int WaitingCommandBytes { get; set; }

        public bool Answers { get; set; } = true;

        /// <summary>False for a module that was last used point to point. Changing the mode restarts it.</summary>
        public bool IsInLoRaWanMode { get; set; } = true;

        /// <summary>Older firmware spells events with spaces.</summary>
        public bool IsOldFirmware { get; set; }

        /// <summary>Whether the command that wakes it is lost.</summary>
        public bool MissesFirstCommand { get; set; }

        public bool IsOpen { get; private set; }

        /// <summary>Without AT+LPM=1 it draws milliamperes for ever.</summary>
        public bool SleepsBetweenCommands { get; private set; }

        public int Transmissions { get; private set; }

        public long SendingMilliseconds { get; private set; }

        public int DutyCycleRefusals { get; private set; }

        private bool IsBusy => _board.TrueMilliseconds < _busyUntilMilliseconds;

        private int SpreadingFactor => (_isUs915 ? 10 : 12) - DataRate;

        public void Open()
        {
            IsOpen = true;
            _isAsleep = SleepsBetweenCommands;
            _output = "";
            _outputRead = 0;
            _events = IsBusy ? _events : "";
        }

        public void Close() => IsOpen = false;

        /// <summary>Its settings and keys stay.</summary>
        public void Reset()
        {
            _isJoined = false;
            _downlink = _events = "";
            _busyUntilMilliseconds = 0;
        }

        public void Write(byte[] bytes)
        {
            _board.Wait(CommandMilliseconds + bytes.Length * 10_000 / Rak3172.Baud);
            string line = Ascii.GetString(bytes, 0, bytes.Length);
            bool isHeard =
                Answers && IsOpen && !(_isAsleep && MissesFirstCommand) && line.IndexOf("\r\n") == line.Length - 2;
            _isAsleep = false;
            if (isHeard)
            {
                Print(Execute(line.Trim()));
            }
        }

        public int Read(int timeoutMilliseconds)
        {
            long untilEvents = _busyUntilMilliseconds - _board.TrueMilliseconds;
            if (_outputRead == _output.Length && _events.Length > 0 && untilEvents <= timeoutMilliseconds)
            {
                _board.Wait(untilEvents > 0 ? (int)untilEvents : 0);
                Print(_events);
                _events = "";
            }

            _board.Wait(_outputRead < _output.Length ? 0 : timeoutMilliseconds);
            return _outputRead < _output.Length ? _output[_outputRead++] : SerialRead.Silence;
        }

        private static string IfHex(string value, int digits) =>
            value.Length == digits && Ascii.FromHex(value) != null ? "OK" : "AT_PARAM_ERROR";

        private void Print(string lines)
        {
            _output = _output.Substring(_outputRead) + "\r\n" + lines + "\r\n";
            _outputRead = 0;
        }

        private string Execute(string line)
        {
            int equals = line.IndexOf('=');
            if (equals < 0)
            {
                return line == "AT" ? "OK" : "AT_COMMAND_NOT_FOUND";
            }

            string name = line.Substring(0, equals),
                value = line.Substring(equals + 1);
            if (!IsInLoRaWanMode && name != "AT+NWM")
            {
                return "AT_MODE_NO_SUPPORT";
            }

            return value == "?" ? Query(name) : Set(name, value);
        }

        private string Query(string name)
        {
            string? value = name switch
            {
                "AT+NWM" => IsInLoRaWanMode ? "1" : "0",
                "AT+NJS" => _isJoined && !(IsBusy && _frameCounter == 0) ? "1" : "0",
                "AT+DR" => "" + DataRate,
                "AT+RECV" => _downlink.Length > 0 && !IsBusy ? _downlink : "0:",
                _ => null,
            };
            _downlink = name == "AT+RECV" && !IsBusy ? "" : _downlink;
            return value == null ? "AT_COMMAND_NOT_FOUND" : name + "=" + value + "\r\nOK";
        }

        private string Set(string name, string value)
        {
            switch (name)
            {
                case "AT+NWM":
                    IsInLoRaWanMode = value == "1";
                    Reset();
                    return "RAKwireless RAK3172\r\nCurrent Work Mode: LoRaWAN.";
                case "AT+BAND":
                    _isUs915 = value == "5";
                    return value is "4" or "5" ? "OK" : "AT_UNSUPPORTED_BAND";
                case "AT+DCS":
                    _keepsDutyCycle = value == "1";
                    return "OK";
                case "AT+MASK":
                    return _isUs915 ? IfHex(value, 4) : "AT_PARAM_ERROR";
                case "AT+DEVEUI":
                    _devEui = value.ToLower();
                    return IfHex(value, 16);
                case "AT+APPEUI":
                    return IfHex(value, 16);
                case "AT+APPKEY":
                    _appKey = value.ToLower();
                    return IfHex(value, 32);
                case "AT+LPM":
                    SleepsBetweenCommands = value == "1";
                    return "OK";
                case "AT+LINKCHECK":
                    _asksForLinkCheck = value == "1";
                    return "OK";
                case "AT+NJM" or "AT+CLASS" or "AT+CFM" or "AT+ADR" or "AT+LPMLVL":
                    return "OK";
                case "AT+JOIN":
                    return Refusal(Airtime.JoinPayloadBytes) ?? Join();
                case "AT+SEND":
                    return Send(value.Split(':'));
                default:
                    return "AT_COMMAND_NOT_FOUND";
            }
        }

        private string Join()
        {
            Transmission request = Transmit(Airtime.JoinPayloadBytes, _board.TrueMilliseconds);
            _isJoined = Network != null && Network.Join(request, _appKey);
            _frameCounter = 0;
            _busyUntilMilliseconds += JoinWindowsMilliseconds;
            string failure = IsOldFirmware ? "+EVT:JOIN FAILED" : "+EVT:JOIN_FAILED_RX_TIMEOUT";
            _events = _isJoined ? "+EVT:JOINED" : failure;
            return "OK";
        }

        private string Send(string[] fields)
        {
            byte[]? payload = fields.Length == 2 ? Ascii.FromHex(fields[1]) : null;
            if (payload == null || !FixedPoint.TryParse(fields[0], 0, out long port) || port is < 1 or > 223)
            {
                return "AT_PARAM_ERROR";
            }

            string? refusal = _isJoined ? Refusal(payload.Length) : "AT_NO_NETWORK_JOINED";
            if (refusal != null)
            {
                return refusal;
            }

            int largest = _isUs915 ? (DataRate == 0 ? 11 : 53) : 51;
            bool fits = payload.Length + WaitingCommandBytes <= largest;
            _events = "";
            bool hasMore = Uplink(fits ? (int)port : 0, fits ? payload : new byte[0], _board.TrueMilliseconds);
            for (int count = 0; hasMore && count < MaxUnaskedUplinks; count++)
            {
                hasMore = Uplink(0, new byte[0], _busyUntilMilliseconds);
            }

            return fits ? "OK" : "AT_PARAM_ERROR";
        }

        /// <summary>Returns whether the network has more to send.</summary>
        private bool Uplink(int port, byte[] payload, long startMilliseconds)
        {
            Transmission uplink = Transmit(
                payload.Length + WaitingCommandBytes + (_asksForLinkCheck ? 1 : 0),
                startMilliseconds
            );
            uplink.Port = port;
            uplink.Payload = payload;
            uplink.FrameCounter = _frameCounter++;
            uplink.AsksForLinkCheck = _asksForLinkCheck;
            Reception? heard = Network?.Carry(uplink);
            _busyUntilMilliseconds += WindowsMilliseconds;
            _events += IsOldFirmware ? "+EVT:TX DONE\r\n" : "+EVT:TX_DONE\r\n";
            if (_asksForLinkCheck)
            {
                _events +=
                    "+EVT:LINKCHECK:" + (heard == null ? "1:0:0:0:0" : "0:" + heard.MarginDb + ":1:-110:-5") + "\r\n";
            }

            if (heard != null && heard.Port != 0)
            {
                _downlink = heard.Port + ":" + Ascii.Hex(heard.Payload).ToLower();
                _events += "+EVT:RX_1:-110:-5:UNICAST:" + _downlink + "\r\n";
            }

            _asksForLinkCheck = false;
            WaitingCommandBytes = 0;
            return heard != null && heard.HasMore;
        }

        private string? Refusal(int payloadBytes)
        {
            long now = _board.TrueMilliseconds;
            while (_sent.Count > 0 && SentAt(0).StartMilliseconds <= now - HourMilliseconds)
            {
                _sent.RemoveAt(0);
            }

            long spent = Airtime.UplinkMilliseconds(payloadBytes, SpreadingFactor);
            for (int i = 0; i < _sent.Count; i++)
            {
                spent += SentAt(i).Milliseconds;
            }

            if (IsBusy || _isUs915 || !_keepsDutyCycle || spent <= DutyMilliseconds)
            {
                return IsBusy ? "AT_BUSY_ERROR" : null;
            }

            DutyCycleRefusals++;
            return "Restricted_Wait_" + (SentAt(0).StartMilliseconds + HourMilliseconds - now) + "_ms\r\nAT_BUSY_ERROR";
        }

        private Sending SentAt(int index) => (Sending)_sent[index]!;

        private Transmission Transmit(int payloadBytes, long startMilliseconds)
        {
            int airtime = Airtime.UplinkMilliseconds(payloadBytes, SpreadingFactor);
            _sent.Add(new Sending(startMilliseconds, airtime));
            _busyUntilMilliseconds = startMilliseconds + airtime;
            Transmissions++;
            SendingMilliseconds += airtime;
            return new Transmission
            {
                DevEui = _devEui,
                StartMilliseconds = startMilliseconds,
                AirtimeMilliseconds = airtime,
                DataRate = DataRate,
                SpreadingFactor = SpreadingFactor,
            };
        }

        private sealed class Sending
        {
            public Sending(long startMilliseconds, int milliseconds)
            {
                StartMilliseconds = startMilliseconds;
                Milliseconds = milliseconds;
            }

            public long StartMilliseconds { get; }

            public int Milliseconds { get; }
        }
    }
}
