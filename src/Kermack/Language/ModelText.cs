using Kermack.Diagnostics;
using Kermack.Models;

namespace Kermack.Language;

/// <summary>A model's text, parsed, with its input files read and every scenario checked. Immutable.</summary>
internal sealed class ModelText
{
    public const string Baseline = "baseline";
    public const int MostCharacters = 16_000_000;

    private readonly List<Statement> statements;
    private readonly List<Diagnostic> warnings = [];

    /// <summary>Throws with all of the text's errors, if it has any.</summary>
    public ModelText(string text, string file, ModelFiles files)
    {
        if (text.Length > MostCharacters)
            throw new InputException(
                ErrorCode.TooLarge,
                new SourceSpan(file),
                $"The text of this model has over {MostCharacters} characters.",
                "Check that it is the model and not its data. Large tables belong in files, as in: param trips[place, place] from \"trips.csv\""
            );
        (Text, File, Files) = (text, file, files);
        var problems = new DiagnosticBag();
        statements = Parser.Parse(text, file, problems);
        files.Read(statements, problems);
        warnings.AddRange(files.Warnings.DistinctBy(warning => warning.ToString()));
        Plain = Check(null, [], problems)!;
        var named = new HashSet<string> { Baseline };
        foreach (ScenarioStatement scenario in Scenarios)
        {
            if (scenario.Name != "" && !named.Add(scenario.Name))
                problems.Add(
                    ErrorCode.DuplicateDefinition,
                    scenario.Place,
                    $"There is already a scenario called '{scenario.Name}'.",
                    $"Choose another name. '{Baseline}' is the model with no scenario."
                );
            foreach (Statement line in scenario.Lines.Where(line => line is TimeStatement or StartStatement or GroupStatement))
                problems.Add(
                    ErrorCode.DuplicateDefinition,
                    line.Place,
                    "Every scenario shares the model's unit of time, its start and its groups.",
                    "Move this line out of the scenario."
                );
            foreach (Setting again in scenario.Lines.OfType<Setting>().GroupBy(setting => setting.Name).SelectMany(same => same.Skip(1)))
                problems.Add(
                    ErrorCode.DuplicateDefinition,
                    again.Place,
                    $"This scenario has already set '{again.Name}'.",
                    $"Keep one of the lines. For a later change, write: from 30: {again.Name} = ..."
                );
            problems.Scenario = scenario.Name == "" ? null : scenario.Name;
            Check(scenario, [], problems);
            problems.Scenario = null;
        }
        problems.ThrowIfErrors();
        WarnOfUnused();
        Plain = Plain with { Warnings = [.. warnings, .. Plain.Warnings] };
        AllWarnings = [.. warnings, .. problems.InOrder];
    }

    public string Text { get; }
    public string File { get; }

    /// <summary>The model with no scenario and no settings.</summary>
    public Variant Plain { get; }

    /// <summary>The warnings about the model and all of its scenarios.</summary>
    public IReadOnlyList<Diagnostic> AllWarnings { get; }

    public ModelFiles Files { get; }

    /// <summary>The paths of the files that it read.</summary>
    public IReadOnlyList<string> InputFiles => Files.Paths;

    public IEnumerable<ScenarioStatement> Scenarios => statements.OfType<ScenarioStatement>();

    /// <summary>The model under a scenario, with settings that override the scenario's.</summary>
    public Variant Vary(ScenarioStatement? scenario, IReadOnlyList<Setting> settings)
    {
        var problems = new DiagnosticBag();
        foreach (Diagnostic warning in warnings)
            problems.Add(warning);
        Variant? variant = Check(scenario, settings, problems);
        problems.ThrowIfErrors();
        return variant!;
    }

    /// <summary>Binds expressions that come from outside the text. Each call has a checker of its own, so threads share nothing.</summary>
    public T Bind<T>(Variant variant, Func<Checker, DiagnosticBag, T> bind)
    {
        var problems = new DiagnosticBag();
        T bound = bind(new Checker(variant.Statements, Files, problems), problems);
        problems.ThrowIfErrors();
        return bound;
    }

    private Variant? Check(ScenarioStatement? scenario, IReadOnlyList<Setting> settings, DiagnosticBag problems)
    {
        bool endsElsewhere = scenario?.Lines.Exists(line => line is UntilStatement) ?? false;
        List<Statement> lines =
        [
            .. statements.Where(line => line is not ScenarioStatement && !(endsElsewhere && line is UntilStatement)),
            .. scenario?.Lines ?? [],
            .. settings,
        ];
        (lines, List<Diagnostic> doubts) = EquationFlows.Rewrite(lines, Files, problems);
        CheckedModel? model = new Checker(lines, Files, problems).Check(File);
        return model is null ? null : new Variant(model, scenario, settings, lines, problems.InOrder, doubts);
    }

    private IEnumerable<Statement> EveryLine => statements.Concat(Scenarios.SelectMany(scenario => scenario.Lines));

    private void WarnOfUnused()
    {
        HashSet<string> named =
        [
            .. EveryLine
                .SelectMany(line => line.Expressions)
                .SelectMany(expression => expression.Parts())
                .OfType<NameSyntax>()
                .Select(name => name.Name),
        ];
        foreach (ParamStatement parameter in EveryLine.OfType<ParamStatement>().Where(parameter => !named.Contains(parameter.Name)))
            warnings.Add(
                new Diagnostic(
                    ErrorCode.UnusedParameter,
                    parameter.Place,
                    $"Nothing uses the parameter '{parameter.Name}', so changing it has no effect.",
                    "Use it in a flow or an equation, or remove it."
                )
            );
    }
}

/// <summary>A model under one scenario and one list of settings. Only engines that move whole people give its doubts.</summary>
internal sealed record Variant(
    CheckedModel Model,
    ScenarioStatement? Scenario,
    IReadOnlyList<Setting> Settings,
    IReadOnlyList<Statement> Statements,
    IReadOnlyList<Diagnostic> Warnings,
    IReadOnlyList<Diagnostic> PairingDoubts
);
