using System.Collections;
using System.Device.I2c;
using nanoFramework.Hardware.Esp32;

namespace LeakEdge.Logger.Esp32
{
    /// <summary>One of the chip's two I2C controllers.</summary>
    internal sealed class Esp32I2cBus : II2cBus
    {
        private readonly int _bus;
        private readonly ArrayList _devices = new();

        /// <param name="bus">1 or 2.</param>
        public Esp32I2cBus(int bus, int dataPin, int clockPin)
        {
            _bus = bus;
            Configuration.SetPinFunction(dataPin, bus == 1 ? DeviceFunction.I2C1_DATA : DeviceFunction.I2C2_DATA);
            Configuration.SetPinFunction(clockPin, bus == 1 ? DeviceFunction.I2C1_CLOCK : DeviceFunction.I2C2_CLOCK);
        }

        public bool Transfer(int address, byte[] write, byte[]? read)
        {
            I2cDevice device = DeviceAt(address);
            I2cTransferResult result =
                read == null ? device.Write(write)
                : write.Length == 0 ? device.Read(read)
                : device.WriteRead(write, read);
            return result.Status == I2cTransferStatus.FullTransfer;
        }

        private I2cDevice DeviceAt(int address)
        {
            foreach (I2cDevice known in _devices)
            {
                if (known.ConnectionSettings.DeviceAddress == address)
                {
                    return known;
                }
            }

            var device = I2cDevice.Create(new I2cConnectionSettings(_bus, address, I2cBusSpeed.StandardMode));
            _devices.Add(device);
            return device;
        }
    }
}
