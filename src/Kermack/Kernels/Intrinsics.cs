using System.Reflection;
using System.Runtime.Intrinsics;

namespace Kermack.Kernels;

/// <summary>The runtime's methods for vectors of one width, or for plain numbers. Looking one up is slow, so each is kept.</summary>
internal sealed class Intrinsics
{
    private readonly Type functions;
    private readonly Dictionary<(string Name, Type? Element), MethodInfo> known = [];

    public Intrinsics(int lanesInPack) =>
        (Number, functions) = lanesInPack switch
        {
            16 => (typeof(Vector512<double>), typeof(Vector512)),
            8 => (typeof(Vector256<double>), typeof(Vector256)),
            4 => (typeof(Vector128<double>), typeof(Vector128)),
            _ => (typeof(double), typeof(Math)),
        };

    /// <summary>The type of half a pack, or of the one lane.</summary>
    public Type Number { get; }

    public bool AreVectors => Number != typeof(double);

    /// <summary>Makes a vector of one number.</summary>
    public MethodInfo Broadcast => field ??= functions.GetMethod("Create", 0, [typeof(double)])!;

    /// <summary>A function of so many numbers.</summary>
    public MethodInfo Function(string name, int arity) =>
        Known((name, null), () => functions.GetMethod(name, 0, Repeated(Number, arity)) ?? Generic(name, arity, typeof(double)));

    /// <summary>A function of vectors with any kind of element.</summary>
    public MethodInfo Generic(string name, int arity, Type element) =>
        Known(
            (name, element),
            () =>
            {
                Type open = Number.GetGenericTypeDefinition().MakeGenericType(Type.MakeGenericMethodParameter(0));
                return functions.GetMethod(name, 1, Repeated(open, arity))!.MakeGenericMethod(element);
            }
        );

    private static Type[] Repeated(Type type, int count) => [.. Enumerable.Repeat(type, count)];

    private MethodInfo Known((string, Type?) key, Func<MethodInfo> find) =>
        known.TryGetValue(key, out MethodInfo? method) ? method : known[key] = find();
}
