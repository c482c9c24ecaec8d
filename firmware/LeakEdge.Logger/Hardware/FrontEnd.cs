namespace LeakEdge.Logger
{
    /// <summary>The parts between the sensors' terminals and the ADS1115, alike on every board.</summary>
    internal static class FrontEnd
    {
        public const int ShuntOhms = 120;

        /// <summary>Voltage inputs, and the 5 V supply, are halved.</summary>
        public const int Divider = 2;

        /// <summary>Terminals 1 to 3 are inputs 0 to 2; the last input watches the 5 V supply.</summary>
        public const int SupplyInput = 3;

        public const int SupplyMicrovolts = 5_000_000;
    }
}
