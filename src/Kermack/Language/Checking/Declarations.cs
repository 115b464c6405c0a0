using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>The statements of a model sorted by kind and name, with a scenario's and the user's settings applied.</summary>
internal sealed class Declarations
{
    private readonly Dictionary<string, Definition> byName = [];
    private readonly Dictionary<string, List<Setting>> settings = [];
    private readonly Dictionary<string, int> flowIndex = [];
    private readonly HashSet<string> brokenFlows = [];
    private readonly IReadOnlyList<Statement> statements;
    private readonly DiagnosticBag problems;

    public Declarations(IReadOnlyList<Statement> statements, ModelFiles files, DiagnosticBag problems)
    {
        (this.statements, Files, this.problems) = (statements, files, problems);
        Clock = new Clock(Single<TimeStatement>("time")?.Unit ?? TimeUnit.Day, Single<StartStatement>("start")?.Date);
        Until = Single<UntilStatement>("until");
        foreach (Definition definition in All<Definition>().OrderBy(definition => definition is BrokenDefinition))
            Define(definition);
        foreach (FlowStatement flow in All<FlowStatement>())
        {
            if (flowIndex.TryAdd(flow.Name, Flows.Count))
                Flows.Add(flow);
            else
                Repeated($"The flow '{flow.Name}'", flow.Place, Flows[flowIndex[flow.Name]].Place, "Give each flow a name of its own.");
        }
        foreach (Setting setting in All<Setting>())
            Set(setting);
    }

    public Clock Clock { get; }

    public ModelFiles Files { get; }

    public Indexer Indexer => field ??= new(this, Files, problems);

    public Sparsity Sparsity => field ??= new(this);

    public Combinations Combinations => field ??= new(this, problems);
    public Conditions Conditions => field ??= new(this);

    public TableValues Tables => field ??= new(this, problems);

    public FlowLayout FlowLayout => field ??= new(this, problems);
    public UntilStatement? Until { get; }
    public List<FlowStatement> Flows { get; } = [];
    public IEnumerable<string> Names => byName.Keys;

    public IEnumerable<T> All<T>()
        where T : Statement => statements.OfType<T>();

    /// <summary>The definitions of one kind, in the order written, less any that repeat a name.</summary>
    public IEnumerable<T> Defined<T>()
        where T : Definition => All<T>().Where(definition => ReferenceEquals(Find(definition.Name), definition));

    public Definition? Find(string name) => byName.GetValueOrDefault(name);

    public int? FindFlow(string name) => flowIndex.TryGetValue(name, out int index) ? index : null;

    /// <summary>Whether a line that starts with this keyword could not be read.</summary>
    public bool IsBroken(string keyword) => All<BrokenStatement>().Any(line => line.Keyword == keyword);

    public bool IsBrokenFlow(string name) => brokenFlows.Contains(name);

    public IReadOnlyList<Setting> SettingsOf(string name) =>
        settings.TryGetValue(name, out List<Setting>? found) ? found : Array.Empty<Setting>();

    /// <summary>The last setting of the whole of something, or else what its definition says.</summary>
    public Syntax ValueOf(Definition definition) =>
        SettingsOf(definition.Name).LastOrDefault(setting => setting.Target.Subscripts.Count == 0)?.Value ?? WrittenValue(definition);

    public static Syntax WrittenValue(Definition definition) =>
        definition switch
        {
            ParamStatement parameter => parameter.Value,
            CompartmentStatement compartment => compartment.Value,
            VariableStatement variable => variable.Value,
            _ => ((LetStatement)definition).Value,
        };

    /// <summary>The definition of a name that must be of one kind. Otherwise reports why, and gives null.</summary>
    public T? Require<T>(NameSyntax name, string kind, string fix)
        where T : Definition
    {
        Definition? found = Find(name.Name);
        if (found is null)
            problems.Add(
                ErrorCode.UnknownName,
                name.Place,
                $"There is no {kind} called '{name.Name}'.",
                Wording.Suggest(name.Name, Defined<T>().Select(other => other.Name), fix)
            );
        else if (found is not (T or BrokenDefinition))
            problems.Add(
                ErrorCode.WrongKindOfName,
                name.Place,
                $"'{name.Name}' is the {found.Kind} on line {found.Place.Line}, but a {kind} is needed here.",
                fix
            );
        return found as T;
    }

    private void Define(Definition definition)
    {
        if (definition is BrokenDefinition broken)
        {
            _ = broken.IsFlow ? brokenFlows.Add(broken.Name) : byName.TryAdd(broken.Name, broken);
        }
        else if (definition.Name is "t" or "none" or "and" or "or" or "not")
        {
            problems.Add(
                ErrorCode.ReservedName,
                definition.Place,
                $"'{definition.Name}' already has a meaning in every model.",
                "Choose another name."
            );
            Define(new BrokenDefinition(definition.Name, false, definition.Place));
        }
        else if (!byName.TryAdd(definition.Name, definition))
        {
            Repeated(
                $"'{definition.Name}'",
                definition.Place,
                byName[definition.Name].Place,
                $"Remove one, or rename it. A scenario changes a value with: {definition.Name} = ..."
            );
        }
    }

    private void Set(Setting setting)
    {
        Definition? target = Find(setting.Target.Name);
        if (target is ParamStatement or CompartmentStatement or VariableStatement or BrokenDefinition)
        {
            settings.TryAdd(target.Name, []);
            settings[target.Name].Add(setting);
            return;
        }
        string[] settable =
        [
            .. byName
                .Values.Where(other => other is ParamStatement or CompartmentStatement or VariableStatement)
                .Select(other => other.Name),
        ];
        string choices = settable.Length == 0 ? "Define it with 'param'." : $"What can be set: {Wording.List(settable)}.";
        if (target is null)
            problems.Add(
                ErrorCode.UnknownSetting,
                setting.Place,
                $"The model has no parameter or compartment called '{setting.Target.Name}'.",
                Wording.Suggest(setting.Target.Name, settable, choices)
            );
        else
            problems.Add(
                ErrorCode.UnknownSetting,
                setting.Place,
                $"'{setting.Name}' is the {target.Kind} on line {target.Place.Line}, which cannot be set.",
                choices
            );
    }

    private T? Single<T>(string keyword)
        where T : Statement
    {
        T? first = All<T>().FirstOrDefault();
        foreach (T again in All<T>().Skip(1))
            Repeated($"'{keyword}'", again.Place, first!.Place, "Keep one of the two lines.");
        return first;
    }

    private void Repeated(string what, SourceSpan place, SourceSpan first, string fix) =>
        problems.Add(ErrorCode.DuplicateDefinition, place, $"{what} is already defined on line {first.Line}.", fix);
}
