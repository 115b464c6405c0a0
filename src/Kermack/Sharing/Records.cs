using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Kermack.Sharing;

/// <summary>The framing of a checkpoint's records: a checksum, a length, a stage's key and a piece's number, and then the bytes.</summary>
internal static class Records
{
    public const int HeadLength = 24;

    /// <summary>Writes a record, and gives the offset of its end.</summary>
    public static long Write(SafeFileHandle file, long offset, ulong key, long piece, byte[] bytes)
    {
        byte[] head = new Packer().Value(0u).Value(bytes.Length).Value(key).Value(piece).Finish();
        BitConverter.TryWriteBytes(head, Checksum(head, bytes));
        RandomAccess.Write(file, [head, bytes], offset);
        return offset + HeadLength + bytes.Length;
    }

    /// <summary>The record at an offset, or null if it is torn or spoilt.</summary>
    public static (ulong Key, long Piece, byte[] Bytes)? Read(SafeFileHandle file, long offset, long fileLength)
    {
        byte[] head = new byte[HeadLength];
        if (Fill(file, head, offset) < HeadLength)
            return null;
        var from = new Unpacker(head);
        (uint checksum, uint length) = (from.Value<uint>(), from.Value<uint>());
        if (length > Math.Min(Array.MaxLength, fileLength - offset - HeadLength))
            return null;
        byte[] bytes = new byte[length];
        return Fill(file, bytes, offset + HeadLength) == length && Checksum(head, bytes) == checksum
            ? (from.Value<ulong>(), from.Value<long>(), bytes)
            : null;
    }

    /// <summary>Reads until the span is full or the file ends, and gives the number of bytes.</summary>
    public static int Fill(SafeFileHandle file, Span<byte> into, long offset)
    {
        int filled = 0;
        while (filled < into.Length && RandomAccess.Read(file, into[filled..], offset + filled) is var read and > 0)
            filled += read;
        return filled;
    }

    // CRC-32C, of all that follows it.
    private static uint Checksum(byte[] head, byte[] bytes) => ~Crc(Crc(uint.MaxValue, head.AsSpan(sizeof(uint))), bytes);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static uint Crc(uint crc, ReadOnlySpan<byte> bytes)
    {
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(bytes))
            crc = BitOperations.Crc32C(crc, word);
        foreach (byte last in bytes[(bytes.Length & ~7)..])
            crc = BitOperations.Crc32C(crc, last);
        return crc;
    }
}
