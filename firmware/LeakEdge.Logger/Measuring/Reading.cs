using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>One look at one sensor.</summary>
    internal sealed class Reading
    {
        public SensorFault Fault { get; set; }

        /// <summary>More on the fault, for the console.</summary>
        public string? Detail { get; set; }

        /// <summary>What the sensor sent, in thousandths: of a milliampere, a volt or a register's count.</summary>
        public long Signal { get; set; }

        /// <summary>A Modbus value as the meter holds it.</summary>
        public double Count { get; set; }

        public int ForwardCount { get; set; }

        public int ReverseCount { get; set; }

        /// <summary>What the pulse counters' free registers hold; 0 if two differ.</summary>
        public int Marker { get; set; }

        /// <summary>In mm or mL/s, before zero, span and height.</summary>
        public int Uncalibrated { get; set; }

        /// <summary>
        /// In mm at the main, or mL/s. A totaliser has none until <see cref="Totaliser"/> has seen two totals.
        /// </summary>
        public int Value { get; set; }

        public string Cause => SensorFaults.Describe(Fault) + (Detail != null ? " (" + Detail + ")" : "");

        /// <summary>What a gauge beside the transducer would show, in mm or mL/s.</summary>
        public long AtSensor(ChannelSettings channel) =>
            Value - (channel.Quantity == Quantity.Head ? channel.HeightMillimetres : 0);

        /// <summary>value = (uncalibrated − zero) · span + height, refused beyond the channel's limit.</summary>
        public void Calibrate(ChannelSettings channel, double uncalibrated)
        {
            if (double.IsNaN(uncalibrated) || uncalibrated > channel.Limit || uncalibrated < -channel.Limit)
            {
                Fault = SensorFault.OutOfRange;
                return;
            }

            Uncalibrated = (int)(uncalibrated + (uncalibrated < 0 ? -0.5 : 0.5));
            long atSensor = FixedPoint.Divide((long)(Uncalibrated - channel.Zero) * channel.Span, 1_000_000);
            Value = Frame.Clamp(atSensor + (channel.Quantity == Quantity.Head ? channel.HeightMillimetres : 0));
        }
    }
}
