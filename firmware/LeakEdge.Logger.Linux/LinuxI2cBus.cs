using System.Device.I2c;

namespace LeakEdge.Logger.Linux;

/// <summary>One chip on a Linux I2C bus. It is opened at first use, and again after a failure.</summary>
internal sealed class LinuxI2cBus(Func<I2cDevice> open) : II2cBus, IDisposable
{
    private I2cDevice? _device;

    public bool Transfer(int address, byte[] write, byte[]? read)
    {
        try
        {
            _device ??= open();
            if (read is null)
            {
                _device.Write(write);
            }
            else if (write.Length == 0)
            {
                _device.Read(read);
            }
            else
            {
                _device.WriteRead(write, read);
            }

            return true;
        }
        catch (Exception problem)
            when (problem is IOException or UnauthorizedAccessException or PlatformNotSupportedException)
        {
            Dispose();
            return false;
        }
    }

    public void Dispose()
    {
        _device?.Dispose();
        _device = null;
    }
}
