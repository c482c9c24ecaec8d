using System;
using System.IO.Ports;
using System.Threading;

namespace LeakEdge.Logger.Esp32
{
    internal sealed class Esp32Serial : ISerialLine, IDisposable
    {
        private readonly SerialPort _port;
        private readonly byte[] _one = new byte[1];

        public Esp32Serial(SerialPort port)
        {
            _port = port;
            try
            {
                port.WriteTimeout = 2000;
                port.Open();
            }
            catch (Exception)
            {
                // Until it is disposed, no other SerialPort can have its name.
                port.Dispose();
                throw;
            }
        }

        public void Write(byte[] bytes) => _port.Write(bytes, 0, bytes.Length);

        /// <summary>Polls, because a read that times out throws, and silence is the usual case.</summary>
        public int Read(int timeoutMilliseconds)
        {
            for (long end = Environment.TickCount64 + timeoutMilliseconds; _port.BytesToRead == 0; Thread.Sleep(5))
            {
                if (Environment.TickCount64 >= end)
                {
                    return SerialRead.Silence;
                }
            }

            return _port.Read(_one, 0, 1) == 1 ? _one[0] : SerialRead.Silence;
        }

        public void Dispose() => _port.Dispose();
    }
}
