using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Kermack.Sharing;

/// <summary>Lays out values as bytes, which an <see cref="Unpacker"/> reads back bit for bit.</summary>
internal sealed class Packer
{
    private const int WidestWhole = 10;

    private byte[] buffer = new byte[256];
    private int used;

    /// <summary>Seven bits to a byte, so that small numbers take little room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Packer Whole(long value)
    {
        Reserve(WidestWhole);
        ulong rest = (ulong)value;
        for (; rest > 127; rest >>= 7)
            buffer[used++] = (byte)(rest | 128);
        buffer[used++] = (byte)rest;
        return this;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Packer Value<T>(T value)
        where T : unmanaged
    {
        Reserve(Unsafe.SizeOf<T>());
        MemoryMarshal.Write(buffer.AsSpan(used), in value);
        used += Unsafe.SizeOf<T>();
        return this;
    }

    /// <summary>Some values, after their count.</summary>
    public Packer Values<T>(ReadOnlySpan<T> values)
        where T : unmanaged => Whole(values.Length).Raw(MemoryMarshal.AsBytes(values));

    public Packer Text(string text) => Values<byte>(Encoding.UTF8.GetBytes(text));

    /// <summary>Some numbers, whose count the reader knows. Counts of people take a byte or two each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Packer Numbers(ReadOnlySpan<double> numbers)
    {
        int start = used;
        Value(true);
        foreach (double number in numbers)
        {
            long whole = double.ConvertToIntegerNative<long>(number);
            if (whole < 0 || BitConverter.DoubleToInt64Bits(whole) != BitConverter.DoubleToInt64Bits(number))
            {
                used = start;
                return Value(false).Raw(MemoryMarshal.AsBytes(numbers));
            }
            Whole(whole);
        }
        return this;
    }

    /// <summary>Gives all that was packed, and starts afresh.</summary>
    public byte[] Finish()
    {
        byte[] bytes = buffer[..used];
        used = 0;
        return bytes;
    }

    private Packer Raw(ReadOnlySpan<byte> bytes)
    {
        Reserve(bytes.Length);
        bytes.CopyTo(buffer.AsSpan(used));
        used += bytes.Length;
        return this;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reserve(int more)
    {
        if (buffer.Length - used < more)
            Array.Resize(ref buffer, Math.Max(checked(used + more), (int)Math.Min(Array.MaxLength, 2L * buffer.Length)));
    }
}
