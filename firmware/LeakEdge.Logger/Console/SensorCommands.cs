using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// read, live, zero and calibrate. With readings u and references r at two points,
    ///   span = (r₂ − r₁) / (u₂ − u₁)    zero = u₁ − r₁ / span
    /// </summary>
    internal sealed class SensorCommands
    {
        private const int LongestLiveMilliseconds = 600_000,
            SteadyReadings = 3;

        private readonly FieldLogger _logger;
        private readonly ConsoleScreen _screen;

        // The low point, and the channel's settings as they were when it was taken.
        private ChannelSettings? _lowChannel;
        private long _lowReading;
        private long _lowReference;

        public SensorCommands(FieldLogger logger, ConsoleScreen screen)
        {
            _logger = logger;
            _screen = screen;
        }

        public static string Amount(long value, Quantity quantity) =>
            FixedPoint.Format(FixedPoint.Divide(value, 10), 2) + (quantity == Quantity.Head ? " m" : " L/s");

        public static string Label(ChannelSettings channel) =>
            "ch" + channel.Number + (channel.Name.Length > 0 ? " " + channel.Name : "");

        /// <summary>Such as "45.20 m (4.433 bar, 11.092 mA)".</summary>
        public static string Describe(ChannelSettings channel, Reading reading)
        {
            string signal =
                channel.Type == ChannelType.CurrentLoop ? FixedPoint.Format(reading.Signal, 3) + " mA"
                : channel.Type == ChannelType.Voltage ? FixedPoint.Format(reading.Signal, 3) + " V"
                : "raw " + FixedPoint.FormatSignificant(reading.Count);
            if (reading.Fault != SensorFault.None)
            {
                bool hasSignal =
                    reading.Fault is SensorFault.OpenCircuit or SensorFault.ShortCircuit or SensorFault.OutOfRange;
                return "FAULT " + reading.Cause + (hasSignal ? " (" + signal + ")" : "");
            }

            if (channel.Type == ChannelType.Pulse)
            {
                string reverse = channel.HasReverseCounter ? ", reverse " + reading.ReverseCount : "";
                string weight = FixedPoint.FormatShort(channel.Scale, 6) + " " + channel.Unit;
                return "count " + reading.ForwardCount + reverse + " (" + weight + " a pulse)";
            }

            if (channel.Type == ChannelType.Totaliser)
            {
                double total = reading.Signal / 1e6 * channel.Scale;
                return "total "
                    + (total > 1e17 || total < -1e17 ? "too large" : FixedPoint.FormatShort((long)total, 3))
                    + " "
                    + channel.Unit
                    + " ("
                    + signal
                    + ")";
            }

            return Amount(reading.Value, channel.Quantity)
                + " ("
                + InOwnUnit(channel, AtSensor(channel, reading))
                + ", "
                + signal
                + ")";
        }

        /// <summary>What a gauge beside the transducer would show, in mm or mL/s.</summary>
        public static long AtSensor(ChannelSettings channel, Reading reading) =>
            reading.Value - (channel.Quantity == Quantity.Head ? channel.HeightMillimetres : 0);

        public static string InOwnUnit(ChannelSettings channel, long value) =>
            channel.Unit == "m3/s"
                ? FixedPoint.Format(value, 6) + " m3/s"
                : FixedPoint.Format(FixedPoint.Divide((long)(value * 10_000 / channel.UnitSize), 10), 3)
                    + " "
                    + channel.Unit;

        /// <summary>Reads a number in the channel's unit, as mm or mL/s.</summary>
        public static long ParseReference(ChannelSettings channel, string text) =>
            FixedPoint.TryParse(text, 3, out long thousandths) && FixedPoint.Abs(thousandths) <= 100_000_000
                ? FixedPoint.Divide((long)(thousandths * channel.UnitSize), 1000)
                : throw new CommandException("give the reading in " + channel.Unit + ", with a dot, as in 4.25");

        /// <summary>The sensor's range in mm or mL/s. A Modbus sensor does not state one, and is taken as 10 bar or 100 L/s.</summary>
        public static long RangeOf(ChannelSettings channel) =>
            channel.IsAnalogue ? (long)(FixedPoint.Abs(channel.High - channel.Low) * channel.UnitSize / 1000) : 100_000;

        public void Read()
        {
            Reading[] readings = ReadAll();
            for (int i = 0; i < readings.Length; i++)
            {
                if (readings[i].Fault != SensorFault.Off)
                {
                    ChannelSettings channel = _logger.Settings.Channels[i];
                    _screen.Row(Label(channel) + " ", Describe(channel, readings[i]));
                }
            }
        }

        public void Live()
        {
            long end = _logger.Board.Milliseconds + LongestLiveMilliseconds;
            _screen.Say("Press any key to stop.");
            do
            {
                Read();
            } while (!_screen.WaitForKey(1000) && _logger.Board.Milliseconds < end);
        }

        public void Zero(CommandWords words)
        {
            words.AllowAtMost(2);
            ChannelSettings channel = Calibratable(words);
            long reading = ReadSteadily(channel);
            if (FixedPoint.Abs(reading) > RangeOf(channel) / 20)
            {
                throw new CommandException(
                    "it reads " + InOwnUnit(channel, reading) + ", over 5% of its range. Is it open to the air?"
                );
            }

            Store(channel, reading, channel.Span);
        }

        public void Calibrate(CommandWords words)
        {
            ChannelSettings channel = Calibratable(words);
            string point = words.Lower(2);
            if (point == "reset" && words.Count == 3)
            {
                Store(channel, 0, 1_000_000);
                return;
            }

            if (point is not ("low" or "high") || words.Count != 4)
            {
                throw new CommandException("type: calibrate CH low VALUE, then: calibrate CH high VALUE");
            }

            long reference = ParseReference(channel, words.Text(3));
            long reading = ReadSteadily(channel);
            if (point == "low")
            {
                _lowChannel = channel;
                _lowReading = reading;
                _lowReference = reference;
                _screen.Say(
                    "ok: low point taken. Raise the pressure, then: calibrate " + channel.Number + " high VALUE"
                );
                return;
            }

            if (_lowChannel == null || _lowChannel.Number != channel.Number || !_lowChannel.MeasuresAs(channel))
            {
                throw new CommandException("take the low point first: calibrate " + channel.Number + " low VALUE");
            }

            if (reading - _lowReading <= RangeOf(channel) / 10)
            {
                throw new CommandException("the high point must read at least a tenth of the range above the low one");
            }

            long span = FixedPoint.Divide((reference - _lowReference) * 1_000_000, reading - _lowReading);
            if (span is < 800_000 or > 1_250_000)
            {
                throw new CommandException(
                    "that needs a span of "
                        + FixedPoint.Format(span / 1000, 3)
                        + ". Check the gauge, and the channel's unit, low and high."
                );
            }

            Store(channel, _lowReading - FixedPoint.Divide(_lowReference * 1_000_000, span), span);
            _lowChannel = null;
        }

        private Reading[] ReadAll() =>
            _logger.Settings.ChannelCount > 0
                ? SensorReader.ReadAll(_logger.Board, _logger.Settings)
                : throw new CommandException("no channel is on; type: commission");

        private ChannelSettings Calibratable(CommandWords words)
        {
            ChannelSettings channel = words.Channel(1, _logger.Settings);
            return !channel.CountsVolume
                ? channel
                : throw new CommandException("a totaliser or pulse input is not calibrated here; set its scale");
        }

        /// <summary>The mean of a few uncalibrated readings that agree within 0.5% of the range.</summary>
        private long ReadSteadily(ChannelSettings channel)
        {
            long sum = 0,
                lowest = int.MaxValue,
                highest = int.MinValue;
            for (int i = 0; i < SteadyReadings; i++)
            {
                Reading reading = ReadAll()[channel.Number - 1];
                if (reading.Fault != SensorFault.None)
                {
                    throw new CommandException(reading.Cause);
                }

                sum += reading.Uncalibrated;
                lowest = reading.Uncalibrated < lowest ? reading.Uncalibrated : lowest;
                highest = reading.Uncalibrated > highest ? reading.Uncalibrated : highest;
                _logger.Board.Wait(300);
            }

            return highest - lowest <= RangeOf(channel) / 200
                ? FixedPoint.Divide(sum, SteadyReadings)
                : throw new CommandException(
                    "the reading moved by " + Amount(highest - lowest, channel.Quantity) + "; let it settle"
                );
        }

        private void Store(ChannelSettings channel, long zero, long span)
        {
            LoggerSettings changed = _logger.Settings.Copy();
            SettingCommands.Change(changed, channel.Prefix + "zero", FixedPoint.Format(zero, 3));
            SettingCommands.Change(changed, channel.Prefix + "span", FixedPoint.Format(span, 6));
            SettingCommands.Apply(_logger, changed);
            _screen.Say(
                "ok: "
                    + Label(channel)
                    + " zero "
                    + Amount(zero, channel.Quantity)
                    + ", span "
                    + FixedPoint.Format(FixedPoint.Divide(span, 100), 4)
            );
        }
    }
}
