namespace LeakEdge.Logger
{
    internal enum WakeCause
    {
        /// <summary>Power came on, or the processor was reset.</summary>
        PowerOn,
        Timer,

        /// <summary>A terminal was plugged in.</summary>
        Console,
    }

    /// <summary>The hardware under one wake. The board owns its parts; the firmware disposes of none.</summary>
    internal interface IBoard
    {
        WakeCause WakeCause { get; }

        /// <summary>Never goes back within a wake; its origin means nothing.</summary>
        long Milliseconds { get; }

        IFlash Flash { get; }

        IClockChip Clock { get; }

        IAnalogueInputs Analogue { get; }

        ILink Link { get; }

        /// <summary>
        /// Whether <see cref="Link"/> can be used. An ESP32 starts its Wi-Fi driver at boot or not at all.
        /// </summary>
        bool WifiIsOn { get; }

        /// <summary>The driver more than doubles the current, so only a wake that will call has it.</summary>
        void StartWifiAtNextWake(bool starts);

        /// <summary>
        /// The bus of pulse counter 1 or 2, which have the same address. Null if the board has no such counter.
        /// </summary>
        II2cBus? CounterBus(int counter);

        /// <summary>The LoRaWAN modem's line. It shares a UART with the meter's, so only one may be open.</summary>
        /// <exception cref="System.IO.IOException">The board has no modem.</exception>
        ISerialLine OpenModemLine();

        void CloseModemLine();

        /// <summary>The technician's terminal, or null if none asked for this wake.</summary>
        ISerialLine? OpenConsole();

        /// <summary>The RS-485 line, which stays usable until the sensors' power goes off.</summary>
        /// <param name="framing">8e1, 8o1, 8n1 or 8n2.</param>
        ISerialLine OpenMeterLine(int baud, string framing);

        void PowerSensors(bool on);

        /// <summary>0 on a board that has no battery.</summary>
        int ReadBatteryMillivolts();

        /// <summary>Must differ between boards, and between the lives of one board.</summary>
        uint DrawRandom();

        void Wait(int milliseconds);

        /// <summary>If the wake has not ended or moved its deadline by then, the board ends it and sleeps.</summary>
        void SetDeadline(int milliseconds);
    }
}
