using System;

namespace LeakEdge.Protocol
{
    /// <summary>
    /// Everything that a technician or the gateway can set. To change settings whole, change a <see cref="Copy"/>,
    /// ask it to <see cref="FindConflict"/>, and only then store it.
    /// </summary>
    internal sealed class LoggerSettings : SettingGroup
    {
        public const int DefaultPort = 8883;
        public const int MaxCertificateBytes = 1200;

        private static readonly Setting IdSetting = Setting.Text(
                "id",
                SettingAccess.Local,
                1,
                Topics.MaxLoggerIdLength
            ),
            KeySetting = Setting.Text("key", SettingAccess.Secret, 8, 64),
            GatewaySetting = Setting.Text("gateway", SettingAccess.Local, 1, 64),
            CertSetting = Setting.Text("cert", SettingAccess.Local, 1, MaxCertificateBytes / 3 * 4),
            WifiSsidSetting = Setting.Text("wifi.ssid", SettingAccess.Local, 1, 31),
            WifiPasswordSetting = Setting.Text("wifi.password", SettingAccess.Secret, 8, 63),
            PinSetting = Setting.Text("pin", SettingAccess.Secret, 4, 12),
            SampleMinutesSetting = Setting.Choice("sample.minutes", "10", "1 2 3 4 5 6 10 12 15 20 30 60"),
            CallMinutesSetting = Setting.Number("call.minutes", "240", 0, 10, 1440),
            SettleMsSetting = Setting.Number("settle.ms", "100", 0, 1, 20_000),
            OversampleSetting = Setting.Number("oversample", "8", 0, 1, 64),
            AlarmCountSetting = Setting.Number("alarm.count", "3", 0, 1, 16),
            AlarmWindowSetting = Setting.Number("alarm.window", "4", 0, 1, 16),
            ModbusBaudSetting = Setting.Choice("modbus.baud", "9600", "1200 2400 4800 9600 19200 38400 57600 115200"),
            ModbusFramingSetting = Setting.Choice("modbus.framing", "8e1", "8e1 8o1 8n1 8n2"),
            ModbusTimeoutSetting = Setting.Number("modbus.timeout", "300", 0, 20, 2000),
            BatteryLowSetting = Setting.Number("battery.low", "3.2", 3, 0, 5000),
            ConsoleSecondsSetting = Setting.Number("console.seconds", "120", 0, 30, 900),
            DevEuiSetting = Setting.Text("lora.deveui", SettingAccess.Local, 16, 16),
            JoinEuiSetting = Setting.Text("lora.joineui", SettingAccess.Local, 16, 16),
            AppKeySetting = Setting.Text("lora.appkey", SettingAccess.Secret, 32, 32),
            LoRaRegionSetting = Setting.Choice("lora.region", "eu868", "eu868 us915", SettingAccess.Local),
            SubBandSetting = Setting.Choice("lora.subband", "2", "1 2 3 4 5 6 7 8", SettingAccess.Local),
            LoRaHoursSetting = Setting.Choice("lora.hours", "auto", "auto 1 2 3 4");

        // In the order in which the console lists them.
        private static readonly Setting[] Settings = Setting.Table(
            IdSetting,
            KeySetting,
            GatewaySetting,
            CertSetting,
            WifiSsidSetting,
            WifiPasswordSetting,
            PinSetting,
            SampleMinutesSetting,
            CallMinutesSetting,
            SettleMsSetting,
            OversampleSetting,
            AlarmCountSetting,
            AlarmWindowSetting,
            ModbusBaudSetting,
            ModbusFramingSetting,
            ModbusTimeoutSetting,
            BatteryLowSetting,
            ConsoleSecondsSetting,
            DevEuiSetting,
            JoinEuiSetting,
            AppKeySetting,
            LoRaRegionSetting,
            SubBandSetting,
            LoRaHoursSetting
        );

        public LoggerSettings()
            : base("", Settings)
        {
            Channels = new ChannelSettings[Frame.MaxChannels];
            for (int i = 0; i < Channels.Length; i++)
            {
                Channels[i] = new ChannelSettings(i + 1);
            }
        }

        public ChannelSettings[] Channels { get; }

        public string Id => TextOf(IdSetting);

        public string Key => TextOf(KeySetting);

        /// <summary>host or host:port.</summary>
        public string Gateway => TextOf(GatewaySetting);

        /// <summary>The gateway's certificate, DER in Base64.</summary>
        public string Certificate => TextOf(CertSetting);

        public string WifiSsid => TextOf(WifiSsidSetting);

        public string WifiPassword => TextOf(WifiPasswordSetting);

        public string Pin => TextOf(PinSetting);

        public int SampleSeconds => 60 * (int)NumberOf(SampleMinutesSetting);

        public int CallMinutes => (int)NumberOf(CallMinutesSetting);

        public int SettleMilliseconds => (int)NumberOf(SettleMsSetting);

        public int Oversample => (int)NumberOf(OversampleSetting);

        public int AlarmCount => (int)NumberOf(AlarmCountSetting);

        public int AlarmWindow => (int)NumberOf(AlarmWindowSetting);

        public int ModbusBaud => (int)NumberOf(ModbusBaudSetting);

        public string ModbusFraming => TextOf(ModbusFramingSetting);

        public int ModbusTimeoutMilliseconds => (int)NumberOf(ModbusTimeoutSetting);

        public int BatteryLowMillivolts => (int)NumberOf(BatteryLowSetting);

        public int ConsoleSeconds => (int)NumberOf(ConsoleSecondsSetting);

        public string DevEui => TextOf(DevEuiSetting);

        public string JoinEui => TextOf(JoinEuiSetting).Length > 0 ? TextOf(JoinEuiSetting) : "0000000000000000";

        public string AppKey => TextOf(AppKeySetting);

        public bool IsUs915 => TextOf(LoRaRegionSetting) == "us915";

        public int SubBand => (int)NumberOf(SubBandSetting);

        /// <summary>Hours between routine uplinks; 0 to go by the data rate.</summary>
        public int LoRaHours => TextOf(LoRaHoursSetting) == "auto" ? 0 : (int)NumberOf(LoRaHoursSetting);

        public bool UsesWifi => Id.Length > 0 && Key.Length > 0 && Gateway.Length > 0;

        /// <summary>A gateway's address decides, so that enrolling for Wi-Fi need know nothing of LoRaWAN.</summary>
        public bool UsesLoRaWan => Gateway.Length == 0 && DevEui.Length > 0 && AppKey.Length > 0;

        public bool IsEnrolled => UsesWifi || UsesLoRaWan;

        public string GatewayHost => Gateway.IndexOf(':') < 0 ? Gateway : Gateway.Substring(0, Gateway.IndexOf(':'));

        /// <summary>0 if what follows the colon is no port.</summary>
        public int GatewayPort
        {
            get
            {
                int colon = Gateway.IndexOf(':');
                if (colon < 0)
                {
                    return DefaultPort;
                }

                bool isNumber = FixedPoint.TryParse(Gateway.Substring(colon + 1), 0, out long port);
                return isNumber && port is > 0 and < 65536 ? (int)port : 0;
            }
        }

        /// <summary>The number of the last channel that is on.</summary>
        public int ChannelCount
        {
            get
            {
                int count = Channels.Length;
                while (count > 0 && Channels[count - 1].Type == ChannelType.Off)
                {
                    count--;
                }

                return count;
            }
        }

        /// <summary>Reads what <see cref="ToText"/> wrote, without checking it again.</summary>
        public static LoggerSettings FromText(string text)
        {
            var settings = new LoggerSettings();
            foreach (string line in text.Split('\n'))
            {
                int equals = line.IndexOf('=');
                if (equals > 0 && settings.Find(line.Substring(0, equals), out SettingGroup group, out int index))
                {
                    group.Store(index, line.Substring(equals + 1));
                }
            }

            return settings;
        }

        /// <summary>The settings that were ever set, secrets included, as lines of <c>name=value</c>.</summary>
        public string ToText()
        {
            string text = LinesOf(this);
            foreach (ChannelSettings channel in Channels)
            {
                text += LinesOf(channel);
            }

            return text;
        }

        public LoggerSettings Copy() => FromText(ToText());

        /// <param name="name">In lower case, such as <c>ch1.type</c>.</param>
        public bool Find(string name, out SettingGroup group, out int index)
        {
            bool hasPrefix = name.Length > 4 && name[0] == 'c' && name[1] == 'h' && name[3] == '.';
            bool ofChannel = hasPrefix && name[2] >= '1' && name[2] < '1' + Channels.Length;
            group = ofChannel ? Channels[name[2] - '1'] : this;
            index = group.IndexOf(ofChannel ? name.Substring(4) : name);
            return index >= 0;
        }

        /// <summary>Sets one value and returns null, or returns the name and why it was refused.</summary>
        public string? Set(string name, string text, bool fromGateway = false)
        {
            name = name.ToLower();
            if (!Find(name, out SettingGroup group, out int index))
            {
                return name + ": no such setting";
            }

            Setting setting = group.Table[index];
            if (fromGateway && setting.Access != SettingAccess.Remote)
            {
                return name + ": can be set only at the console";
            }

            string? problem = setting.Check(text, out string value);
            if (problem != null)
            {
                return name + ": " + problem;
            }

            group.Store(index, value);
            return null;
        }

        /// <summary>
        /// Sets lines of <c>name=value</c>, stopping at the first that is refused. Blank lines and # comments are
        /// skipped.
        /// </summary>
        public string? SetLines(string lines, bool fromGateway)
        {
            foreach (string untrimmed in lines.Split('\n'))
            {
                string line = untrimmed.Trim();
                if (line.Length == 0 || line[0] == '#')
                {
                    continue;
                }

                int equals = line.IndexOf('=');
                string? problem =
                    equals <= 0
                        ? "each line must be name=value"
                        : Set(line.Substring(0, equals).Trim(), line.Substring(equals + 1).Trim(), fromGateway);
                if (problem != null)
                {
                    return problem;
                }
            }

            return null;
        }

        /// <summary>Returns why the settings do not fit together, or null.</summary>
        public string? FindConflict()
        {
            string? problem = FindOwnConflict();
            for (int i = 0; i < Channels.Length && problem == null; i++)
            {
                problem = Channels[i].FindConflict();
                for (int other = 0; other < i && problem == null; other++)
                {
                    problem = FindSharing(Channels[i], Channels[other]);
                }
            }

            return problem;
        }

        /// <summary>Whether a call over Wi-Fi would go the same way, under the same name.</summary>
        public bool CallsAs(LoggerSettings other) =>
            Id == other.Id
            && Key == other.Key
            && Gateway == other.Gateway
            && Certificate == other.Certificate
            && WifiSsid == other.WifiSsid
            && WifiPassword == other.WifiPassword;

        /// <summary>Whether the modem would join the same network as the same device.</summary>
        public bool JoinsAs(LoggerSettings other) =>
            UsesLoRaWan == other.UsesLoRaWan
            && DevEui + JoinEui + AppKey == other.DevEui + other.JoinEui + other.AppKey
            && IsUs915 == other.IsUs915
            && SubBand == other.SubBand;

        /// <summary>The certificate in DER; null if there is none, or it is not one whole ASN.1 sequence.</summary>
        public byte[]? CertificateBytes()
        {
            if (Certificate.Length < 8 || Certificate.Length % 4 != 0 || !IsMadeOf(Certificate, true, "+/="))
            {
                return null;
            }

            try
            {
                byte[] der = Convert.FromBase64String(Certificate);
                int length =
                    der[1] == 0x82 ? 4 + (der[2] << 8) + der[3]
                    : der[1] == 0x81 ? 3 + der[2]
                    : 0;
                return der[0] == 0x30 && length == der.Length ? der : null;
            }
            catch (Exception)
            {
                // The two runtimes throw different types for misplaced padding.
                return null;
            }
        }

        private string? FindOwnConflict()
        {
            if (Id.Length > 0 && !Topics.IsLoggerId(Id))
            {
                return "id: use letters, digits and . - _, starting with a letter or digit";
            }

            if (Gateway.Length > 0 && (GatewayPort == 0 || !IsMadeOf(GatewayHost, allowLetters: true, ".-_")))
            {
                return "gateway: must be host or host:port";
            }

            return Pin.Length > 0 && !IsMadeOf(Pin, allowLetters: false, "") ? "pin: must be digits"
                : Certificate.Length > 0 && CertificateBytes() == null ? "cert: not a whole certificate in Base64"
                : Ascii.FromHex(DevEui + JoinEui + AppKey) == null ? "lora: the EUIs and the key must be hex digits"
                : AlarmCount > AlarmWindow ? "alarm.count: must not exceed alarm.window"
                : null;
        }

        private static string? FindSharing(ChannelSettings channel, ChannelSettings other)
        {
            if (channel.IsAnalogue && other.IsAnalogue && channel.Input == other.Input)
            {
                return channel.Prefix + "input: channel " + other.Number + " already uses terminal " + channel.Input;
            }

            bool bothCount = channel.Type == ChannelType.Pulse && other.Type == ChannelType.Pulse;
            bool hasReverse = channel.HasReverseCounter || other.HasReverseCounter;
            return bothCount && (hasReverse || channel.ForwardCounter == other.ForwardCounter)
                ? channel.Prefix + "counter: channel " + other.Number + " already uses it"
                : null;
        }

        private static bool IsMadeOf(string text, bool allowLetters, string others)
        {
            foreach (char c in text.ToCharArray())
            {
                if (!(allowLetters ? Ascii.IsLetterOrDigit(c) : Ascii.IsDigit(c)) && others.IndexOf(c) < 0)
                {
                    return false;
                }
            }

            return text.Length > 0;
        }

        private static string LinesOf(SettingGroup group)
        {
            string text = "";
            for (int i = 0; i < group.Table.Length; i++)
            {
                if (group.WasSet(i))
                {
                    text += group.Prefix + group.Table[i].Name + "=" + group.TextAt(i) + "\n";
                }
            }

            return text;
        }
    }
}
