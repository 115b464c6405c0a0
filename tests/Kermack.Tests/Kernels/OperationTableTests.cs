using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Tests.Kernels;

/// <summary>Each test runs on every row of the table, so a new operation fails here until all that evaluates it is complete.</summary>
public class OperationTableTests
{
    private static readonly double[][] Points =
    [
        [0.3, 1.7, 2.2],
        [1.9, 0.6, -0.4],
        [-1.2, 2, 0.8],
    ];

    public static TheoryData<string> Names => [.. Operation.All.Select(each => each.Name)];

    [Fact]
    public void The_table_has_each_operation_of_a_formula_in_order() =>
        Assert.Equal(Enum.GetValues<Op>().Where(op => op is >= Op.Hold and < Op.Fma), Operation.All.Select(each => each.Op));

    [Theory, MemberData(nameof(Names))]
    public void The_tape_and_the_emitter_give_the_tables_value(string name)
    {
        Expr node = Node(name, Expr.Slot);
        var listing = BasicBlock.Of([(3, node)], each => each.IsLeaf, each => each.Index);
        foreach (double[] point in Points.Append([0, 0, 1]))
            foreach (bool compiled in new[] { false, true })
            {
                double expected = ReferenceEvaluator.At(leaf => point[leaf.Index])[node];
                Assert.Equal(expected, CompilerTests.Evaluate<OneLane>(listing, point, compiled)[0], 1e-14);
                Assert.Equal(expected, CompilerTests.Evaluate<Lanes256>(listing, point, compiled)[0], 1e-14);
            }
    }

    [Theory, MemberData(nameof(Names))]
    public void The_derivative_matches_a_central_difference(string name)
    {
        // A held value is by definition one that stands still.
        Expr node = Node(name, i => name == "hold" ? Expr.Leaf(Op.Switch, i) : Expr.State(i));
        foreach (double[] point in Points[..2])
            for (int by = 0; by < 3; by++)
            {
                double At(Expr formula, double shift) =>
                    ReferenceEvaluator.At(leaf => point[leaf.Index] + (leaf.Op == Op.State && leaf.Index == by ? shift : 0))[formula];
                Near.Absolute((At(node, 1e-6) - At(node, -1e-6)) / 2e-6, At(Derivative.By(Op.State, by)[node], 0), 1e-7);
            }
    }

    [Theory, MemberData(nameof(Names))]
    public void The_bounds_hold_every_value_in_a_window(string name)
    {
        Expr node = Node(name, i => i == 0 ? Expr.Time : i + Expr.Time / 4);
        if (!node.DependsOn(Depends.Time))
            return;
        foreach ((double from, double to) in new[] { (0.1, 0.4), (0.5, 2), (1, 7), (-1, 1) })
        {
            IntervalBounds bounds = IntervalBounds.Over(from, to)[node];
            for (int step = 0; step <= 20; step++)
                if (ReferenceEvaluator.At(_ => from + (to - from) * step / 20)[node] is var value && double.IsFinite(value))
                    Assert.False(value < bounds.Low.Value - 1e-12 || value > bounds.High.Value + 1e-12, $"{value} in {from} .. {to}");
        }
    }

    private static Expr Node(string name, Func<int, Expr> argument)
    {
        Op op = Operation.All.Single(each => each.Name == name).Op;
        int arity = new Instruction(op, 0, 0, 0).Arity;
        return Expr.Make(op, argument(0), arity > 1 ? argument(1) : null, arity > 2 ? argument(2) : null);
    }
}
