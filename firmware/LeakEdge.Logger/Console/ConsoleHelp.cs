using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>The console's own manual. The texts are literals, which stay in flash until they are shown.</summary>
    internal static class ConsoleHelp
    {
        public const string Commands =
            "status read live records commission get set begin commit cancel zero calibrate scan probe link time dump ship wipe unlock lock help exit";

        public static bool IsCommand(string word) =>
            word.IndexOf(' ') < 0 && (" " + Commands + " ? quit sleep ").IndexOf(" " + word + " ") >= 0;

        public static void Show(ConsoleScreen screen, string topic)
        {
            var settings = new LoggerSettings();
            if (topic.Length == 0)
            {
                foreach (string command in Commands.Split(' '))
                {
                    string[] parts = TextOf(command).Split('|');
                    string usage = parts[0];
                    string summary = parts[1];
                    screen.Say(usage.PadRight(26) + summary);
                }
            }
            else if (topic == "settings")
            {
                ShowTable(screen, "", settings);
                ShowTable(screen, "chN.", settings.Channels[0]);
            }
            else if (IsCommand(topic))
            {
                foreach (string part in TextOf(topic).Split('|'))
                {
                    screen.Say(part);
                }
            }
            else if (
                settings.Find(topic, out SettingGroup group, out int index)
                || settings.Find("ch1." + topic, out group, out index)
            )
            {
                Setting setting = group.Table[index];
                string usual = setting.Default.Length > 0 ? $" (default {setting.Default})" : "";
                screen.Say($"{MeaningOf(setting.Name)}: {setting.Range}{usual}");
            }
            else
            {
                throw new CommandException("no such command or setting; type help");
            }
        }

        private static void ShowTable(ConsoleScreen screen, string prefix, SettingGroup group)
        {
            foreach (Setting setting in group.Table)
            {
                screen.Say((prefix + setting.Name).PadRight(17) + MeaningOf(setting.Name));
            }
        }

        /// <summary>Usage | summary | detail.</summary>
        private static string TextOf(string command) =>
            command switch
            {
                "status" => "status|Clock, battery, channels, journal and calls",
                "read" => "read|Read every channel once",
                "live" => "live|Read every second until a key is pressed",
                "records" => "records [HOURS]|Show the latest hourly records",
                "commission" =>
                    "commission [sensors]|Guided set-up and checks; ends in PASS or FAIL|It asks again about channels that failed; with sensors, about all.|scan and probe work at any question.",
                "get" => "get [NAME]|Show settings; also: get ch1, get all",
                "set" =>
                    "set NAME=VALUE ...|Change settings, all or none; see: help settings|Example: set ch2.type=modbus ch2.unit=m3/h ch2.register=4|Put a value that has spaces in double quotes.",
                "begin" => "begin|Gather several set lines, to be applied as one",
                "commit" => "commit [CHECKSUM]|Apply the lines gathered since begin",
                "cancel" => "cancel|Drop the lines gathered since begin",
                "zero" =>
                    "zero CH|Take the present reading as zero|First close the tapping and open the transducer to the air.",
                "calibrate" =>
                    "calibrate CH POINT VALUE|Two-point calibration; POINT is low, then high|VALUE is a gauge's reading at the transducer, in the channel's unit.|Example: calibrate 1 low 0, then: calibrate 1 high 6.02|calibrate CH reset undoes zero and span.",
                "scan" => "scan [FIRST LAST]|Look for Modbus devices, at addresses 1 to 16|Any key stops it.",
                "probe" =>
                    "probe ADDR FUNC REG|Show Modbus registers in every format|FUNC is 3 or 4. REG counts from 0: a manual's 40001 is FUNC 3, REG 0.|Find the line that matches the meter's own display.",
                "link" =>
                    "link [SECONDS]|Call the gateway now, and say how it went|Over LoRaWAN it also measures the margin, which status then shows.|With SECONDS it waits first, so that you can shut the lid.",
                "time" => "time [YYYY-MM-DD HH:MM]|Show or set the time, in UTC",
                "dump" =>
                    "dump [DAYS]|Print unsent records for walk-by collection|Capture the output to a file for the gateway. With DAYS, it prints that many days, sent or not.",
                "ship" => "ship on (or off)|Shipping mode: no samples and no calls",
                "wipe" => "wipe everything|Erase the settings and all records",
                "unlock" => "unlock PIN|Allow changes",
                "lock" => "lock|Forbid changes again",
                "help" or "?" => "help [WORD]|More on a command or a setting",
                _ => "exit|Sleep now; logging goes on",
            };

        private static string MeaningOf(string name) =>
            name switch
            {
                "id" => "The logger's name at the gateway",
                "key" => "Its password at the gateway",
                "gateway" => "The gateway's host or host:port",
                "cert" => "The gateway's certificate, in Base64",
                "wifi.ssid" => "The Wi-Fi network",
                "wifi.password" => "Its password",
                "pin" => "Digits that unlock the console",
                "sample.minutes" => "Minutes between samples",
                "call.minutes" => "Minutes between calls over Wi-Fi",
                "settle.ms" => "Milliseconds from sensor power to reading",
                "oversample" => "Conversions averaged for each sample",
                "alarm.count" => "Large residuals that raise an alarm",
                "alarm.window" => "Samples within which they must fall",
                "modbus.baud" => "The RS-485 line's speed",
                "modbus.framing" => "Its data bits, parity and stop bits",
                "modbus.timeout" => "Milliseconds to wait for a meter's reply",
                "battery.low" => "Volts below which the battery is low",
                "console.seconds" => "Idle seconds before the console sleeps",
                "lora.deveui" => "The logger's EUI at the LoRaWAN network server",
                "lora.joineui" => "The join server's EUI; zeros if not set",
                "lora.appkey" => "Its key at the network server",
                "lora.region" => "The radio band",
                "lora.subband" => "The eight US915 channels that the network uses",
                "lora.hours" => "Hours between uplinks; auto goes by the data rate",
                "counter" => "The pulse counter; 1-2 is forward less reverse",
                "type" => "The kind of sensor",
                "name" => "A label, such as the sensor's id",
                "unit" => "The sensor's own unit",
                "input" => "Analogue terminal, by default the channel's number",
                "low" => "The reading at 4 mA or 0.5 V, in its unit",
                "high" => "The reading at 20 mA or 4.5 V, in its unit",
                "ratiometric" => "Whether the voltage follows the 5 V supply",
                "address" => "The Modbus device",
                "function" => "3 for holding registers, 4 for input registers",
                "register" => "The first register, counting from 0",
                "format" => "How the value is held",
                "order" => "Its bytes on the wire; a is the most significant",
                "scale" => "Units for each count or pulse; negative turns the flow round",
                "rollover" => "The count at which a total wraps; 0 for the format's",
                "limit" => "The largest plausible value, in m or L/s",
                "zero" => "The reading at a true zero, in m or L/s",
                "span" => "The gain, as found by calibrate",
                "height" => "Metres from the main up to the transducer",
                _ => "m or L/s beyond the usual band that count as large; 0 is off",
            };
    }
}
