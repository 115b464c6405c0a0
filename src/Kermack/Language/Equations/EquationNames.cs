using Group = Kermack.Data.Group;

namespace Kermack.Language;

/// <summary>What the names in a model's equations stand for, and the standard names that the terms give to their indices.</summary>
internal sealed class EquationNames
{
    private readonly Dictionary<string, Group> groupOfIndex = [];
    private readonly Dictionary<(Group, int), string> indexNames = [];
    private readonly Dictionary<(string Name, bool OrVariables), bool> reads = [];
    private readonly HashSet<string> taken,
        changed;

    public EquationNames(Declarations declarations, IEnumerable<EquationStatement> equations)
    {
        Declarations = declarations;
        taken = [.. declarations.Names, .. declarations.Files.Groups.Values.SelectMany(group => group.Labels), "t", "N"];
        changed = [.. declarations.All<ChangeStatement>().Select(change => change.Parameter.Name)];

        // A name that is not defined must not pass for an index.
        foreach (EquationStatement equation in equations)
        {
            IEnumerable<string?> indices = equation
                .Slope.Parts()
                .OfType<IndexSyntax>()
                .Concat(equation.Indices)
                .Select(index => index.Name);
            taken.UnionWith(equation.Slope.Parts().OfType<NameSyntax>().Select(name => name.Name).Except(indices).OfType<string>());
        }
    }

    public Declarations Declarations { get; }

    public Group? GroupOf(IndexSyntax index) => Declarations.Files.Groups.GetValueOrDefault(index.Group.Name);

    /// <summary>The standard name of the first, second or later index of a group.</summary>
    public string IndexName(Group group, int ordinal)
    {
        if (!indexNames.TryGetValue((group, ordinal), out string? name))
        {
            indexNames[(group, ordinal)] = name = Printing.FlowView.Fresh(char.IsLetter(group.Name[0]) ? group.Name[..1] : "i", taken);
            groupOfIndex[name] = group;
        }
        return name;
    }

    /// <summary>The renaming that gives some indices their standard names, in this order.</summary>
    public IndexSubstitution InStandardOrder(IEnumerable<IndexSyntax> indices)
    {
        var standard = new IndexSubstitution();
        foreach (IGrouping<Group, IndexSyntax> same in indices.GroupBy(index => GroupOf(index)!))
            foreach ((int ordinal, IndexSyntax index) in same.Index())
                standard.Renamed[index.Name!] = IndexName(same.Key, ordinal);
        return standard;
    }

    /// <summary>A name for the index of a sum inside a term, which no text can contain.</summary>
    public string InnerIndexName(Group group, int depth)
    {
        string name = FormattableString.Invariant($"{group.Name}#{depth}");
        groupOfIndex[name] = group;
        return name;
    }

    /// <summary>The group of an index that has a standard name.</summary>
    public Group? GroupOfIndex(Syntax formula) =>
        formula is NameSyntax { Subscripts.Count: 0 } name ? groupOfIndex.GetValueOrDefault(name.Name) : null;

    public bool IsCompartment(Syntax formula) => formula is NameSyntax name && Declarations.Find(name.Name) is CompartmentStatement;

    public bool ReadsCompartments(Syntax formula) => Formulas.NamesRead(formula).Any(name => Reads(name.Name, orVariables: false));

    /// <summary>Whether a formula reads a compartment or a variable.</summary>
    public bool ReadsStates(Syntax formula) => Formulas.NamesRead(formula).Any(name => Reads(name.Name, orVariables: true));

    /// <summary>The formula behind a <c>let</c>, or behind a parameter that other parameters define and nothing changes.</summary>
    public Syntax? FormulaOf(NameSyntax name) =>
        Declarations.Find(name.Name) switch
        {
            LetStatement { Value: not (TableSyntax or FileSyntax) } let => let.Value,
            ParamStatement { Indices.Count: 0 } parameter
                when !changed.Contains(name.Name)
                    && Declarations.SettingsOf(name.Name).Count == 0
                    && Formulas.NamesRead(parameter.Value).Any(other => Declarations.Find(other.Name) is ParamStatement) => parameter.Value,
            _ => null,
        };

    /// <summary>That formula for the cell that a name picks, or null if the name must stay as it is.</summary>
    public Syntax? Inlined(NameSyntax name)
    {
        if (
            FormulaOf(name) is not { } formula
            || Declarations.Find(name.Name)!.Indices is var indices && indices.Count != name.Subscripts.Count
        )
            return null;
        if (indices.Count == 0)
            return formula;

        // A table's bare name there means its own cell, but here it would mean the total.
        if (formula is NameSyntax { Subscripts.Count: 0 })
            return null;
        var substitution = new IndexSubstitution();
        foreach ((int axis, Syntax subscript) in name.Subscripts.Index())
        {
            Group? group = GroupOf(indices[axis]);
            if (group is not null && GroupOfIndex(subscript) == group)
                substitution.Renamed[Indexer.NameOf(indices, axis)] = ((NameSyntax)subscript).Name;
            else if (group?.Find(Indexer.LabelText(subscript)) is { } position)
                substitution.Fixed[Indexer.NameOf(indices, axis)] = (group, position);
            else
                return null;
        }
        return substitution.Apply(formula);
    }

    /// <summary>Whether a formula counts the people who are in none of some compartments, as <c>N - I - R</c> does.</summary>
    public bool IsRemainder(Syntax formula) =>
        formula is ChainSyntax chain
        && chain.Rest.All(link => link.Operator == "-" && IsCompartment(link.Operand))
        && (chain.First is NameSyntax { Name: "N" } || (chain.Rest.Count > 1 && !ReadsCompartments(chain.First)));

    /// <summary>Whether a formula is what some shares leave, as <c>1 - p</c> is.</summary>
    public static bool IsComplement(Syntax formula) =>
        formula is ChainSyntax { First: NumberSyntax } chain && chain.Rest.All(link => link.Operator == "-");

    private bool Reads(string name, bool orVariables)
    {
        if (reads.TryGetValue((name, orVariables), out bool known))
            return known;
        reads[(name, orVariables)] = false;
        return reads[(name, orVariables)] = Declarations.Find(name) switch
        {
            null => name == "N",
            LetStatement let => DeepRecursion.Call(() => orVariables ? ReadsStates(let.Value) : ReadsCompartments(let.Value)),
            VariableStatement => orVariables,
            var other => other is CompartmentStatement,
        };
    }
}
