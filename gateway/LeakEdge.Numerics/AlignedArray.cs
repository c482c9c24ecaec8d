using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakEdge.Numerics;

/// <summary>
/// An array that begins on a cache line. An ordinary one may begin anywhere, and then every other vector in it lies across two lines
/// and takes twice as long to store. It is pinned, so it suits only what is kept for long.
/// </summary>
internal sealed class AlignedArray<T>
    where T : unmanaged
{
    private const int LineBytes = 64;

    private readonly byte[] _bytes;
    private readonly int _offset;

    /// <param name="spare">An array that is no longer needed, whose room is cleared and taken over if it is enough.</param>
    public AlignedArray(int length, AlignedArray<T>? spare = null)
    {
        int byteCount = checked((length * Unsafe.SizeOf<T>()) + LineBytes);
        Length = length;
        _bytes = spare?._bytes.Length >= byteCount ? spare._bytes : GC.AllocateArray<byte>(byteCount, pinned: true);
        _offset = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_bytes, 0) & (LineBytes - 1));
        if (_bytes == spare?._bytes)
        {
            Span.Clear();
        }
    }

    public int Length { get; }

    public Span<T> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<byte, T>(ref _bytes[_offset]), Length);
    }

    public ref T this[int index] => ref Span[index];
}
