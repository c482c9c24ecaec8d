using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>One channel's part-built hour, latest sample, alarm and last total.</summary>
    internal sealed class ChannelState
    {
        // The mean is weighted by the seconds that each value stands for.
        private long _weightedSum;
        private int _seconds;
        private ChannelHour _hour = new();

        public SensorFault LastFault { get; set; } = SensorFault.Off;

        public int LastValue { get; set; }

        public ResidualAlarm Alarm { get; } = new();

        public Totaliser Totaliser { get; } = new();

        /// <summary>Null unless the channel counts pulses.</summary>
        public PulseTotal? Pulses { get; set; }

        /// <param name="isSample">
        /// False for the share of a totaliser's flow that falls in the hour before its sample.
        /// </param>
        public void Add(int value, int seconds, bool isSample)
        {
            bool first = _hour.SampleCount == 0;
            _hour.Minimum = first || value < _hour.Minimum ? value : _hour.Minimum;
            _hour.Maximum = first || value > _hour.Maximum ? value : _hour.Maximum;
            _hour.SampleCount += first || isSample ? 1 : 0;
            _hour.Alarm |= Alarm.IsRaised;
            _weightedSum += (long)value * seconds;
            _seconds += seconds;
        }

        /// <summary>Adds a flow by its volume, so that rounding the flow loses none of it.</summary>
        public void AddVolume(long millilitres, int seconds, bool isSample)
        {
            int flow = Frame.Clamp(FixedPoint.Divide(millilitres, seconds));
            Add(flow, seconds, isSample);
            _weightedSum += millilitres - (long)flow * seconds;
        }

        public void AddFault(SensorFault fault) => _hour.Fault = fault;

        /// <summary>The hour so far, without its quantity and residual.</summary>
        public ChannelHour Summarise()
        {
            _hour.Mean = _seconds == 0 ? 0 : (int)FixedPoint.Divide(_weightedSum, _seconds);
            return _hour;
        }

        public void BeginHour()
        {
            _hour = new ChannelHour();
            _weightedSum = _seconds = 0;
        }

        public void Read(ByteReader reader)
        {
            _hour = ChannelHour.Read(reader);
            _weightedSum = reader.Signed(6);
            _seconds = reader.UInt16();
            LastFault = (SensorFault)reader.Byte();
            LastValue = reader.Int24();
            Alarm.Read(reader);
            Totaliser.Read(reader);
        }

        public void Write(ByteWriter writer)
        {
            _hour.Write(writer);
            writer.Put(_weightedSum, 6);
            writer.PutCount(_seconds, 2);
            writer.Put((int)LastFault, 1);
            writer.Put(LastValue, 3);
            Alarm.Write(writer);
            Totaliser.Write(writer);
        }
    }
}
