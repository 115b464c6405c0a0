using Kermack.Diagnostics;
using Kermack.Models;
using Group = Kermack.Data.Group;

namespace Kermack.Language;

// What indices add to formulas: sums, comparisons of labels, and the reuse of parts that some indices do not touch.
internal abstract partial class Binder
{
    private readonly Dictionary<Syntax, Reuse> reusable = new(ReferenceEqualityComparer.Instance);

    private readonly Dictionary<Syntax, Syntax> bodies = new(ReferenceEqualityComparer.Instance);

    protected Indexer Indexer { get; } = declarations.Indexer;

    // A force of infection that reads only the place is one formula for all ages, and so is computed once.
    private TypedExpression Shared(Syntax syntax)
    {
        if (
            Indexer.Context is not { Indices: { } indices, Element: null }
            || syntax is not (ChainSyntax or CallSyntax or UnitSyntax or NameSyntax { Subscripts.Count: > 0 })
        )
            return Fresh(syntax);
        if (!reusable.TryGetValue(syntax, out Reuse? reuse))
            reusable[syntax] = reuse = new Reuse(syntax, indices);
        if (reuse.KeyUnder(indices) is not { } key)
            return Fresh(syntax);
        if (reuse.Known.TryGetValue(key, out TypedExpression? known))
            return known;
        TypedExpression bound = Fresh(syntax);
        return bound.Value.Op == Op.Constant && reuse.ReadsSeveral ? bound : reuse.Known[key] = bound;
    }

    private TypedExpression IndexValue(Binding index, Syntax written)
    {
        if (index.Position >= 0 && index.Position < index.Group.Count && Indexer.NumberOf(index.Group, index.Position) is { } number)
            return new TypedExpression(number, Dimension.Any);
        problems.Add(
            ErrorCode.BadGroups,
            written.Place,
            $"'{written.Place.Text}' stands for a label of '{index.Group.Name}', which is no number.",
            $"Use it in square brackets, or compare it with a label, as in: {index.Name} == \"{index.Group.Labels[0]}\""
        );
        return TypedExpression.Unknown;
    }

    private TypedExpression Misplaced(Syntax syntax)
    {
        problems.Add(
            ErrorCode.Syntax,
            syntax.Place,
            $"Expected a number, a name or '(', but found '{syntax.Place.Text}'.",
            syntax is LabelSyntax
                ? "Quotes are for a group's label, as in I[\"0-4\"]. Otherwise remove them."
                : "End the sum with what to add up."
        );
        return TypedExpression.Unknown;
    }

    // Labels compare by their order in the group. A numbered group is left to arithmetic.
    private TypedExpression? ComparedLabels(ChainSyntax chain)
    {
        if (Indexer.Context.Indices is null || chain.Rest[0].Operator is not ("<" or "<=" or ">" or ">=" or "==" or "!="))
            return null;
        Syntax[] sides = [chain.First, .. chain.Rest.Select(link => link.Operand)];
        if (sides.Select(Indexer.IndexIn).FirstOrDefault(index => index is not null) is not { Group: var group })
            return null;
        int?[] positions = [.. sides.Select(side => PositionIn(group, side))];
        if (positions.Contains(null) || (Indexer.NumberOf(group, 0) is not null && !sides.Any(side => side is LabelSyntax)))
        {
            if (Indexer.NumberOf(group, 0) is not null)
                return null;
            Syntax odd = sides[Array.IndexOf(positions, null)];
            problems.Add(
                ErrorCode.BadGroups,
                odd.Place,
                $"'{Indexer.LabelText(odd)}' is no label of '{group.Name}'.",
                Wording.Suggest(Indexer.LabelText(odd), group.Labels, $"The labels are {Wording.List(group.Labels)}.")
            );
            return TypedExpression.Unknown;
        }
        TypedExpression At(int side) => new(positions[side]!.Value, Dimension.Any);
        return new TypedExpression(
            Expr.All(chain.Rest.Select((link, i) => Compare(link.Operator, At(i), At(i + 1), link.Operand))),
            Dimension.Any
        );
    }

    private int? PositionIn(Group group, Syntax side) =>
        Indexer.IndexIn(side) is not { } index ? group.Find(Indexer.LabelText(side))
        : index.Group == group ? index.Position
        : null;

    private TypedExpression Sum(CallSyntax call)
    {
        if (call.Arguments is [NameSyntax table] && declarations.Find(table.Name) is { Indices.Count: > 0 } definition)
            return SumOfTable(table, definition);
        IndexSyntax[] indices = [.. call.Arguments.OfType<IndexSyntax>()];
        if (indices.Length == 0 || indices.Length != call.Arguments.Count - 1 || call.Arguments[^1] is IndexSyntax)
        {
            problems.Add(
                ErrorCode.BadCall,
                call.Place,
                "'sum' takes an index and then what to add up.",
                "For example: sum(b in age, contacts[a, b] * I[b] / N[b])"
            );
            return TypedExpression.Unknown;
        }
        if (!bodies.TryGetValue(call, out Syntax? body))
            bodies[call] = body = Factored(call.Arguments[^1]);
        var terms = new List<TypedExpression>();
        bool Add(int from)
        {
            if (from == indices.Length)
            {
                TypedExpression term = Bind(body);
                foreach (IndexSyntax index in indices)
                    if (declarations.Conditions.MustGuard(index.Condition, call.Arguments[^1]))
                        term = term with { Value = Expr.If(Bind(index.Condition!).Value, term.Value, 0) };
                terms.Add(term);
                return terms[^1].IsSound;
            }
            if (Indexer.GroupOf(indices[from].Group) is not { } group)
            {
                terms.Add(TypedExpression.Unknown);
                return false;
            }
            bool sound = true;
            Syntax? factor = indices.Skip(from + 1).Any(inner => Indexer.Context.Indices?.Find(inner.Name!) is not null)
                ? null
                : call.Arguments[^1];
            declarations.Combinations.Each([indices[from]], Stratum.Whole("", group), call.Arguments, indices[from].Condition, factor, _ =>
                sound = Add(from + 1)
            );
            return sound;
        }
        Add(0);
        return Total(terms, call);
    }

    // contacts[a, b] * I[b] / N[b] becomes contacts[a, b] * (I[b] / N[b]), whose bracket is the same for every a.
    private Syntax Factored(Syntax term)
    {
        if (
            term
            is not ChainSyntax
            {
                Rest: [.., { Operator: "*", Operand: NameSyntax top }, { Operator: "/", Operand: NameSyntax bottom }]
            } product
        )
            return term;
        bool isShare =
            declarations.Find(top.Name) is CompartmentStatement
            && top.Subscripts.Select(Indexer.LabelText).SequenceEqual(bottom.Subscripts.Select(Indexer.LabelText));
        var share = new ChainSyntax(top, [product.Rest[^1]], top.Place.Through(bottom.Place));
        return isShare ? product with { Rest = [.. product.Rest.SkipLast(2), new ChainOperand("*", share)] } : term;
    }

    private TypedExpression SumOfTable(NameSyntax table, Definition definition)
    {
        if (Indexer.WholeOf(definition) is not { } whole || Indexer.Pick(table, whole) is not { } cells)
            return TypedExpression.Unknown;
        if (!declarations.Combinations.Fits(cells, cells.Size, Scope.MostCells, table.Place))
            return TypedExpression.Unknown;
        NameSyntax NameOf(Stratum cell) =>
            table with
            {
                Subscripts = [.. cell.Axes.Select((group, axis) => new LabelSyntax(group.Labels[cell.Positions[axis]], table.Place))],
            };
        return Total([.. cells.Singles().Select(cell => Bind(NameOf(cell)))], table);
    }

    private TypedExpression Total(List<TypedExpression> terms, Syntax written)
    {
        TypedExpression total = terms.Count == 0 ? new TypedExpression(0, Dimension.Any) : terms[0];
        foreach (TypedExpression term in terms)
            if (term.Dimension != total.Dimension)
                total = total with { Dimension = Alike(total, term, written, "added to") };
        return new TypedExpression(Expr.Sum(terms.Select(term => term.Value)), total.Dimension, terms.Exists(term => term.Varies))
        {
            IsSound = terms.TrueForAll(term => term.IsSound),
        };
    }

    /// <summary>What a part of a formula has been bound to, by the positions of the indices that it reads.</summary>
    private sealed class Reuse
    {
        private readonly HashSet<string> read;

        public Reuse(Syntax syntax, Binding indices)
        {
            read = [.. syntax.Parts().OfType<NameSyntax>().Select(name => name.Name)];
            ReadsSeveral = read.Count(name => indices.Find(name) is not null) > 1;
        }

        public bool ReadsSeveral { get; }

        public Dictionary<long, TypedExpression> Known { get; } = [];

        /// <summary>Null if it reads every index, and so will not be met again.</summary>
        public long? KeyUnder(Binding indices)
        {
            (double key, bool repeats) = (0, false);
            for (Binding? index = indices; index is not null; index = index.Outer)
            {
                if (read.Contains(index.Name))
                    key = key * index.Group.Count + index.Position;
                else
                    repeats = true;
            }
            return repeats && key < 1e15 ? (long)key : null;
        }
    }
}
