using Kermack.Kernels;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Tests.Kernels;

public unsafe class CompilerTests
{
    private const int Inputs = 3;

    [Fact]
    public void Tape_and_machine_code_give_the_same_bits_at_every_width_and_each_operation_matches_the_reference()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 150; trial++)
        {
            List<Expr> nodes = Graph.Nodes(RandomFormulas.Make(random, [.. Enumerable.Range(0, Inputs).Select(Expr.Slot)], 25));
            var listing = BasicBlock.Of(nodes.Select((node, i) => (Inputs + i, node)), node => node.IsLeaf, node => node.Index);
            double[] inputs = [random.NextDouble() * 6 - 3, random.Next(-2, 3), trial % 10 == 0 ? double.NaN : random.NextDouble()];
            double[] first = Evaluate<OneLane>(listing, inputs, compiled: false);
            foreach (bool compiled in new[] { false, true })
            {
                Assert.Equal(first, Evaluate<OneLane>(listing, inputs, compiled));
                Assert.Equal(first, Evaluate<Lanes128>(listing, inputs, compiled));
                Assert.Equal(first, Evaluate<Lanes256>(listing, inputs, compiled));
                Assert.Equal(first, Evaluate<Lanes512>(listing, inputs, compiled));
            }
            double Got(Expr node) => node is null ? 0 : first[nodes.IndexOf(node)];
            foreach (Expr node in nodes)
            {
                double expected = node.IsLeaf
                    ? ReferenceEvaluator.At(leaf => inputs[leaf.Index])[node]
                    : ReferenceEvaluator.Apply(node.Op, Got(node.A), Got(node.B), Got(node.C));
                if (!expected.Equals(Got(node)))
                    Near.Relative(expected, Got(node), 3e-16);
            }
        }
    }

    [Fact]
    public void A_formula_over_many_groups_has_the_same_bits_alone_as_in_lanes_and_matches_the_reference()
    {
        var random = new Random(4);
        for (int trial = 0; trial < 20; trial++)
        {
            int groups = random.Next(600, 700);
            double[] inputs = [.. Enumerable.Range(0, groups).Select(_ => 0.1 + random.NextDouble())];
            Expr[] own = [.. Enumerable.Range(0, groups).Select(Expr.Slot)];
            Expr Any() => own[random.Next(groups)];

            // The operands are neighbours, one and the same, and scattered. The sums are of every length, with and without products.
            Expr[] formulas =
            [
                .. own.Select(each => RandomFormulas.Make(new Random(trial), [each, own[0], Any()], 25)),
                .. own.Select(each => each * own[1] + Any() * Any() + each),
                .. Enumerable
                    .Range(2, 120)
                    .Select(terms => Expr.Sum(Enumerable.Range(0, terms).Select(i => i % 3 == 0 ? Any() : Any() * Any()))),
                Expr.Sum(own),
            ];
            var listing = BasicBlock.Of(formulas.Select((formula, i) => (groups + i, formula)), node => node.IsLeaf, node => node.Index);
            double[] alone = Evaluate<OneLane>(listing, inputs, compiled: false, isLarge: true);
            Assert.Equal(alone, Evaluate<Lanes128>(listing, inputs, compiled: false, isLarge: true));
            Assert.Equal(alone, Evaluate<Lanes512>(listing, inputs, compiled: false, isLarge: true));
            Assert.Equal(Evaluate<Lanes128>(listing, inputs, compiled: false), Evaluate<OneLane>(listing, inputs, compiled: false));
            MemoizedVisitor<double> reference = ReferenceEvaluator.At(leaf => inputs[leaf.Index]);
            for (int i = groups; i < formulas.Length; i++)
                Near.Relative(reference[formulas[i]], alone[i], 1e-14);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_slot_is_read_before_any_is_written(bool compiled)
    {
        var swap = BasicBlock.Of([(0, Expr.Slot(1)), (1, Expr.Slot(0))], node => node.IsLeaf, node => node.Index);
        Assert.Equal([7, 5], Evaluate<Lanes256>(swap, [5, 7], compiled));
    }

    [Fact]
    public void Machine_code_that_stores_early_still_reads_the_old_values()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 100; trial++)
        {
            List<Expr> nodes = Graph.Nodes(RandomFormulas.Make(random, [.. Enumerable.Range(0, Inputs).Select(Expr.Slot)], 60));
            var listing = BasicBlock.Of(
                Enumerable.Range(0, Inputs + 4).Select(slot => (slot, nodes[random.Next(nodes.Count)])),
                node => node.IsLeaf,
                node => node.Index
            );
            double[] inputs = [random.NextDouble() * 6 - 3, random.Next(-2, 3), random.NextDouble()];
            double[] expected = Evaluate<OneLane>(listing, inputs, compiled: false);
            Assert.Equal(expected, Evaluate<OneLane>(listing, inputs, compiled: true));
            Assert.Equal(expected, Evaluate<Lanes512>(listing, inputs, compiled: true));
        }
    }

    [Fact]
    public void Recorded_code_gives_the_bits_that_it_gives_as_written()
    {
        static void Code<V>(V* f)
            where V : unmanaged, ILanes<V>
        {
            V rising = f[0] < f[1];
            f[2] = V.Select(rising & ~V.Equal(f[2], V.Of(0)), LaneMath<V>.LogOfPositive(V.Abs(f[0])), V.Lesser(f[1], -f[2]));
            (f[0], f[1]) = (LaneMath<V>.ExpOfModerate(f[1]) & (rising | (f[2] >= V.Of(1))), f[0]);
        }
        BasicBlock listing = Tracer.Of(Inputs, Code);
        var random = new Random(3);
        for (int trial = 0; trial < 20; trial++)
        {
            double[] inputs = [random.NextDouble() * 6 - 3, random.NextDouble() * 6 - 3, random.Next(-1, 2)],
                expected = [.. inputs];
            fixed (double* f = expected)
                Code((OneLane*)f);
            Assert.Equal(expected, Evaluate<Lanes128>(listing, inputs, compiled: true));
            Assert.Equal(expected, Evaluate<Lanes512>(listing, inputs, compiled: true));
        }
    }

    [Fact]
    public void A_model_with_other_values_compiles_nothing_new()
    {
        Model model = Model.Example("town-flu");
        Kermack.Engines.Ode.OdePlan Plan(Model each) =>
            (Kermack.Engines.Ode.OdePlan)Kermack.Engines.Plan.For(new(each.Checked, each.Routines, Engine.Ode, 10));
        Assert.Same(Plan(model).Slopes, Plan(model.With("R0", 3).With("illness", "2 weeks")).Slopes);
    }

    [Fact]
    public void Derivatives_match_differences()
    {
        var random = new Random(2);
        int compared = 0;
        for (int trial = 0; trial < 600; trial++)
        {
            Expr formula = RandomFormulas.Make(random, [Expr.Time], 6, smooth: true);
            double x = 0.2 + random.NextDouble();
            double At(double t) => ReferenceEvaluator.At(_ => t)[formula];
            double coarse = (At(x + 1e-4) - At(x - 1e-4)) / 2e-4,
                fine = (At(x + 1e-5) - At(x - 1e-5)) / 2e-5;
            if (
                !(Math.Abs(coarse - fine) < 1e-6 * Math.Abs(fine))
                || Math.Abs(fine) < 1e-4
                || Graph.Nodes(formula).Exists(node => ReferenceEvaluator.At(_ => x)[node] is 0 or double.NaN)
            )
                continue;
            Near.Relative(fine, ReferenceEvaluator.At(_ => x)[Derivative.By(Op.Time, 0)[formula]], 1e-5);
            compared++;
        }
        Assert.InRange(compared, 150, 600);
    }

    [Fact]
    public void An_enclosure_holds_every_value_in_its_window()
    {
        var random = new Random(3);
        int compared = 0;
        for (int trial = 0; trial < 2000; trial++)
        {
            Expr formula = RandomFormulas.Make(random, [Expr.Time], 7);
            double from = 8 * random.NextDouble() - 4,
                to = from + 3 * Math.Pow(random.NextDouble(), 3);
            IntervalBounds range = IntervalBounds.Over(from, to)[formula];
            double[] times = [.. Enumerable.Range(0, 21).Select(i => from + (to - from) * i / 20.001)];
            if (
                double.IsNaN(range.Low.Value + range.High.Value)
                || times.Any(t => Graph.Nodes(formula).Exists(node => !double.IsFinite(ReferenceEvaluator.At(_ => t)[node])))
            )
                continue;
            foreach (double t in times)
            {
                double value = ReferenceEvaluator.At(_ => t)[formula],
                    slack = 1e-12 * Math.Abs(value);
                Assert.InRange(value, range.Low.Value - slack, range.High.Value + slack);
            }
            compared++;
        }
        Assert.InRange(compared, 1000, 2000);
    }

    // The stores' values in the last lane.
    internal static double[] Evaluate<V>(BasicBlock listing, double[] inputs, bool compiled, bool isLarge = false)
        where V : unmanaged, ILanes<V>
    {
        fixed (V* memory = new V[listing.Instructions.Length + inputs.Length + listing.Stores.Length])
        {
            V* frame = memory + listing.Instructions.Length;
            for (int i = 0; i < inputs.Length; i++)
                frame[i] = V.Of(inputs[i]);
            if (compiled)
                Emitter.Compile<V>(listing)((nint)frame);
            else
                new Tape(listing, isLarge).Run(frame);
            double[] results = new double[listing.Stores.Length];
            for (int i = 0; i < results.Length; i++)
                results[i] = ((double*)(frame + listing.Stores[i].Slot))[V.Count - 1];
            return results;
        }
    }
}
