using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// Samples on schedule, builds the hour and journals it. Each sample is taken in the middle of its interval, so the
    /// hour's mean is centred, and a sleep timer that is a little out still lands in the right interval.
    /// </summary>
    internal sealed class Recorder
    {
        private const int Hour = 3600;

        private readonly FieldLogger _logger;
        private readonly LoggerState _state;

        public Recorder(FieldLogger logger)
        {
            _logger = logger;
            _state = logger.State;
        }

        public bool IsDue
        {
            get
            {
                int interval = _logger.Settings.SampleSeconds;
                return !_state.Shipping
                    && _logger.Settings.ChannelCount > 0
                    && _logger.Clock.Now / interval > _state.LastSampleSeconds / interval;
            }
        }

        /// <summary>
        /// The middle of the next interval, and a few seconds by which loggers keep their calls apart.
        /// </summary>
        public long NextSampleSeconds
        {
            get
            {
                int interval = _logger.Settings.SampleSeconds;
                return (_logger.Clock.Now / interval + 1) * interval
                    + interval / 2
                    + (int)(_state.JournalId & 0xFFFF) % (interval / 20);
            }
        }

        public void Sample()
        {
            LoggerSettings settings = _logger.Settings;
            long now = _logger.Clock.Now;
            long hour = now / Hour * Hour;
            _state.LastSampleSeconds = now;
            Reading[] readings = SensorReader.ReadAll(_logger.Board, settings);
            _state.BatteryMillivolts = _logger.Board.ReadBatteryMillivolts();

            var weights = new int[readings.Length];
            for (int i = 0; i < readings.Length; i++)
            {
                bool isTotal =
                    settings.Channels[i].Type == ChannelType.Totaliser && readings[i].Fault == SensorFault.None;
                weights[i] = isTotal ? TakeTotal(i, readings[i], now, hour) : settings.SampleSeconds;
                if (settings.Channels[i].Type == ChannelType.Pulse && readings[i].Fault == SensorFault.None)
                {
                    TakePulses(i, readings[i], now);
                }
            }

            BookPulsesBefore(hour);
            if (hour != _state.OpenHourSeconds)
            {
                CloseHour();
                _state.OpenHourSeconds = hour;
            }

            if (_logger.BatteryIsLow)
            {
                _state.OpenHourMarks |= RecordMarks.BatteryLow;
            }

            for (int i = 0; i < readings.Length; i++)
            {
                ChannelState channel = _state.Channels[i];
                channel.LastFault = readings[i].Fault;
                channel.LastValue = readings[i].Value;
                if (readings[i].Fault != SensorFault.None)
                {
                    channel.AddFault(readings[i].Fault);
                    continue;
                }

                UpdateAlarm(i, readings[i].Value, now);
                if (channel.Pulses != null)
                {
                    channel.Pulses.Book(channel, hour, isSample: true);
                }
                else
                {
                    channel.Add(readings[i].Value, weights[i], isSample: true);
                }
            }
        }

        /// <summary>Journals the part-built hour, if there is one.</summary>
        public void CloseHour()
        {
            if (_state.OpenHourSeconds == 0)
            {
                return;
            }

            // Opening the journal finds out whether a power cut came between storing this hour and saying so.
            Journal journal = _logger.OpenJournal();
            if (_state.OpenHourSeconds != 0 && _logger.Settings.ChannelCount > 0)
            {
                // Pulses that are in the record must be out of the saved count first, or a power cut would double them.
                if (CountsPulses())
                {
                    _logger.SaveState();
                }

                journal.Append(Summarise());
            }

            MoveOn(journal);
            _logger.SaveState();
        }

        /// <summary>Forgets the part-built hour, which the journal now holds.</summary>
        public void MoveOn(Journal journal)
        {
            _state.NextSequence = journal.NextSequence;
            _state.JournalGeneration = journal.Generation;
            _state.OpenHourSeconds = 0;
            _state.OpenHourMarks = RecordMarks.None;
            foreach (ChannelState channel in _state.Channels)
            {
                channel.BeginHour();
            }
        }

        /// <summary>
        /// The expected value at a moment, on the line between the middles of two hours, and the wider of their bands.
        /// </summary>
        public bool TryExpect(int channel, long seconds, out int expected, out int band)
        {
            expected = band = 0;
            ExpectedProfile? profile = _logger.Profile;
            int sinceMiddle = (int)((seconds - Hour / 2) % (24 * Hour));
            if (
                profile == null
                || !_logger.Clock.IsSet
                || !profile.TryGet(channel, sinceMiddle / Hour, out int before, out int bandBefore)
                || !profile.TryGet(channel, (sinceMiddle / Hour + 1) % 24, out int after, out int bandAfter)
            )
            {
                return false;
            }

            expected = before + (int)((long)(after - before) * (sinceMiddle % Hour) / Hour);
            band = bandBefore > bandAfter ? bandBefore : bandAfter;
            return true;
        }

        /// <summary>
        /// Books the flow before the top of the hour to the hour that is closing, and returns the seconds after it.
        /// </summary>
        private int TakeTotal(int index, Reading reading, long now, long hour)
        {
            ChannelState channel = _state.Channels[index];
            long since = channel.Totaliser.Take(reading, _logger.Settings.Channels[index], now);
            if (reading.Fault == SensorFault.None && since < hour && _state.OpenHourSeconds == hour - Hour)
            {
                channel.Add(reading.Value, (int)(hour - since > Hour ? Hour : hour - since), isSample: false);
            }

            long seconds = now - (since < hour ? hour : since);
            return seconds < 1 ? 1 : (int)seconds;
        }

        private void TakePulses(int index, Reading reading, long now)
        {
            bool isExpected = TryExpect(index, now, out int expected, out int band);
            int leastUsual = isExpected && FixedPoint.Abs(expected) > band ? (int)FixedPoint.Abs(expected) - band : 0;
            PulseTotal pulses = _state.Channels[index].Pulses ??= new PulseTotal();
            pulses.Take(reading, _logger.Settings.Channels[index], _logger.Board, now, leastUsual);
        }

        /// <summary>Closes each earlier hour in which pulses fell, with its share of them.</summary>
        private void BookPulsesBefore(long hour)
        {
            for (long from; (from = FirstUnbookedHour(hour)) < hour && _state.OpenHourSeconds < hour; CloseHour())
            {
                _state.OpenHourSeconds = _state.OpenHourSeconds == 0 ? from : _state.OpenHourSeconds;
                foreach (ChannelState channel in _state.Channels)
                {
                    channel.Pulses?.Book(channel, _state.OpenHourSeconds, isSample: false);
                }
            }
        }

        private long FirstUnbookedHour(long latest)
        {
            foreach (ChannelState channel in _state.Channels)
            {
                if (channel.Pulses != null && channel.Pulses.HasUnbooked && channel.Pulses.BookedSeconds < latest)
                {
                    latest = channel.Pulses.BookedSeconds / Hour * Hour;
                }
            }

            return latest;
        }

        private bool CountsPulses()
        {
            bool counts = false;
            foreach (ChannelState channel in _state.Channels)
            {
                counts |= channel.Pulses != null;
            }

            return counts;
        }

        private void UpdateAlarm(int index, int value, long now)
        {
            LoggerSettings settings = _logger.Settings;
            ResidualAlarm alarm = _state.Channels[index].Alarm;
            int margin = settings.Channels[index].AlarmMargin;
            if (margin == 0 || !TryExpect(index, now, out int expected, out int band))
            {
                alarm.Clear();
                return;
            }

            // A sample may hold one pulse more or less than its flow is worth.
            if (settings.Channels[index].Type == ChannelType.Pulse)
            {
                band += Frame.Clamp(
                    FixedPoint.Abs((long)settings.Channels[index].MillilitresPerCount) / settings.SampleSeconds
                );
            }

            if (alarm.Take(value - expected, band, margin, settings.AlarmCount, settings.AlarmWindow))
            {
                _state.Calls.CallAtOnce(now);
            }
        }

        private HourRecord Summarise()
        {
            bool clockIsSet = _logger.Clock.IsSet;
            int hourOfDay = (int)(_state.OpenHourSeconds / Hour % 24);
            var channels = new ChannelHour[_logger.Settings.ChannelCount];
            for (int i = 0; i < channels.Length; i++)
            {
                ChannelHour hour = channels[i] = _state.Channels[i].Summarise();
                hour.Quantity = _logger.Settings.Channels[i].Quantity;
                ExpectedProfile? profile = hour.SampleCount > 0 && clockIsSet ? _logger.Profile : null;
                if (profile != null && profile.TryGet(i, hourOfDay, out int expected, out _))
                {
                    hour.HasResidual = true;
                    hour.Residual = hour.Mean - expected;
                }
            }

            return new HourRecord
            {
                StartSeconds = _state.OpenHourSeconds,
                Marks = _state.OpenHourMarks | (clockIsSet ? RecordMarks.None : RecordMarks.ClockUnset),
                BatteryMillivolts = _state.BatteryMillivolts,
                Channels = channels,
            };
        }
    }
}
