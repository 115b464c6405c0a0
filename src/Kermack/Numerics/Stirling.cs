using System.Runtime.CompilerServices;

namespace Kermack.Numerics;

/// <summary>Stirling's series for the logarithm of the gamma function.</summary>
internal static class Stirling
{
    /// <summary>log Γ(z) less (z - 1/2) log z - z + log(2π) / 2. Good to 1e-10 from z = 10.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static V Remainder<V>(V z)
        where V : unmanaged, ILanes<V>
    {
        V inverse = V.Of(1) / z,
            square = inverse * inverse;
        return inverse * V.Fma(V.Fma(square, V.Of(1.0 / 1260), V.Of(-1.0 / 360)), square, V.Of(1.0 / 12));
    }
}
