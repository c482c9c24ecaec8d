using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// A 4-20 mA or 0.5-4.5 V transducer.
    ///   I = V / shunt                       fraction = (I − 4 mA) / 16 mA
    ///   U = divider · V · (5 V / supply)    fraction = (U − 0.5 V) / 4 V; the supply's term only if ratiometric
    ///   reading = low + fraction · (high − low)
    /// The loop's limits are NAMUR NE 43's: 3.8 to 20.5 mA is a measurement; 3.6 mA or less, or 21 mA or more, a
    /// failure.
    /// </summary>
    internal static class AnalogueSensor
    {
        public static Reading Read(IAnalogueInputs inputs, ChannelSettings channel, int oversample)
        {
            var reading = new Reading();
            if (!TryAverage(inputs, channel.Input - 1, oversample, out long microvolts))
            {
                reading.Fault = SensorFault.NoConverter;
                return reading;
            }

            double fraction =
                channel.Type == ChannelType.CurrentLoop
                    ? FromCurrent(reading, microvolts)
                    : FromVoltage(reading, microvolts, inputs, channel, oversample);
            if (reading.Fault == SensorFault.None)
            {
                double thousandths = channel.Low + fraction * (channel.High - channel.Low);
                reading.Calibrate(channel, thousandths / 1000 * channel.UnitSize);
            }

            return reading;
        }

        private static double FromCurrent(Reading reading, long microvolts)
        {
            long microamperes = reading.Signal = FixedPoint.Divide(microvolts, FrontEnd.ShuntOhms);
            reading.Fault =
                microamperes <= 3600 ? SensorFault.OpenCircuit
                : microamperes >= 21_000 ? SensorFault.ShortCircuit
                : microamperes is < 3800 or > 20_500 ? SensorFault.OutOfRange
                : SensorFault.None;
            return ((double)microvolts / FrontEnd.ShuntOhms - 4000) / 16_000;
        }

        private static double FromVoltage(
            Reading reading,
            long microvolts,
            IAnalogueInputs inputs,
            ChannelSettings channel,
            int oversample
        )
        {
            long output = microvolts * FrontEnd.Divider;
            reading.Signal = FixedPoint.Divide(output, 1000);
            if (channel.IsRatiometric)
            {
                bool answers = TryAverage(inputs, FrontEnd.SupplyInput, oversample, out long supply);
                supply *= FrontEnd.Divider;
                if (!answers || supply < 4_500_000 || supply > 5_500_000)
                {
                    reading.Fault = answers ? SensorFault.BadSupply : SensorFault.NoConverter;
                    return 0;
                }

                output = output * FrontEnd.SupplyMicrovolts / supply;
            }

            // The divider pulls a cut wire to 0 V; a sensor that lost its ground, or a short to the supply, reads 5 V.
            reading.Fault =
                output <= 250_000 ? SensorFault.OpenCircuit
                : output >= 4_750_000 ? SensorFault.ShortCircuit
                : output is < 400_000 or > 4_600_000 ? SensorFault.OutOfRange
                : SensorFault.None;
            return (output - 500_000) / 4_000_000.0;
        }

        /// <summary>
        /// The mean of some conversions. With four or more, the highest and lowest are left out, and a spike with them.
        /// </summary>
        private static bool TryAverage(IAnalogueInputs inputs, int input, int count, out long microvolts)
        {
            microvolts = 0;
            int lowest = int.MaxValue,
                highest = int.MinValue;
            for (int i = 0; i < count; i++)
            {
                if (!inputs.TryReadMicrovolts(input, out int one))
                {
                    return false;
                }

                microvolts += one;
                lowest = one < lowest ? one : lowest;
                highest = one > highest ? one : highest;
            }

            microvolts =
                count < 4
                    ? FixedPoint.Divide(microvolts, count)
                    : FixedPoint.Divide(microvolts - lowest - highest, count - 2);
            return true;
        }
    }
}
