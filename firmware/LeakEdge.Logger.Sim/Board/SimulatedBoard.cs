namespace LeakEdge.Logger.Sim
{
    /// <summary>
    /// The ESP32 board in virtual time, which passes only when the firmware waits or the board sleeps.
    /// </summary>
    internal sealed class SimulatedBoard : IBoard, II2cBus, ISerialLine
    {
        /// <summary>Assumed: starting the runtime, and interpreting one wake's code.</summary>
        public const int BootMilliseconds = 1500;

        private const int SaveWifiMilliseconds = 50;

        private ISerialLine? _terminal;
        private long _deadlineMilliseconds;
        private long _poweredAtMilliseconds;
        private bool _stopped;
        private bool _powerFailed;
        private bool _clockLosesPower;
        private bool _wifiStartsAtBoot = true;
        private bool _isStalled;
        private SimulatedRak3172? _modem;

        /// <summary>The battery goes in at <paramref name="startSeconds"/>, a Unix time.</summary>
        public SimulatedBoard(int seed, long startSeconds)
        {
            Random = new SeededRandom(seed);
            TrueMilliseconds = NextWakeMilliseconds = startSeconds * 1000;
            Flash = new SimulatedFlash(this);
            Converter = new SimulatedAds1115(this);
            ClockChip = new SimulatedRv3028(this) { DriftPpm = Random.Below(41) - 20 };
            MeterLine = new SimulatedMeterLine(this);
            Radio = new SimulatedRadio(this);
            SleepErrorPpm = Random.Below(40_001) - 20_000;
        }

        public SeededRandom Random { get; }

        public SimulatedFlash Flash { get; }

        public SimulatedAds1115 Converter { get; }

        public SimulatedRv3028 ClockChip { get; }

        public SimulatedMeterLine MeterLine { get; }

        public SimulatedRadio Radio { get; }

        /// <summary>Made when it is first used, so that a board without one takes less of a small heap.</summary>
        public SimulatedRak3172 Modem => _modem ??= new SimulatedRak3172(this);

        /// <summary>Pulse counters 1 and 2, where a meter is wired to them.</summary>
        public SimulatedS35770?[] Counters { get; } = new SimulatedS35770?[2];

        /// <summary>What is wired to terminals 1 to 3.</summary>
        public SimulatedTransducer?[] Terminals { get; } = new SimulatedTransducer?[3];

        public int BatteryMillivolts { get; set; } = 3640;

        public int SupplyMicrovolts { get; set; } = 4_960_000;

        /// <summary>The error of the sleep timer's RC oscillator.</summary>
        public int SleepErrorPpm { get; set; }

        /// <summary>How long the power stays off when it fails within a wake.</summary>
        public int OutageSeconds { get; set; } = 60;

        /// <summary>Whether such a failure is a brown-out that the clock chip rides through.</summary>
        public bool ClockSurvivesOutage { get; set; }

        /// <summary>Whether the clock chip's interrupt pin is wired to the processor's reset.</summary>
        public bool ClockCanReset { get; set; } = true;

        public long TrueMilliseconds { get; private set; }

        public long TrueSeconds => TrueMilliseconds / 1000;

        public long NextWakeMilliseconds { get; private set; }

        public bool SensorsArePowered { get; private set; }

        public int Wakes { get; private set; }

        public int PowerCuts { get; private set; }

        /// <summary>Wakes that the deadline ended.</summary>
        public int Overruns { get; private set; }

        /// <summary>
        /// Wakes that ended in sleep with the sensors or the radio left on, or a reset still to come.
        /// </summary>
        public int UntidyWakes { get; private set; }

        public long AwakeMilliseconds { get; private set; }

        public long SensorMilliseconds { get; private set; }

        public long RadioMilliseconds { get; private set; }

        /// <summary>The time awake with the Wi-Fi driver started, calling or not.</summary>
        public long WifiMilliseconds { get; private set; }

        public int WatchdogResets { get; private set; }

        public bool WifiIsOn { get; private set; }

        public WakeCause WakeCause { get; private set; }

        long IBoard.Milliseconds => TrueMilliseconds;

        IFlash IBoard.Flash => Flash;

        IClockChip IBoard.Clock => new Rv3028(this);

        IAnalogueInputs IBoard.Analogue => new Ads1115(this, this);

        ILink IBoard.Link => Radio;

        /// <summary>Runs every wake that begins before a Unix time, and sleeps on to it.</summary>
        public void RunUntil(long seconds)
        {
            while (NextWakeMilliseconds < seconds * 1000)
            {
                RunNextWake();
            }

            TrueMilliseconds = seconds * 1000 > TrueMilliseconds ? seconds * 1000 : TrueMilliseconds;
        }

        public void RunNextWake()
        {
            TrueMilliseconds = NextWakeMilliseconds > TrueMilliseconds ? NextWakeMilliseconds : TrueMilliseconds;
            Wake();
        }

        /// <summary>
        /// Plugs a terminal in, and returns when the logger sleeps again. An outage is waited out first.
        /// </summary>
        public void RunConsole(ISerialLine terminal)
        {
            _terminal = terminal;
            if (WakeCause == WakeCause.PowerOn)
            {
                RunNextWake();
            }
            else
            {
                WakeCause = WakeCause.Console;
                Wake();
            }

            _terminal = null;
        }

        /// <summary>Cuts the power now, between wakes.</summary>
        public void CutPower(long outageSeconds, bool clockSurvives)
        {
            PowerCuts++;
            WakeCause = WakeCause.PowerOn;
            NextWakeMilliseconds = TrueMilliseconds + outageSeconds * 1000;
            _clockLosesPower |= !clockSurvives;
        }

        /// <summary>Powers the parts with no firmware and no deadline, so that a test can drive one of them.</summary>
        public void PowerOnBare()
        {
            _stopped = _powerFailed = false;
            _deadlineMilliseconds = long.MaxValue;
        }

        /// <summary>Cuts the power within a wake. It does not return.</summary>
        public void FailPower()
        {
            _stopped = _powerFailed = true;
            throw new BoardStoppedException();
        }

        /// <summary>Hangs inside the runtime, where no deadline reaches. It does not return.</summary>
        public void Stall()
        {
            // The watchdog ticks on its own, and resets at the end of the first whole interval without a wake.
            _deadlineMilliseconds = long.MaxValue;
            int untilWatchdog = 1000 * (Firmware.WatchdogSeconds + Random.Below(Firmware.WatchdogSeconds));
            bool clockResets = ClockCanReset && ClockChip.InterruptMilliseconds > TrueMilliseconds;
            Wait(clockResets ? (int)(ClockChip.InterruptMilliseconds - TrueMilliseconds) : untilWatchdog);
            _stopped = _isStalled = true;
            throw new BoardStoppedException();
        }

        public void StartWifiAtNextWake(bool starts)
        {
            Wait(starts == _wifiStartsAtBoot ? 0 : SaveWifiMilliseconds);
            _wifiStartsAtBoot = starts;
        }

        public II2cBus? CounterBus(int counter) => Counters[counter - 1];

        public ISerialLine OpenModemLine()
        {
            Modem.Open();
            return Modem;
        }

        public void CloseModemLine() => _modem?.Close();

        public int MicrovoltsAt(int input) =>
            !SensorsArePowered ? 0
            : input == FrontEnd.SupplyInput ? SupplyMicrovolts / FrontEnd.Divider
            : Terminals[input] is SimulatedTransducer transducer
                ? transducer.Microvolts(TrueSeconds, TrueMilliseconds - _poweredAtMilliseconds, SupplyMicrovolts)
            : 0;

        public void Wait(int milliseconds)
        {
            long left = _stopped ? 0 : _deadlineMilliseconds - TrueMilliseconds;
            long passed = milliseconds < left ? milliseconds : left;
            TrueMilliseconds += passed;
            AwakeMilliseconds += passed;
            SensorMilliseconds += SensorsArePowered ? passed : 0;
            WifiMilliseconds += WifiIsOn ? passed : 0;
            RadioMilliseconds += Radio.IsOn ? passed : 0;
            _stopped |= passed < milliseconds;
            if (_stopped)
            {
                throw new BoardStoppedException();
            }
        }

        public void SetDeadline(int milliseconds) => _deadlineMilliseconds = TrueMilliseconds + milliseconds;

        public void PowerSensors(bool on)
        {
            _poweredAtMilliseconds = SensorsArePowered ? _poweredAtMilliseconds : TrueMilliseconds;
            SensorsArePowered = on;
            if (!on)
            {
                MeterLine.PowerOff();
            }
        }

        public int ReadBatteryMillivolts() => BatteryMillivolts;

        public uint DrawRandom() => Random.Next();

        public ISerialLine? OpenConsole() => _terminal == null ? null : this;

        public ISerialLine OpenMeterLine(int baud, string framing)
        {
            MeterLine.Baud = baud;
            MeterLine.Framing = framing;
            return MeterLine;
        }

        bool II2cBus.Transfer(int address, byte[] write, byte[]? read)
        {
            Wait(0);
            return address == Ads1115.Address
                ? Converter.Transfer(write, read)
                : address == Rv3028.Address && ClockChip.Transfer(write, read);
        }

        void ISerialLine.Write(byte[] bytes)
        {
            Wait(bytes.Length * 10_000 / 115_200);
            _terminal!.Write(bytes);
        }

        int ISerialLine.Read(int timeoutMilliseconds)
        {
            int key = _terminal!.Read(timeoutMilliseconds);
            Wait(key == SerialRead.Silence ? timeoutMilliseconds : 1);
            return key;
        }

        private void Wake()
        {
            if (_clockLosesPower)
            {
                // One rail feeds them all.
                ClockChip.Restart();
                _modem?.Reset();
                Counters[0]?.LosePower();
                Counters[1]?.LosePower();
            }

            WifiIsOn = _wifiStartsAtBoot || _terminal != null;
            Wakes++;
            _stopped = _powerFailed = _clockLosesPower = _isStalled = false;
            SetDeadline(BootMilliseconds);
            Wait(BootMilliseconds);
            long sleepSeconds = Firmware.Wake(this);
            bool leftOn = SensorsArePowered || Radio.IsOn || (_modem != null && _modem.IsOpen);
            bool leftCounting = !_stopped && ClockChip.InterruptMilliseconds > TrueMilliseconds;
            UntidyWakes += leftOn || leftCounting ? 1 : 0;
            PowerSensors(false);
            Radio.Close();
            if (_powerFailed)
            {
                CutPower(OutageSeconds, ClockSurvivesOutage);
                return;
            }

            if (_isStalled || sleepSeconds > Firmware.WatchdogSeconds)
            {
                WatchdogResets++;
                WakeCause = WakeCause.PowerOn;
                NextWakeMilliseconds = TrueMilliseconds + (_isStalled ? 0 : 1000 * Firmware.WatchdogSeconds);
                return;
            }

            Overruns += _stopped ? 1 : 0;
            WakeCause = WakeCause.Timer;
            sleepSeconds = _stopped ? Firmware.FallbackSleepSeconds : sleepSeconds;
            NextWakeMilliseconds = TrueMilliseconds + sleepSeconds * (1_000_000 + SleepErrorPpm) / 1000;
        }
    }
}
