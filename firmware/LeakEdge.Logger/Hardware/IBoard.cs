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
