using System.IO;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// RAKwireless' LoRaWAN modem, by the AT commands of its RUI3 firmware. It stays powered while the processor
    /// sleeps, and so keeps its session and the last downlink. Every method throws <see cref="IOException"/> if it
    /// falls silent.
    /// </summary>
    internal sealed class Rak3172
    {
        public const int Baud = 115_200;

        private const int WakeMilliseconds = 100,
            WakeTries = 5,
            CommandMilliseconds = 2000,
            RestartMilliseconds = 3000,
            MaxLineLength = 120;

        private readonly IBoard _board;
        private readonly ISerialLine _line;
        private string _value = "";

        public Rak3172(IBoard board, ISerialLine line)
        {
            _board = board;
            _line = line;
        }

        /// <summary>From the last link check that was answered; −1 if none was.</summary>
        public int MarginDb { get; private set; } = -1;

        public int GatewayCount { get; private set; }

        public bool IsJoined => Query("AT+NJS") == "1";

        public int DataRate =>
            FixedPoint.TryParse(Query("AT+DR"), 0, out long rate) && rate is > 0 and <= 5 ? (int)rate : 0;

        /// <summary>A sleeping modem may miss the first characters.</summary>
        public void Wake()
        {
            for (int attempt = 0; attempt < WakeTries; attempt++)
            {
                if (Exchange("AT", WakeMilliseconds) == "OK")
                {
                    // An answer to an earlier try must not pass for that of the next command.
                    WaitForEvent("", attempt > 0 ? WakeMilliseconds : 0);
                    return;
                }
            }

            throw new IOException("the LoRaWAN modem does not answer");
        }

        public void SetUp(LoggerSettings settings)
        {
            if (Query("AT+NWM") != "1")
            {
                // It restarts into the new mode, and may not answer first.
                _ = Exchange("AT+NWM=1", CommandMilliseconds);
                WaitForEvent("", RestartMilliseconds);
                Wake();
            }

            Set("AT+NJM", "1");
            Set("AT+CLASS", "A");
            Set("AT+BAND", settings.IsUs915 ? "5" : "4");
            if (settings.IsUs915)
            {
                Set("AT+MASK", Ascii.Hex(1u << (settings.SubBand - 1), 4));
            }
            else
            {
                Set("AT+DCS", "1");
            }

            Set("AT+CFM", "0");
            Set("AT+ADR", "1");
            Set("AT+DEVEUI", settings.DevEui);
            Set("AT+APPEUI", settings.JoinEui);
            Set("AT+APPKEY", settings.AppKey);
            Set("AT+LPMLVL", "2");
            Set("AT+LPM", "1");
        }

        /// <summary>Starts one try, and returns null or the modem's refusal.</summary>
        public string? BeginJoin() => Refusal(Command("AT+JOIN=1:0:8:0"));

        /// <summary>Starts an uplink, and returns null or the modem's refusal.</summary>
        public string? BeginSend(int port, byte[] payload) =>
            Refusal(Command("AT+SEND=" + port + ":" + Ascii.Hex(payload)));

        public void AskForLinkCheck() => Set("AT+LINKCHECK", "1");

        /// <summary>The last downlink on a port, once; null if there is none.</summary>
        public byte[]? TakeDownlink(int port)
        {
            string lead = port + ":";
            string last = Command("AT+RECV=?") == "OK" ? _value : "";
            return last.IndexOf(lead) == 0 && last.Length > lead.Length
                ? Ascii.FromHex(last.Substring(lead.Length))
                : null;
        }

        /// <summary>Listens until an event begins so, or the time is up. An empty beginning matches none.</summary>
        public void WaitForEvent(string beginning, int milliseconds)
        {
            long deadline = _board.Milliseconds + milliseconds;
            for (string? line; (line = ReadLine(deadline)) != null; )
            {
                NoteLinkCheck(line);
                if (beginning.Length > 0 && line.IndexOf("+EVT:" + beginning) == 0)
                {
                    return;
                }
            }
        }

        private static string? Refusal(string status) => status == "OK" ? null : status;

        private void Set(string name, string value)
        {
            string status = Command(name + "=" + value);
            if (status != "OK")
            {
                // Without the value, which may be the key.
                throw new IOException("the modem refused " + name + ": " + status);
            }
        }

        private string Query(string name)
        {
            string status = Command(name + "=?");
            return status == "OK" ? _value : throw new IOException("the modem refused " + name + ": " + status);
        }

        private string Command(string command) =>
            Exchange(command, CommandMilliseconds) ?? throw new IOException("the LoRaWAN modem fell silent");

        /// <summary>Returns the status line, or null for none. Events may come in between.</summary>
        private string? Exchange(string command, int milliseconds)
        {
            _value = "";
            _line.Write(Ascii.GetBytes(command + "\r\n"));
            long deadline = _board.Milliseconds + milliseconds;
            for (string? line; (line = ReadLine(deadline)) != null; )
            {
                NoteLinkCheck(line);
                if (line == "OK" || line.IndexOf("AT_") == 0)
                {
                    return line;
                }

                if (line.IndexOf("AT+") == 0)
                {
                    _value = line.Substring(line.IndexOf('=') + 1);
                }
            }

            return null;
        }

        /// <summary>+EVT:LINKCHECK:0:margin:gateways:rssi:snr</summary>
        private void NoteLinkCheck(string line)
        {
            string[] fields = line.IndexOf("+EVT:LINKCHECK:0:") == 0 ? line.Split(':') : new string[0];
            if (
                fields.Length >= 5
                && FixedPoint.TryParse(fields[3], 0, out long margin)
                && FixedPoint.TryParse(fields[4], 0, out long gateways)
                && margin is >= 0 and < 255
            )
            {
                MarginDb = (int)margin;
                GatewayCount = (int)(gateways & 0xFF);
            }
        }

        /// <summary>The next line that is not empty, cut to a length; null when the time is up.</summary>
        private string? ReadLine(long deadline)
        {
            var bytes = new byte[MaxLineLength];
            int length = 0;
            for (long left; (left = deadline - _board.Milliseconds) > 0; )
            {
                int next = _line.Read((int)left);
                if (next < 0)
                {
                    break;
                }

                if (next is '\r' or '\n' && length > 0)
                {
                    return Ascii.GetString(bytes, 0, length);
                }

                if (Ascii.IsPrintable((char)next) && length < bytes.Length)
                {
                    bytes[length++] = (byte)next;
                }
            }

            return null;
        }
    }
}
