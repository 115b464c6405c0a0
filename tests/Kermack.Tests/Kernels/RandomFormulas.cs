using Kermack.Models;

namespace Kermack.Tests.Kernels;

/// <summary>Seeded random formulas over some leaves, with shared parts.</summary>
internal static class RandomFormulas
{
    public static Expr Make(Random random, Expr[] leaves, int size, bool smooth = false)
    {
        Op[] ops =
        [
            .. Enum.GetValues<Op>().Where(op => op is > Op.Hold and <= Op.If && !(smooth && op is Op.Floor or Op.Round or >= Op.Less)),
        ];
        List<Expr> made = [.. leaves, random.Next(1, 4), random.NextDouble()];
        Expr Any() => made[random.Next(2) == 0 ? random.Next(made.Count) : Math.Max(0, made.Count - 1 - random.Next(3))];
        for (int i = 0; i < size; i++)
        {
            Op op = random.Next(3) == 0 ? (Op)random.Next((int)Op.Add, (int)Op.Power) : ops[random.Next(ops.Length)];
            made.Add(Expr.Make(op, Any(), op is >= Op.Add and not Op.Not ? Any() : null, op == Op.If ? Any() : null));
        }
        return made[^1];
    }
}
