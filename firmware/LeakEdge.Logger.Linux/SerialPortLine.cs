using System.IO.Ports;

namespace LeakEdge.Logger.Linux;

/// <summary>A serial device. For RS-485 it must turn its own driver round, as USB adapters do.</summary>
internal sealed class SerialPortLine : ISerialLine, IDisposable
{
    public const int ConsoleBaud = 115_200;

    private readonly SerialPort _port;
    private readonly CancellationToken _stopping;

    /// <param name="framing">8e1, 8o1, 8n1 or 8n2.</param>
    /// <exception cref="IOException">The device is missing, busy or not a serial port.</exception>
    public SerialPortLine(string device, int baud, string framing, CancellationToken stopping = default)
    {
        _stopping = stopping;
        Parity parity = framing[1] switch
        {
            'e' => Parity.Even,
            'o' => Parity.Odd,
            _ => Parity.None,
        };
        _port = new SerialPort(device, baud, parity, 8, framing[2] == '2' ? StopBits.Two : StopBits.One)
        {
            WriteTimeout = 5000,
        };
        try
        {
            _port.Open();
        }
        catch (Exception problem) when (problem is UnauthorizedAccessException or ArgumentException or IOException)
        {
            _port.Dispose();
            throw new IOException(
                $"{device}: cannot open the serial port: {problem.GetBaseException().Message}",
                problem
            );
        }
    }

    public void Write(byte[] bytes) => _port.Write(bytes, 0, bytes.Length);

    public int Read(int timeoutMilliseconds)
    {
        try
        {
            _port.ReadTimeout = Math.Max(timeoutMilliseconds, 1);
            int next = _stopping.IsCancellationRequested ? -1 : _port.ReadByte();
            return next < 0 ? SerialRead.Closed : next;
        }
        catch (TimeoutException)
        {
            return SerialRead.Silence;
        }
        catch (Exception problem) when (problem is IOException or InvalidOperationException)
        {
            return SerialRead.Closed;
        }
    }

    public void Dispose() => _port.Dispose();
}
