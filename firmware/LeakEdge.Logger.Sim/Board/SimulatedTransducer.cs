namespace LeakEdge.Logger.Sim
{
    /// <summary>The true value at a Unix time: metres of water, or m³/s.</summary>
    internal delegate double TrueValue(long seconds);

    internal enum Wiring
    {
        Sound,
        Open,
        Shorted,
    }

    /// <summary>A 0 to 10 bar transducer on one terminal, with the shunt or divider behind it.</summary>
    internal sealed class SimulatedTransducer
    {
        public const double FullScaleMetres = 101.9716;

        private readonly TrueValue _metresAtMain;
        private long _lastSeconds = -1;
        private double _lastMetres;

        public SimulatedTransducer(TrueValue metresAtMain, bool isCurrentLoop)
        {
            _metresAtMain = metresAtMain;
            IsCurrentLoop = isCurrentLoop;
        }

        public bool IsCurrentLoop { get; }

        public Wiring Wiring { get; set; }

        public double HeightMetres { get; set; }

        public double OffsetMetres { get; set; }

        public double Gain { get; set; } = 1;

        public int WarmUpMilliseconds { get; set; } = 20;

        /// <summary>While this is 0 or more, the tapping is closed and a hand pump holds this pressure.</summary>
        public double PumpMetres { get; set; } = -1;

        /// <summary>The voltage at the converter's input.</summary>
        public int Microvolts(long seconds, long poweredMilliseconds, int supplyMicrovolts)
        {
            if (seconds != _lastSeconds)
            {
                _lastSeconds = seconds;
                _lastMetres = _metresAtMain(seconds);
            }

            // A source with no value for the moment stands for a cut wire.
            if (Wiring == Wiring.Open || poweredMilliseconds < WarmUpMilliseconds || double.IsNaN(_lastMetres))
            {
                return 0;
            }

            double fraction =
                ((PumpMetres >= 0 ? PumpMetres : _lastMetres - HeightMetres) * Gain + OffsetMetres) / FullScaleMetres;
            fraction =
                Wiring == Wiring.Shorted || fraction > 1.125 ? 1.125
                : fraction < -0.1 ? -0.1
                : fraction;
            return (int)(
                IsCurrentLoop
                    ? (4000 + 16_000 * fraction) * FrontEnd.ShuntOhms
                    : (0.1 + 0.8 * fraction) * supplyMicrovolts / FrontEnd.Divider
            );
        }
    }
}
