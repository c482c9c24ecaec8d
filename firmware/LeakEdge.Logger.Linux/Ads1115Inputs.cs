using System.Device.I2c;
using Iot.Device.Ads1115;
using Binding = Iot.Device.Ads1115.Ads1115;

namespace LeakEdge.Logger.Linux;

/// <summary>The ADS1115 through its .NET IoT binding. The bus is opened when first needed, and again after a failure.</summary>
internal sealed class Ads1115Inputs(Func<I2cDevice> openDevice) : IAnalogueInputs, IDisposable
{
    private const int MicrovoltsPerCount = 125;

    private I2cDevice? _device;
    private Binding? _chip;

    public bool TryReadMicrovolts(int input, out int microvolts)
    {
        try
        {
            _device ??= openDevice();
            _chip ??= new Binding(
                _device,
                InputMultiplexer.AIN0,
                MeasuringRange.FS4096,
                DataRate.SPS250,
                DeviceMode.PowerDown
            );
            microvolts = _chip.ReadRaw(InputMultiplexer.AIN0 + input) * MicrovoltsPerCount;
            return true;
        }
        catch (Exception problem)
            when (problem
                    is IOException
                        or TimeoutException
                        or UnauthorizedAccessException
                        or PlatformNotSupportedException
            )
        {
            Dispose();
            microvolts = 0;
            return false;
        }
    }

    /// <summary>The binding holds nothing but the device, and its own Dispose would talk to a chip that may be gone.</summary>
    public void Dispose()
    {
        _device?.Dispose();
        _device = null;
        _chip = null;
    }
}
