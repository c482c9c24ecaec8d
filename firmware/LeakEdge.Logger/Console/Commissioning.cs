using System.Collections;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// The guided <c>commission</c>: asks what only the technician knows, checks the rest, and gives a verdict.
    /// </summary>
    internal sealed class Commissioning
    {
        // A main in service has more than this; a closed tapping reads less.
        private const int LeastPressureMillimetres = 2000;
        private const int MaxTries = Interview.MaxTries;
        private const int CoarseStepMillilitresPerSecond = 100;

        // Below this, at the slowest rate, most uplinks would be lost.
        private const int LeastMarginDb = 3;

        private readonly FieldLogger _logger;
        private readonly ConsoleScreen _screen;
        private readonly Interview _interview;
        private readonly SensorSetUp _setUp;
        private readonly ArrayList _reasons = new();

        public Commissioning(FieldLogger logger, ConsoleScreen screen)
        {
            _logger = logger;
            _screen = screen;
            _interview = new Interview(logger, screen);
            _setUp = new SensorSetUp(logger, _interview);
        }

        /// <param name="asksOfAll">Asks how every sensor is wired, and not only the new and failed ones.</param>
        public void Run(bool asksOfAll)
        {
            _screen.Say("Commissioning. Enter keeps the value in [brackets]; q gives up.");
            try
            {
                _screen.Say("1/4 Sensors");
                _setUp.Describe(asksOfAll);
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
                int minutes = _logger.Settings.SampleSeconds / 60;
                _screen.Say($"PASS: logging every {minutes} min. Type exit, unplug and close the lid.");
                return;
            }

            _screen.Say("FAIL: put these right, then commission again.");
            for (int i = 0; i < _reasons.Count; i++)
            {
                _screen.Say(" - " + (string)_reasons[i]!);
            }

            if (_logger.State.FailedChannels != 0)
            {
                _screen.Say("It will ask again about the channels that failed; set changes them too.");
            }
        }

        private void CheckReadings()
        {
            _logger.State.FailedChannels = 0;
            for (int i = 0; i < _logger.Settings.ChannelCount; i++)
            {
                if (_logger.Settings.Channels[i].Type == ChannelType.Off)
                {
                    continue;
                }

                Reading reading = Show(i);
                if (reading.Fault is SensorFault.Timeout or SensorFault.Garbled or SensorFault.EchoOnly)
                {
                    _setUp.DescribeLine(i);
                    reading = Show(i);
                }

                ChannelSettings channel = _logger.Settings.Channels[i];
                string? problem = reading.Fault != SensorFault.None ? reading.Cause : Compare(channel, reading);
                if (problem != null)
                {
                    _logger.State.FailedChannels |= 1 << i;
                    _reasons.Add(ChannelText.Label(channel) + ": " + problem);
                }
            }
        }

        private Reading Show(int index)
        {
            ChannelSettings channel = _logger.Settings.Channels[index];
            Reading reading = SensorReader.ReadAll(_logger.Board, _logger.Settings)[index];
            _screen.Row(ChannelText.Label(channel) + " ", ChannelText.Describe(channel, reading));
            return reading;
        }

        /// <summary>A total that moves in large steps blurs a small leak, and nothing else would say so.</summary>
        private void ShowStep(ChannelSettings channel, Reading reading)
        {
            // A float has 24 bits. Formats with a fraction are kept in thousandths.
            bool isModbus = channel.Type == ChannelType.Totaliser;
            double counts = isModbus && (channel.Format[0] == 'f' || channel.Format.Length > 3) ? 0.001 : 1;
            if (isModbus && channel.Format == "f32")
            {
                counts = 1.0 / 1024;
                for (long range = 16_384_000; range <= FixedPoint.Abs(reading.Signal); range *= 2)
                {
                    counts *= 2;
                }
            }

            long millilitres = FixedPoint.Abs((long)(counts * channel.MillilitresPerCount));
            string sample = ChannelText.Amount(millilitres / _logger.Settings.SampleSeconds, Quantity.Flow);
            string hour = ChannelText.Amount(millilitres / 3600, Quantity.Flow);
            string advice = millilitres / 3600 > CoarseStepMillilitresPerSecond ? ": COARSE" : "";
            _screen.Row("", "one step is " + sample + " in a sample, " + hour + " in an hour" + advice);
        }

        /// <summary>Only the meter's own dial shows a wrong weight, a bouncing contact or crossed wires.</summary>
        private string? ComparePulses(ChannelSettings channel, Reading before)
        {
            _ = _interview.Ask($"ch{channel.Number}: note the meter's dial, and press Enter once it has moved", "");
            Reading after = Show(channel.Number - 1);
            int forward = (after.ForwardCount - before.ForwardCount) & S35770.CountMask;
            int reverse = (after.ReverseCount - before.ReverseCount) & S35770.CountMask;
            if (after.Fault != SensorFault.None)
            {
                return after.Cause;
            }

            if (forward + reverse == 0)
            {
                return "no pulse came: check the cable and its polarity";
            }

            string volume = FixedPoint.FormatShort((forward - reverse) * channel.Scale, 6) + " " + channel.Unit;
            return _interview.AskYes("Has the dial moved by about " + volume)
                ? null
                : "differs from the meter's dial; check the weight of a pulse";
        }

        /// <summary>
        /// Holds a reading against a gauge or the meter's display. Only that catches a wrong register or range.
        /// </summary>
        private string? Compare(ChannelSettings channel, Reading reading)
        {
            if (channel.CountsVolume)
            {
                ShowStep(channel, reading);
            }

            if (channel.Type == ChannelType.Pulse)
            {
                return ComparePulses(channel, reading);
            }

            if (channel.Quantity == Quantity.Flow)
            {
                return _interview.AskYes("ch" + channel.Number + " agrees with the meter's display")
                    ? null
                    : "differs from the meter's display; try: probe";
            }

            return CompareWithGauge(channel, reading.AtSensor(channel));
        }

        private string? CompareWithGauge(ChannelSettings channel, long atSensor)
        {
            for (int attempt = 1; ; attempt++)
            {
                string answer = _interview.Ask($"ch{channel.Number} gauge reading, in {channel.Unit}", "no gauge");
                if (answer.Length == 0)
                {
                    bool isTankLevel = channel.Range <= 10 * LeastPressureMillimetres;
                    return atSensor >= LeastPressureMillimetres || isTankLevel
                        ? null
                        : "almost no pressure. Is the tapping open?";
                }

                if (FixedPoint.TryParse(answer, 3, out _) || attempt == MaxTries)
                {
                    long error = FixedPoint.Abs(atSensor - ChannelText.ParseReference(channel, answer));
                    string difference = ChannelText.InOwnUnit(channel, error);
                    return error <= channel.Range / 50
                        ? null
                        : $"differs from the gauge by {difference}, over 2% of its range; check the range, or calibrate";
                }

                _screen.Say("Give a number with a dot, as in 4.25.");
            }
        }

        private void CheckGateway()
        {
            if (_logger.Settings.IsEnrolled)
            {
                string? problem = _logger.Settings.UsesLoRaWan ? CheckLoRaWan() : LinkCommand.Run(_logger, _screen, 0);
                if (problem != null)
                {
                    _reasons.Add("link: " + problem);
                }
            }
            else if (!_interview.AskYes("Not enrolled. Is this logger for walk-by collection only"))
            {
                _reasons.Add("not enrolled: paste the lines that the gateway printed for this logger");
            }
            else
            {
                LoggerSettings changed = _logger.Settings.Copy();
                _interview.AskSetting(changed, changed, "id", "Logger id, as the gateway knows it");
                SettingCommands.Apply(_logger, changed);
                if (changed.Id.Length == 0)
                {
                    _reasons.Add("no id is set, so a dump cannot name its logger");
                }
            }
        }

        /// <summary>The lid takes most of the signal, so a test with it open says little.</summary>
        private string? CheckLoRaWan()
        {
            _screen.Say(
                "Test with the lid shut. If the cable cannot stay in, give the seconds that you need to shut it."
            );
            long seconds = -1;
            for (int attempt = 0; attempt < MaxTries && seconds is < 0 or > LinkCommand.LongestWaitSeconds; attempt++)
            {
                string answer = _interview.Ask("Seconds to wait, up to " + LinkCommand.LongestWaitSeconds, "0");
                seconds =
                    answer.Length == 0 ? 0
                    : FixedPoint.TryParse(answer, 0, out long given) ? given
                    : -1;
            }

            if (seconds is < 0 or > LinkCommand.LongestWaitSeconds)
            {
                return "it was not tested";
            }

            string? problem = LinkCommand.Run(_logger, _screen, (int)seconds);
            bool isTooWeak = _logger.State.LoRaWan.MarginDb >= 0 && LinkCommand.ReserveDb(_logger) < LeastMarginDb;
            return problem ?? (isTooWeak ? "the margin is under " + LeastMarginDb + " dB: move the antenna" : null);
        }

        private void CheckBatteryAndClock()
        {
            for (int attempt = 0; attempt < MaxTries && !_logger.Clock.IsSet; attempt++)
            {
                string answer = _interview.Ask("Time in UTC, as YYYY-MM-DD HH:MM", "skip");
                if (answer.Length == 0)
                {
                    break;
                }

                if (UtcText.TryParse(answer, out long seconds))
                {
                    _logger.Clock.Set(seconds);
                }
                else
                {
                    _screen.Say("That is no time from 2020 on. Give it in UTC, as in: 2026-03-01 14:05");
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
    }
}
