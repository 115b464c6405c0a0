using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Kermack.Sharing;

/// <summary>Reads what a <see cref="Packer"/> wrote, in the same order.</summary>
internal sealed class Unpacker(byte[] bytes)
{
    private int at;

    public bool HasMore => at < bytes.Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Whole()
    {
        ulong value = 0;
        for (int shift = 0; ; shift += 7)
        {
            byte next = bytes[at++];
            value |= (ulong)(next & 127) << shift;
            if (next < 128)
                return (long)value;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Value<T>()
        where T : unmanaged => MemoryMarshal.Read<T>(Raw(Unsafe.SizeOf<T>()));

    public T[] Values<T>()
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(Raw((int)Whole() * Unsafe.SizeOf<T>())).ToArray();

    public string Text() => Encoding.UTF8.GetString(Raw((int)Whole()));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Numbers(Span<double> into)
    {
        if (!Value<bool>())
        {
            Raw(into.Length * sizeof(double)).CopyTo(MemoryMarshal.AsBytes(into));
            return;
        }
        foreach (ref double number in into)
            number = Whole();
    }

    public double[] Numbers(int count)
    {
        double[] numbers = new double[count];
        Numbers(numbers);
        return numbers;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Raw(int length) => bytes.AsSpan((at += length) - length, length);
}
