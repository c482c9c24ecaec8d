namespace LeakEdge.Protocol
{
    /// <summary>
    /// Why a sample gave no value. The numbers are stored and sent, in five bits. The first release read four, so each
    /// later cause is 16 more than one like it.
    /// </summary>
    internal enum SensorFault
    {
        None = 0,
        Off = 1,
        OpenCircuit = 2,
        ShortCircuit = 3,
        OutOfRange = 4,
        NoConverter = 5,
        BadSupply = 6,
        Timeout = 7,
        Garbled = 8,
        Refused = 9,
        EchoOnly = 10,
        LateReply = 11,
        WrongReply = 12,
        NotANumber = 13,
        TotalJumped = 14,
        FirstTotal = 15,
        NoPulses = 16 + OpenCircuit,
        NoCounter = 16 + NoConverter,
    }

    internal static class SensorFaults
    {
        public static string Describe(SensorFault fault) =>
            fault switch
            {
                SensorFault.None => "ok",
                SensorFault.Off => "channel is off",
                SensorFault.OpenCircuit => "open circuit: check the sensor's wiring",
                SensorFault.ShortCircuit => "short circuit, or the sensor signals a failure",
                SensorFault.OutOfRange => "value out of range",
                SensorFault.NoConverter => "the ADS1115 does not answer",
                SensorFault.BadSupply => "the sensor's 5 V supply is out of range",
                SensorFault.Timeout => "no Modbus reply: check address, baud, A/B",
                SensorFault.Garbled => "garbled Modbus reply: check baud and parity",
                SensorFault.Refused => "the meter refused the request",
                SensorFault.EchoOnly => "only our own echo came back",
                SensorFault.LateReply => "Modbus reply came late: raise modbus.timeout",
                SensorFault.WrongReply => "Modbus reply is not for this request",
                SensorFault.NotANumber => "not a number: check format and order",
                SensorFault.TotalJumped => "the meter's total jumped or was reset",
                SensorFault.FirstTotal => "first total read; flow needs a second",
                SensorFault.NoPulses => "no pulses while flow is usual: check the meter's cable",
                SensorFault.NoCounter => "the pulse counter does not answer",
                _ => "cause " + (int)fault + ", which this release does not know",
            };
    }
}
