using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// Turns a pulse counter's counts into the volumes of hours: ((count − last count) mod 2²⁴) · weight, less the same
    /// of the reverse counter. Every pulse is at all times in one place: still in the chip, in the volume that is not
    /// yet booked, or in an hour. All three are saved in one write, so a power cut can neither drop nor double one.
    /// </summary>
    internal sealed class PulseTotal
    {
        /// <summary>Across a longer gap, even flow would be a false reading of each hour.</summary>
        private const int LongestGapSeconds = 2 * 3600 + 600;

        /// <summary>A cable is taken for cut once this many pulses are overdue at the least usual flow.</summary>
        private const int OverduePulses = 10;

        private int _marker;
        private int _forward;
        private int _reverse;
        private long _readSeconds;
        private long _unbookedMillilitres;
        private long _overdueMillilitres;

        /// <summary>The volume up to this time is in its hours.</summary>
        public long BookedSeconds { get; private set; }

        public bool HasUnbooked => BookedSeconds < _readSeconds;

        /// <summary>Fills in the reading's flow or its fault.</summary>
        /// <param name="leastUsualFlow">In mL/s, of either direction; 0 if no flow is to be expected.</param>
        public void Take(Reading reading, ChannelSettings channel, IBoard board, long now, int leastUsualFlow)
        {
            long seconds = now - _readSeconds;
            int forward = (reading.ForwardCount - _forward) & S35770.CountMask;
            int reverse = (reading.ReverseCount - _reverse) & S35770.CountMask;
            if (_marker == 0 || reading.Marker != _marker)
            {
                reading.Fault = _marker == 0 ? SensorFault.FirstTotal : SensorFault.TotalJumped;
                Mark(channel, board);
            }
            else if (_readSeconds == 0 || seconds <= 0 || seconds > LongestGapSeconds)
            {
                reading.Fault = SensorFault.FirstTotal;
            }
            else
            {
                _overdueMillilitres = forward + reverse > 0 ? 0 : _overdueMillilitres + leastUsualFlow * seconds;
                Measure(reading, channel, (forward - reverse) * channel.MillilitresPerCount, seconds);
            }

            _forward = reading.ForwardCount;
            _reverse = reading.ReverseCount;
            _readSeconds = now;
            if (reading.Fault != SensorFault.None)
            {
                BookedSeconds = now;
                _unbookedMillilitres = 0;
            }
        }

        /// <summary>Moves into a channel's open hour the share of the volume that passed within it.</summary>
        public void Book(ChannelState channel, long hourSeconds, bool isSample)
        {
            // An earlier hour that closed while the counter did not answer has its mean already.
            _ = TakeUntil(hourSeconds);
            long from = BookedSeconds;
            long millilitres = TakeUntil(hourSeconds + 3600);
            if (BookedSeconds > from)
            {
                channel.AddVolume(millilitres, (int)(BookedSeconds - from), isSample);
            }
        }

        /// <summary>The time since the last count is unknown, so its pulses give no flow.</summary>
        public void Forget() => _readSeconds = BookedSeconds = _unbookedMillilitres = 0;

        public void Shift(long seconds)
        {
            BookedSeconds += _readSeconds == 0 ? 0 : seconds;
            _readSeconds += _readSeconds == 0 ? 0 : seconds;
        }

        public void Read(ByteReader reader)
        {
            _marker = reader.UInt24();
            _forward = reader.UInt24();
            _reverse = reader.UInt24();
            _readSeconds = reader.Unsigned(4);
            BookedSeconds = reader.Unsigned(4);
            _unbookedMillilitres = reader.Signed(6);
            _overdueMillilitres = reader.Unsigned(5);
        }

        public void Write(ByteWriter writer)
        {
            writer.Put(_marker, 3);
            writer.Put(_forward, 3);
            writer.Put(_reverse, 3);
            writer.PutCount(_readSeconds, 4);
            writer.PutCount(BookedSeconds, 4);
            writer.Put(_unbookedMillilitres, 6);
            writer.PutCount(_overdueMillilitres, 5);
        }

        private void Measure(Reading reading, ChannelSettings channel, double millilitres, long seconds)
        {
            double flow = millilitres / seconds;
            double weight = channel.Scale < 0 ? -channel.MillilitresPerCount : channel.MillilitresPerCount;
            if (flow > channel.Limit || flow < -channel.Limit)
            {
                reading.Fault = SensorFault.TotalJumped;
            }
            else if (_overdueMillilitres >= OverduePulses * weight)
            {
                reading.Fault = SensorFault.NoPulses;
            }
            else
            {
                long volume = (long)(millilitres + (millilitres < 0 ? -0.5 : 0.5));
                reading.Value = (int)FixedPoint.Divide(volume, seconds);
                _unbookedMillilitres += volume;
            }
        }

        /// <summary>
        /// A new marker each time: if the power fails before it is saved, the old count must not seem to hold.
        /// </summary>
        private void Mark(ChannelSettings channel, IBoard board)
        {
            int marker = (int)(board.DrawRandom() & 0x7FFFF8) | 8;
            _marker = marker == _marker ? marker ^ 16 : marker;

            // A write that fails shows at the next sample, as a marker that differs.
            _ = S35770.TryMark(board.CounterBus(channel.ForwardCounter), _marker);
            _ = channel.HasReverseCounter && S35770.TryMark(board.CounterBus(2), _marker);
        }

        private long TakeUntil(long seconds)
        {
            long until = seconds < _readSeconds ? seconds : _readSeconds;
            if (until <= BookedSeconds)
            {
                return 0;
            }

            long share = FixedPoint.Divide(
                _unbookedMillilitres * (until - BookedSeconds),
                _readSeconds - BookedSeconds
            );
            _unbookedMillilitres -= share;
            BookedSeconds = until;
            return share;
        }
    }
}
