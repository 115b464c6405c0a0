using System.Runtime.CompilerServices;
using Kermack.Models;
using Kermack.Numerics;

namespace Kermack.Kernels;

/// <summary>
/// A listing as a dependency graph: who reads each value. When a few slots change, only what they reach is computed again.
/// Values are numbered as the instructions and then the slots. Threads share it.
/// </summary>
internal sealed class DependencyGraph
{
    private readonly Gate[] gates;
    private readonly int[] results;
    private readonly Lists readers,
        outputs;
    private readonly int[] levelStarts;

    public DependencyGraph(BasicBlock listing, int slots)
    {
        int count = listing.Instructions.Length;
        int Number(int operand) => operand < 0 ? -1 - operand : count + operand;
        gates = new Gate[count];
        var edges = new List<(int, int)>();
        for (int i = 0; i < count; i++)
        {
            Instruction x = listing.Instructions[i];
            Gate gate = x.Op == Op.Constant ? new(x.Op, x.A, x.B, 0, 0, false) : new(x.Op, Number(x.A), Number(x.B), Number(x.C), 1, false);
            int[] arguments = [.. new[] { gate.A, gate.B, gate.C }[..x.Arity]];
            foreach (int argument in arguments)
                gate =
                    argument < count
                        ? gate with
                        {
                            Level = Math.Max(gate.Level, gates[argument].Level + 1),
                            IsTimed = gate.IsTimed || gates[argument].IsTimed,
                        }
                        : gate with
                        {
                            IsTimed = gate.IsTimed || argument == count + FrameLayout.Time,
                        };
            gates[i] = gate;
            if (!gate.IsTimed)
                foreach (int argument in arguments)
                    edges.Add((argument, i));
        }
        results = [.. listing.Stores.Select(store => Number(store.Operand))];
        readers = new Lists(count + slots, edges);
        outputs = new Lists(count, [.. results.Select((gate, output) => (gate, output))]);
        levelStarts = new int[gates.Select(gate => gate.Level).DefaultIfEmpty().Max() + 2];
        foreach (Gate gate in gates)
            levelStarts[gate.Level + 1]++;
        for (int level = 1; level < levelStarts.Length; level++)
            levelStarts[level] += levelStarts[level - 1];
    }

    // What depends on the time changes at every event, so it is left out of the graph and computed when asked for.
    private readonly record struct Gate(Op Op, int A, int B, int C, int Level, bool IsTimed);

    /// <summary>The values of a circuit in one run.</summary>
    public sealed unsafe class Values(DependencyGraph circuit)
    {
        private readonly double[] values = new double[circuit.readers.Starts.Length - 1];
        private readonly int[] waiting = new int[circuit.gates.Length],
            levelEnds = [.. circuit.levelStarts],
            changed = new int[circuit.results.Length];
        private readonly bool[] isWaiting = new bool[circuit.gates.Length];
        private readonly double[] computedAt = new double[circuit.gates.Length];
        private readonly Stack<int> pending = new();
        private int deepest;

        /// <summary>The value of one of the listing's stores, by its position.</summary>
        public double this[int output] => values[circuit.results[output]];

        /// <summary>Computes everything from a frame.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Load(double* frame)
        {
            Gate[] gates = circuit.gates;
            new Span<double>(frame, values.Length - gates.Length).CopyTo(values.AsSpan(gates.Length));
            for (int i = 0; i < gates.Length; i++)
                values[i] = Compute(gates[i]);
            Array.Fill(computedAt, double.NaN);
        }

        /// <summary>Changes a slot. What reads it follows at the next <see cref="Settle"/>.</summary>
        public void Set(int slot, double value)
        {
            values[circuit.gates.Length + slot] = value;
            Wake(circuit.gates.Length + slot);
        }

        /// <summary>Brings all up to date, level by level, and gives the outputs that changed.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public ReadOnlySpan<int> Settle()
        {
            int count = 0;
            for (int level = 1; level <= deepest; level++)
            {
                for (int at = circuit.levelStarts[level]; at < levelEnds[level]; at++)
                {
                    int gate = waiting[at];
                    double value = Compute(circuit.gates[gate]);
                    isWaiting[gate] = false;
                    if (value == values[gate])
                        continue;
                    values[gate] = value;
                    Wake(gate);
                    foreach (int output in circuit.outputs[gate])
                        changed[count++] = output;
                }
                levelEnds[level] = circuit.levelStarts[level];
            }
            deepest = 0;
            return changed.AsSpan(0, count);
        }

        /// <summary>An output at a time that is later than any asked for before.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public double At(int output, double time)
        {
            Gate[] gates = circuit.gates;
            values[gates.Length + FrameLayout.Time] = time;
            bool Awaits(int value)
            {
                bool isStale = value < gates.Length && gates[value].IsTimed && computedAt[value] != time;
                if (isStale)
                    pending.Push(value);
                return isStale;
            }
            Awaits(circuit.results[output]);
            while (pending.TryPeek(out int gate))
                if (!Awaits(gates[gate].A) && !Awaits(gates[gate].B) && !Awaits(gates[gate].C))
                    (values[pending.Pop()], computedAt[gate]) = (Compute(gates[gate]), time);
            return this[output];
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Wake(int value)
        {
            foreach (int reader in circuit.readers[value])
            {
                if (isWaiting[reader])
                    continue;
                int level = circuit.gates[reader].Level;
                (isWaiting[reader], waiting[levelEnds[level]++], deepest) = (true, reader, Math.Max(deepest, level));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private double Compute(in Gate gate) =>
            gate.Op switch
            {
                Op.Add => values[gate.A] + values[gate.B],
                Op.Multiply => values[gate.A] * values[gate.B],
                Op.If => values[values[gate.A] != 0 ? gate.B : gate.C],
                Op.LessOrEqual => values[gate.A] <= values[gate.B] ? 1 : 0,
                Op.Constant => new Instruction(Op.Constant, gate.A, gate.B, 0).Value,
                Op.Subtract => values[gate.A] - values[gate.B],
                Op.Divide => values[gate.A] / values[gate.B],
                Op.NonNegative => values[gate.A] < 0 ? 0 : values[gate.A],
                _ when Operation.Of(gate.Op).IsTranscendental => Tape.Function<OneLane>(
                    gate.Op,
                    new(values[gate.A]),
                    new(values[gate.B])
                ).Value,
                _ => ReferenceEvaluator.Apply(gate.Op, values[gate.A], values[gate.B], 0),
            };
    }

    // A list of numbers for each key, all in one array.
    private sealed class Lists
    {
        private readonly int[] items;

        public Lists(int keys, List<(int Key, int Item)> entries)
        {
            (Starts, items) = (new int[keys + 1], new int[entries.Count]);
            foreach ((int key, _) in entries)
                Starts[key]++;
            for (int key = 1; key <= keys; key++)
                Starts[key] += Starts[key - 1];
            foreach ((int key, int item) in entries)
                items[--Starts[key]] = item;
        }

        public int[] Starts { get; }

        public ReadOnlySpan<int> this[int key] => items.AsSpan(Starts[key], Starts[key + 1] - Starts[key]);
    }
}
