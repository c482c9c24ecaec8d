namespace LeakEdge.Logger.Esp32
{
    /// <summary>GPIO numbers. A test holds these against hardware/README.md and the wiring diagram.</summary>
    internal static class Pins
    {
        public const int I2cData = 21;
        public const int I2cClock = 22;
        public const int CounterData = 18;
        public const int CounterClock = 19;
        public const int ModemTransmit = 32;
        public const int ModemReceive = 35;
        public const int WatchdogDone = 23;
        public const int MeterTransmit = 17;
        public const int MeterReceive = 16;
        public const int MeterDriverEnable = 4;
        public const int ConsoleTransmit = 26;
        public const int ConsoleReceive = 27;
        public const int ConsolePlug = 33;
        public const int SensorPower = 25;
        public const int BatterySense = 34;
    }
}
