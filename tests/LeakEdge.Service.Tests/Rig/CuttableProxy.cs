using System.Net;
using System.Net.Sockets;

namespace LeakEdge.Service.Tests.Rig;

/// <summary>A loopback TCP link that counts its bytes and can break in the middle of a packet.</summary>
internal sealed class CuttableProxy : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private long _bytes;
    private int _cuts;

    /// <param name="bytesBeforeCut">Asked for each connection, by its number: how much it may send.</param>
    public CuttableProxy(int targetPort, Func<int, int> bytesBeforeCut = null)
    {
        _listener.Start();
        _ = Task.Run(async () =>
        {
            for (int number = 0; ; number++)
            {
                _ = CarryAsync(
                    await _listener.AcceptTcpClientAsync(),
                    targetPort,
                    bytesBeforeCut?.Invoke(number) ?? int.MaxValue
                );
            }
        });
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>Both ways.</summary>
    public long Bytes => Interlocked.Read(ref _bytes);

    public int Cuts => _cuts;

    public void Dispose() => _listener.Dispose();

    private async Task CarryAsync(TcpClient near, int targetPort, int allowance)
    {
        using (near)
        using (var far = new TcpClient { NoDelay = true })
        {
            await far.ConnectAsync(IPAddress.Loopback, targetPort);
            await Task.WhenAny(
                CopyAsync(near.GetStream(), far.GetStream(), allowance),
                CopyAsync(far.GetStream(), near.GetStream(), int.MaxValue)
            );
        }
    }

    private async Task CopyAsync(Stream from, Stream to, int allowance)
    {
        byte[] buffer = new byte[4096];
        for (int read; (read = await from.ReadAsync(buffer)) > 0; allowance -= read)
        {
            Interlocked.Add(ref _bytes, read);
            await to.WriteAsync(buffer.AsMemory(0, Math.Min(read, allowance)));
            if (read >= allowance)
            {
                Interlocked.Increment(ref _cuts);
                return;
            }
        }
    }
}
