using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// Turns a meter's running total into flow: (total − last good total) · scale / time between them. A wrap is
    /// accepted only if the flow is then plausible. An implausible total is passed over, and the next good one covers
    /// its time; three in a row are a reset. Only the signed integer formats may count down.
    /// </summary>
    internal sealed class Totaliser
    {
        private const int ResetAfter = 3,
            LongestGapSeconds = 2 * 3600 + 600;

        // In thousandths of a count.
        private long _total;
        private long _seconds;
        private int _implausibleInARow;

        /// <summary>
        /// Fills in the reading's flow or its fault, and returns when the time that the flow covers began.
        /// </summary>
        public long Take(Reading reading, ChannelSettings channel, long now)
        {
            long since = _seconds;
            if (since == 0 || now <= since || now - since > LongestGapSeconds)
            {
                reading.Fault = SensorFault.FirstTotal;
            }
            else
            {
                long change = ChangeTo(reading.Signal, channel);
                reading.Calibrate(channel, change / 1000.0 * channel.Scale / 1e6 * channel.UnitSize / (now - since));

                // A meter that is starting up reads exactly 0, which from near the top would pass for a wrap.
                bool backwards = change < 0 && (channel.Format[0] != 'i' || _implausibleInARow > 0);
                if (reading.Fault != SensorFault.None || backwards || (reading.Signal == 0 && _total != 0))
                {
                    reading.Fault = SensorFault.TotalJumped;
                    if (++_implausibleInARow < ResetAfter)
                    {
                        return since;
                    }
                }
            }

            _total = reading.Signal;
            _seconds = now;
            _implausibleInARow = 0;
            return since;
        }

        public void Forget() => _seconds = 0;

        public void Shift(long seconds) => _seconds = _seconds == 0 ? 0 : _seconds + seconds;

        public void Read(ByteReader reader)
        {
            _total = reader.Signed(7);
            _seconds = reader.Unsigned(4);
            _implausibleInARow = reader.Byte();
        }

        public void Write(ByteWriter writer)
        {
            writer.Put(_total, 7);
            writer.PutCount(_seconds, 4);
            writer.Put(_implausibleInARow, 1);
        }

        /// <summary>The shorter way round the meter's range.</summary>
        private long ChangeTo(long total, ChannelSettings channel)
        {
            // A float, or a total of four registers, never reaches the end of its range.
            bool wraps = channel.Format != "f32" && channel.RegisterCount <= 2;
            long formatRange = wraps ? 1L << (16 * channel.RegisterCount) : 0;
            long modulus = 1000 * (channel.Rollover != 0 ? channel.Rollover : formatRange);
            long change = total - _total;
            return change < -modulus / 2 ? change + modulus
                : change > modulus / 2 ? change - modulus
                : change;
        }
    }
}
