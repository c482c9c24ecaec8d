using System.Collections;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>The guided <c>commission</c>: asks what only the technician knows, checks the rest, and gives a verdict.</summary>
    internal sealed class Commissioning
    {
        // A main in service has more than this; a closed tapping reads less.
        private const int LeastPressureMillimetres = 2000;
        private const int MaxTries = 3;

        private readonly FieldLogger _logger;
        private readonly ConsoleScreen _screen;
        private readonly ArrayList _reasons = new();

        public Commissioning(FieldLogger logger, ConsoleScreen screen)
        {
            _logger = logger;
            _screen = screen;
        }

        public void Run()
        {
            _screen.Say("Commissioning. Enter keeps the value in [brackets]; q gives up.");
            try
            {
                _screen.Say("1/4 Sensors");
                DescribeSensors();
                _screen.Say("2/4 Readings");
                CheckReadings();
                _screen.Say("3/4 Gateway");
                CheckGateway();
                _screen.Say("4/4 Battery and clock");
                CheckBatteryAndClock();
            }
            catch (CommandException stop)
            {
                _reasons.Add(stop.Message);
            }

            if (_reasons.Count == 0)
            {
                _logger.State.Shipping = false;
                _logger.SaveState();
                _screen.Say(
                    "PASS: logging every "
                        + _logger.Settings.SampleSeconds / 60
                        + " min. Type exit, unplug and close the lid."
                );
                return;
            }

            _screen.Say("FAIL: put these right, then commission again.");
            for (int i = 0; i < _reasons.Count; i++)
            {
                _screen.Say(" - " + (string)_reasons[i]!);
            }
        }

        private void DescribeSensors()
        {
            LoggerSettings changed = _logger.Settings.Copy();
            bool isNew = changed.ChannelCount == 0;
            foreach (ChannelSettings channel in changed.Channels)
            {
                if (isNew)
                {
                    AskSetting(changed, channel, "type", "sensor (4-20ma, 0.5-4.5v, modbus, totaliser, off)");
                    if (channel.Type == ChannelType.Off)
                    {
                        break;
                    }

                    DescribeNewSensor(changed, channel);
                }

                if (channel.Type != ChannelType.Off && channel.Quantity == Quantity.Head)
                {
                    AskSetting(changed, channel, "height", "transducer's height above the main, in m");
                }
            }

            SettingCommands.Apply(_logger, changed);
            if (changed.ChannelCount == 0)
            {
                throw new CommandException("no channel is on");
            }
        }

        private void DescribeNewSensor(LoggerSettings changed, ChannelSettings channel)
        {
            if (!channel.IsAnalogue)
            {
                SettingCommands.Change(
                    changed,
                    channel.Prefix + "unit",
                    channel.Type == ChannelType.Totaliser ? "m3" : "m3/h"
                );
            }

            AskSetting(
                changed,
                channel,
                "unit",
                channel.Type == ChannelType.Totaliser
                    ? "unit (m3, l)"
                    : "unit (bar, kpa, psi, m, l/s, l/min, m3/h, gpm)"
            );
            if (channel.IsAnalogue)
            {
                AskSetting(changed, channel, "high", "top of its range, in " + channel.Unit);
                return;
            }

            AskSetting(changed, channel, "address", "Modbus address");
            AskSetting(changed, channel, "function", "function (3, 4)");
            AskSetting(changed, channel, "register", "register, counting from 0");
            AskSetting(changed, channel, "format", "format (u16, i16, u32, i32, f32)");
            AskSetting(changed, channel, "order", "byte order (abcd, cdab, badc, dcba)");
            AskSetting(changed, channel, "scale", channel.Unit + " for each count");
        }

        private void CheckReadings()
        {
            Reading[] readings = SensorReader.ReadAll(_logger.Board, _logger.Settings);
            for (int i = 0; i < readings.Length; i++)
            {
                ChannelSettings channel = _logger.Settings.Channels[i];
                if (channel.Type == ChannelType.Off)
                {
                    continue;
                }

                _screen.Row(SensorCommands.Label(channel) + " ", SensorCommands.Describe(channel, readings[i]));
                string? problem =
                    readings[i].Fault != SensorFault.None ? readings[i].Cause : Compare(channel, readings[i]);
                if (problem != null)
                {
                    _reasons.Add(SensorCommands.Label(channel) + ": " + problem);
                }
            }
        }

        /// <summary>Holds a reading against a gauge or the meter's display. Only that catches a wrong register or range.</summary>
        private string? Compare(ChannelSettings channel, Reading reading)
        {
            bool isHead = channel.Quantity == Quantity.Head;
            if (!isHead)
            {
                return AskYes("ch" + channel.Number + " agrees with the meter's display")
                    ? null
                    : "differs from the meter's display; try: probe";
            }

            long atSensor = SensorCommands.AtSensor(channel, reading);
            for (int attempt = 1; ; attempt++)
            {
                string answer = Ask("ch" + channel.Number + " gauge reading, in " + channel.Unit, "no gauge");
                if (answer.Length == 0)
                {
                    bool isTankLevel = SensorCommands.RangeOf(channel) <= 10 * LeastPressureMillimetres;
                    return atSensor >= LeastPressureMillimetres || isTankLevel
                        ? null
                        : "almost no pressure. Is the tapping open?";
                }

                if (FixedPoint.TryParse(answer, 3, out _) || attempt == MaxTries)
                {
                    long error = FixedPoint.Abs(atSensor - SensorCommands.ParseReference(channel, answer));
                    return error <= SensorCommands.RangeOf(channel) / 50
                        ? null
                        : "differs from the gauge by "
                            + SensorCommands.InOwnUnit(channel, error)
                            + ", over 2% of its range; check the range, or calibrate";
                }

                _screen.Say("Give a number with a dot, as in 4.25.");
            }
        }

        private void CheckGateway()
        {
            if (_logger.Settings.IsEnrolled)
            {
                string? problem = Reports.Link(_logger, _screen);
                if (problem != null)
                {
                    _reasons.Add("link: " + problem);
                }
            }
            else if (!AskYes("Not enrolled. Is this logger for walk-by collection only"))
            {
                _reasons.Add("not enrolled: paste the lines that the gateway printed for this logger");
            }
            else
            {
                LoggerSettings changed = _logger.Settings.Copy();
                AskSetting(changed, changed, "id", "Logger id, as the gateway knows it");
                SettingCommands.Apply(_logger, changed);
                if (changed.Id.Length == 0)
                {
                    _reasons.Add("no id is set, so a dump cannot name its logger");
                }
            }
        }

        private void CheckBatteryAndClock()
        {
            for (int attempt = 0; attempt < MaxTries && !_logger.Clock.IsSet; attempt++)
            {
                string answer = Ask("Time in UTC, as YYYY-MM-DD HH:MM", "skip");
                if (answer.Length == 0)
                {
                    break;
                }

                if (UtcText.TryParse(answer, out long seconds))
                {
                    _logger.Clock.Set(seconds);
                }
            }

            _logger.State.BatteryMillivolts = _logger.Board.ReadBatteryMillivolts();
            _logger.SaveState();
            _screen.Row("Battery", Reports.BatteryOf(_logger));
            _screen.Row("Time", Reports.TimeOf(_logger));
            if (_logger.BatteryIsLow)
            {
                _reasons.Add("the battery is low");
            }

            if (!_logger.Clock.IsSet || _logger.State.Clock.ChipIsSilent)
            {
                _reasons.Add(
                    _logger.State.Clock.ChipIsSilent ? "the clock chip does not answer" : "the clock is not set"
                );
            }

            if (_logger.Settings.Pin.Length == 0)
            {
                _screen.Say("Note: anyone can change this logger until you type: set pin=<digits>");
            }
        }

        private void AskSetting(LoggerSettings changed, SettingGroup group, string name, string question)
        {
            string lead = group.Prefix.Length > 0 ? group.Prefix.TrimEnd('.') + " " : "";
            for (int attempt = 1; ; attempt++)
            {
                string answer = Ask(lead + question, group.TextAt(group.IndexOf(name)));
                string? problem = answer.Length == 0 ? null : changed.Set(group.Prefix + name, answer);
                if (problem == null)
                {
                    return;
                }

                if (attempt == MaxTries)
                {
                    throw new CommandException(problem);
                }

                _screen.Say(problem);
            }
        }

        /// <summary>Has no default: a check that Enter passes is no check.</summary>
        private bool AskYes(string question)
        {
            for (int attempt = 0; attempt < MaxTries; attempt++)
            {
                string answer = Ask(question + "? (y/n)", "").ToLower();
                if (answer is "y" or "yes" or "n" or "no")
                {
                    return answer[0] == 'y';
                }
            }

            throw new CommandException("no answer to: " + question);
        }

        private string Ask(string question, string initial)
        {
            for (int attempt = 0; attempt < MaxTries; attempt++)
            {
                _screen.KeepAwake();
                string? answer = _screen
                    .ReadLine(question + (initial.Length > 0 ? " [" + initial + "]" : "") + ": ", out bool spoilt)
                    ?.Trim();
                if (answer == null || answer.ToLower() == "q")
                {
                    break;
                }

                if (!spoilt)
                {
                    return answer;
                }
            }

            throw new CommandException("commissioning was not finished");
        }
    }
}
