namespace LeakEdge.Protocol
{
    /// <summary>
    /// A profile in 54 bytes a channel instead of 144: its lowest value, a step, and each hour's value and band in
    /// steps. A band is widened by what rounding moved its value, so the logger never alarms where the whole profile
    /// would not.
    /// </summary>
    internal static class CompactProfile
    {
        private const int ChannelSize = 6 + 24 * 2,
            Unknown = 255;

        public static byte[] Pack(ExpectedProfile profile)
        {
            var writer = new ByteWriter(profile.ChannelCount * ChannelSize);
            for (int channel = 0; channel < profile.ChannelCount; channel++)
            {
                int step = StepOf(profile, channel, out int lowest);
                writer.Put(lowest, 3);
                writer.Put(step, 3);
                for (int hour = 0; hour < 24; hour++)
                {
                    bool isKnown = profile.TryGet(channel, hour, out int value, out int band);
                    int steps = isKnown ? (int)FixedPoint.Divide(value - lowest, step) : 0;
                    long moved = FixedPoint.Abs(lowest + steps * step - value);
                    writer.Put(steps, 1);
                    writer.Put(isKnown ? (band + moved + step - 1) / step : Unknown, 1);
                }
            }

            return writer.ToArray();
        }

        /// <exception cref="ProtocolException">The bytes are no such profile.</exception>
        public static ExpectedProfile Unpack(byte[] bytes)
        {
            var profile = new ExpectedProfile((bytes.Length + ChannelSize - 1) / ChannelSize);
            var reader = new ByteReader(bytes, 0, bytes.Length);
            for (int channel = 0; channel < profile.ChannelCount; channel++)
            {
                long lowest = reader.Int24(),
                    step = reader.UInt24();
                for (int hour = 0; hour < 24; hour++)
                {
                    long value = lowest + step * reader.Byte();
                    int bandSteps = reader.Byte();
                    if (bandSteps != Unknown)
                    {
                        profile.Set(channel, hour, Frame.Clamp(value), Frame.Clamp(step * bandSteps));
                    }
                }
            }

            return profile;
        }

        private static int StepOf(ExpectedProfile profile, int channel, out int lowest)
        {
            int highest = -Frame.MaxValue,
                widest = 0;
            lowest = Frame.MaxValue;
            for (int hour = 0; hour < 24; hour++)
            {
                if (profile.TryGet(channel, hour, out int value, out int band))
                {
                    lowest = value < lowest ? value : lowest;
                    highest = value > highest ? value : highest;
                    widest = band > widest ? band : widest;
                }
            }

            return (highest - lowest > widest ? highest - lowest : widest) / (Unknown - 3) + 1;
        }
    }
}
