using System;
using System.Device.Adc;
using System.Device.Gpio;
using System.IO.Ports;
using System.Threading;
using nanoFramework.Hardware.Esp32;

namespace LeakEdge.Logger.Esp32
{
    /// <summary>
    /// The board of hardware/logger-wiring.svg. COM1 stays with nanoFramework's debugger and flasher.
    /// </summary>
    internal sealed class Esp32Board : IBoard
    {
        private const int BatteryReadings = 16,
            BatteryDivider = 2;

        // Channels 4 to 7 are GPIO 32 to 35.
        private const int BatteryChannel = Pins.BatterySense - 28;

        // A typical chip's line at 12 dB. nanoFramework applies no calibration, so a given chip may be several percent
        // out.
        private const int AdcOffsetMillivolts = 142,
            AdcMicrovoltsPerCount = 806;

        private readonly GpioController _gpio = new();
        private readonly GpioPin _sensorPower;
        private readonly GpioPin _watchdogDone;
        private readonly Esp32I2cBus _mainBus;
        private Esp32I2cBus? _counterBus;

        // COM2 serves the meter and the modem in turn, since the chip has no fourth UART.
        private Esp32Serial? _sharedLine;
        private int _sharedTransmitPin;
        private long _deadlineMilliseconds = Environment.TickCount64 + 30_000;

        public Esp32Board()
        {
            new Thread(WatchDeadline) { Priority = ThreadPriority.Highest }.Start();
            _sensorPower = _gpio.OpenPin(Pins.SensorPower, PinMode.Output);
            _sensorPower.Write(PinValue.Low);
            _watchdogDone = _gpio.OpenPin(Pins.WatchdogDone, PinMode.Output);
            _mainBus = new Esp32I2cBus(1, Pins.I2cData, Pins.I2cClock);
            Clock = new Rv3028(_mainBus);
            Analogue = new Ads1115(_mainBus, this);
        }

        public WakeCause WakeCause { get; } = DeepSleep.Cause;

        public long Milliseconds => Environment.TickCount64;

        public IFlash Flash { get; } = new Esp32Flash();

        public IClockChip Clock { get; }

        public IAnalogueInputs Analogue { get; }

        public ILink Link { get; } = new Esp32Link();

        public bool WifiIsOn { get; } = WifiAtBoot.IsEnabled;

        public void StartWifiAtNextWake(bool starts) => WifiAtBoot.Set(starts);

        /// <summary>A counter stops while its bus is busy, so the forward one has a bus to itself.</summary>
        public II2cBus? CounterBus(int counter) =>
            counter == 1 ? _counterBus ??= new Esp32I2cBus(2, Pins.CounterData, Pins.CounterClock) : _mainBus;

        public ISerialLine OpenModemLine()
        {
            RouteSharedLine(Pins.ModemTransmit, Pins.ModemReceive);
            return _sharedLine = new Esp32Serial(new SerialPort("COM2", Rak3172.Baud));
        }

        public void CloseModemLine() => CloseSharedLine();

        public ISerialLine? OpenConsole()
        {
            if (WakeCause == WakeCause.Timer || !DeepSleep.IsPluggedIn)
            {
                return null;
            }

            Configuration.SetPinFunction(Pins.ConsoleTransmit, DeviceFunction.COM3_TX);
            Configuration.SetPinFunction(Pins.ConsoleReceive, DeviceFunction.COM3_RX);

            // Room for a whole pasted enrolment, which arrives faster than it is echoed.
            return new Esp32Serial(new SerialPort("COM3", 115_200) { ReadBufferSize = 4096 });
        }

        public ISerialLine OpenMeterLine(int baud, string framing)
        {
            RouteSharedLine(Pins.MeterTransmit, Pins.MeterReceive);
            Configuration.SetPinFunction(Pins.MeterDriverEnable, DeviceFunction.COM2_RTS);
            Parity parity =
                framing[1] == 'e' ? Parity.Even
                : framing[1] == 'o' ? Parity.Odd
                : Parity.None;
            return _sharedLine = new Esp32Serial(
                new SerialPort("COM2", baud, parity, 8, framing[2] == '2' ? StopBits.Two : StopBits.One)
                {
                    Mode = SerialMode.RS485,
                }
            );
        }

        public void PowerSensors(bool on)
        {
            _sensorPower.Write(on ? PinValue.High : PinValue.Low);
            if (!on)
            {
                CloseSharedLine();
            }
        }

        public int ReadBatteryMillivolts()
        {
            using AdcChannel channel = new AdcController().OpenChannel(BatteryChannel);
            int counts = 0;
            for (int i = 0; i < BatteryReadings; i++)
            {
                counts += channel.ReadValue();
            }

            return (AdcOffsetMillivolts + counts / BatteryReadings * AdcMicrovoltsPerCount / 1000) * BatteryDivider;
        }

        /// <summary>A new Guid comes from the chip's hardware generator.</summary>
        public uint DrawRandom() => BitConverter.ToUInt32(Guid.NewGuid().ToByteArray(), 0);

        public void Wait(int milliseconds) => Thread.Sleep(milliseconds);

        /// <summary>
        /// Only firmware that is getting on moves its deadline, so this is also the hardware watchdog's sign of life.
        /// </summary>
        public void SetDeadline(int milliseconds)
        {
            _deadlineMilliseconds = Milliseconds + milliseconds;
            _watchdogDone.Write(PinValue.High);
            _watchdogDone.Write(PinValue.Low);
        }

        /// <summary>
        /// The closed port's pin would otherwise stay joined to the UART, and repeat what goes to the other device.
        /// </summary>
        private void CloseSharedLine()
        {
            if (_sharedLine != null)
            {
                _sharedLine.Dispose();
                _sharedLine = null;
                _gpio.OpenPin(_sharedTransmitPin, PinMode.Input);
                _gpio.ClosePin(_sharedTransmitPin);
            }
        }

        private void RouteSharedLine(int transmitPin, int receivePin)
        {
            CloseSharedLine();
            _sharedTransmitPin = transmitPin;
            Configuration.SetPinFunction(transmitPin, DeviceFunction.COM2_TX);
            Configuration.SetPinFunction(receivePin, DeviceFunction.COM2_RX);
        }

        private void WatchDeadline()
        {
            while (Milliseconds < _deadlineMilliseconds)
            {
                Thread.Sleep(1000);
            }

            try
            {
                Clock?.CancelReset();
            }
            finally
            {
                DeepSleep.Enter(Firmware.FallbackSleepSeconds);
            }
        }
    }
}
