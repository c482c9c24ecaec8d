using System;
using System.Device.Adc;
using System.Device.Gpio;
using System.Device.I2c;
using System.IO.Ports;
using System.Threading;
using nanoFramework.Hardware.Esp32;

namespace LeakEdge.Logger.Esp32
{
    /// <summary>The board of hardware/logger-wiring.svg. COM1 stays with nanoFramework's debugger and flasher.</summary>
    internal sealed class Esp32Board : IBoard, II2cBus
    {
        private const int I2cBus = 1,
            BatteryReadings = 16,
            BatteryDivider = 2;

        // Channels 4 to 7 are GPIO 32 to 35.
        private const int BatteryChannel = Pins.BatterySense - 28;

        // A typical chip's line at 12 dB. nanoFramework applies no calibration, so a given chip may be several percent out.
        private const int AdcOffsetMillivolts = 142,
            AdcMicrovoltsPerCount = 806;

        private readonly GpioPin _sensorPower;
        private readonly I2cDevice?[] _devices = new I2cDevice?[2];
        private Esp32Serial? _meterLine;
        private long _deadlineMilliseconds = Environment.TickCount64 + 30_000;

        public Esp32Board()
        {
            new Thread(WatchDeadline) { Priority = ThreadPriority.Highest }.Start();
            _sensorPower = new GpioController().OpenPin(Pins.SensorPower, PinMode.Output);
            _sensorPower.Write(PinValue.Low);
            Configuration.SetPinFunction(Pins.I2cData, DeviceFunction.I2C1_DATA);
            Configuration.SetPinFunction(Pins.I2cClock, DeviceFunction.I2C1_CLOCK);
            Clock = new Rv3028(this);
            Analogue = new Ads1115(this, this);
        }

        public WakeCause WakeCause { get; } = DeepSleep.Cause;

        public long Milliseconds => Environment.TickCount64;

        public IFlash Flash { get; } = new Esp32Flash();

        public IClockChip Clock { get; }

        public IAnalogueInputs Analogue { get; }

        public ILink Link { get; } = new Esp32Link();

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
            CloseMeterLine();
            Configuration.SetPinFunction(Pins.MeterTransmit, DeviceFunction.COM2_TX);
            Configuration.SetPinFunction(Pins.MeterReceive, DeviceFunction.COM2_RX);
            Configuration.SetPinFunction(Pins.MeterDriverEnable, DeviceFunction.COM2_RTS);
            Parity parity =
                framing[1] == 'e' ? Parity.Even
                : framing[1] == 'o' ? Parity.Odd
                : Parity.None;
            return _meterLine = new Esp32Serial(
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
                CloseMeterLine();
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

        public void SetDeadline(int milliseconds) => _deadlineMilliseconds = Milliseconds + milliseconds;

        public bool Transfer(int address, byte[] write, byte[]? read)
        {
            I2cDevice device = _devices[address == Ads1115.Address ? 0 : 1] ??= I2cDevice.Create(
                new I2cConnectionSettings(I2cBus, address, I2cBusSpeed.StandardMode)
            );
            return (read == null ? device.Write(write) : device.WriteRead(write, read)).Status
                == I2cTransferStatus.FullTransfer;
        }

        private void CloseMeterLine()
        {
            _meterLine?.Dispose();
            _meterLine = null;
        }

        private void WatchDeadline()
        {
            while (Milliseconds < _deadlineMilliseconds)
            {
                Thread.Sleep(1000);
            }

            DeepSleep.Enter(Firmware.FallbackSleepSeconds);
        }
    }
}
