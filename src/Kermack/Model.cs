using Kermack.Data;
using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Ensembles;
using Kermack.Kernels;
using Kermack.Language;
using Kermack.Models;
using Kermack.Runs;

namespace Kermack;

/// <summary>A checked epidemic model. It is immutable, so threads may share it; the <c>With</c> methods give a new one.</summary>
/// <example><code>
/// Model model = Model.Example("town-flu").With("R0", 3);
/// RunResult result = model.Run();
/// Console.WriteLine(result.Peak["I"]);
/// </code></example>
public sealed class Model
{
    private const string ExampleFolder = "examples/";

    private Model(string name, ModelText source, Variant variant, RoutineCache routines) =>
        (Name, Source, Variant, Routines) = (name, source, variant, routines);

    /// <summary>The names of the built-in examples.</summary>
    public static IReadOnlyList<string> Examples =>
        [
            .. typeof(Model)
                .Assembly.GetManifestResourceNames()
                .Where(name => name.StartsWith(ExampleFolder, StringComparison.Ordinal))
                .Select(name => name[ExampleFolder.Length..])
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>The name of its file or example, with no extension.</summary>
    public string Name { get; }

    /// <summary>The text that it was read from.</summary>
    public string Text => Source.Text;

    /// <summary>Its unit of time: <c>hours</c>, <c>days</c>, <c>weeks</c>, <c>months</c> or <c>years</c>.</summary>
    public string TimeUnit => Checked.Clock.Unit.Plural;

    /// <summary>The date at t = 0, if it has one.</summary>
    public DateOnly? Start => Checked.Clock.Start;

    /// <summary>Its parameters, with their present values. A table has one for each cell, such as <c>risk[child]</c>.</summary>
    public IReadOnlyList<Parameter> Parameters
    {
        get
        {
            MemoizedVisitor<double> value = ReferenceEvaluator.WithParameters(Checked.Values);
            return
            [
                .. Checked.Parameters.Select(each => new Parameter(
                    each.Name,
                    value[each.Value],
                    each.Low is null ? null : value[each.Low],
                    each.High is null ? null : value[each.High],
                    each.TimePower switch
                    {
                        1 => TimeUnit,
                        -1 => $"per {Checked.Clock.Unit.Singular}",
                        _ => null,
                    }
                )),
            ];
        }
    }

    /// <summary>The names of its compartments, without their groups.</summary>
    public IReadOnlyList<string> Compartments => [.. Checked.Families.Select(family => family.Name)];

    /// <summary>The names of its flows, without their groups.</summary>
    public IReadOnlyList<string> Flows => [.. Variant.Statements.OfType<FlowStatement>().Select(flow => flow.Name)];

    /// <summary>The names of its scenarios, without <c>baseline</c>.</summary>
    public IReadOnlyList<string> Scenarios => [.. Source.Scenarios.Select(scenario => scenario.Name)];

    /// <summary>The scenario in force, or <c>baseline</c>.</summary>
    public string Scenario => Variant.Scenario?.Name ?? ModelText.Baseline;

    /// <summary>What looks like a mistake in it, but does not stop it from running.</summary>
    public IReadOnlyList<Diagnostic> Warnings => Variant.Warnings;

    internal ModelText Source { get; }
    internal Variant Variant { get; }
    internal CheckedModel Checked => Variant.Model;
    internal RoutineCache Routines { get; }

    /// <summary>Reads a model file, in any common encoding. Paths in it are relative to its folder.</summary>
    /// <exception cref="InputException">The file cannot be read, or has errors. All of them are listed.</exception>
    public static Model Load(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        return Read(Path.GetFileNameWithoutExtension(path), TextFile.Read(path), path, ModelFiles.In(Path.GetDirectoryName(path) ?? ""));
    }

    /// <summary>Reads a model from its text. Paths in it are relative to the current folder.</summary>
    /// <exception cref="InputException">The text has errors. All of them are listed.</exception>
    public static Model Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return Read("model", text, "model", ModelFiles.In(""));
    }

    /// <summary>One of the built-in <see cref="Examples"/>.</summary>
    /// <exception cref="InputException">There is no such example.</exception>
    public static Model Example(string name) => Read(name, ExampleText(name), name, ModelFiles.In(""));

    /// <summary>The model with a parameter or a starting count replaced. A duration or a rate is in the model's unit.</summary>
    /// <exception cref="InputException">There is no such name, or the value makes the model unsound.</exception>
    public Model With(string name, double value) => With(new Dictionary<string, double> { [name] = value });

    /// <summary>The model with a parameter or a starting count replaced by an expression, such as <c>2 weeks</c>.</summary>
    /// <exception cref="InputException">There is no such name, or the value makes the model unsound.</exception>
    public Model With(string name, string expression) => With(new Dictionary<string, string> { [name] = expression });

    /// <summary>Replaces several values at once, so that only their combination need be sound.</summary>
    /// <exception cref="InputException">There is no such name, or the values make the model unsound.</exception>
    public Model With(IReadOnlyDictionary<string, double> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        return With(values.Select(each => Setting.Of(each.Key, each.Value)));
    }

    /// <summary>Replaces several values at once by expressions.</summary>
    /// <exception cref="InputException">There is no such name, or the values make the model unsound.</exception>
    public Model With(IReadOnlyDictionary<string, string> expressions)
    {
        ArgumentNullException.ThrowIfNull(expressions);
        return With(expressions.Select(each => Setting.Parse($"{each.Key}={each.Value}", "value")));
    }

    /// <summary>The model under one of its <see cref="Scenarios"/>, or <c>baseline</c> for none. Values set by <c>With</c> override the scenario's.</summary>
    /// <exception cref="InputException">There is no such scenario.</exception>
    public Model WithScenario(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        ScenarioStatement? scenario = Source.Scenarios.FirstOrDefault(each => each.Name == Confusables.Name(name));
        if (scenario is not null || name == ModelText.Baseline)
            return new Model(Name, Source, Source.Vary(scenario, Variant.Settings), Routines);
        string[] known = [ModelText.Baseline, .. Scenarios];
        throw new InputException(
            ErrorCode.UnknownScenario,
            null,
            $"The model has no scenario called '{name}'.",
            Wording.Suggest(name, known, $"It has {Wording.List(known)}.")
        );
    }

    /// <summary>The value of an expression in numbers, units, dates and parameters, such as <c>2 weeks</c>, in the model's unit.</summary>
    /// <exception cref="InputException">The expression has an error, or varies during a run.</exception>
    public double Evaluate(string expression) => Evaluate(expression, "expression", Dimension.Any);

    /// <summary>Simulates the model.</summary>
    /// <param name="options">The engine and its settings. The default solves the equations up to the model's end.</param>
    /// <param name="progress">Told the share that is done, from 0 to 1, on a worker's thread.</param>
    /// <param name="cancellation">Stops the work within moments.</param>
    /// <exception cref="InputException">An option is wrong, or the engine cannot honour the model.</exception>
    /// <exception cref="ComputationException">A run failed, as when a rate turns negative.</exception>
    /// <exception cref="OperationCanceledException">The work was cancelled.</exception>
    public RunResult Run(RunOptions? options = null, IProgress<double>? progress = null, CancellationToken cancellation = default) =>
        Runner.Run(new RunSetup(this, options ?? new RunOptions(), progress, cancellation));

    internal static string ExampleText(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        using Stream stream = typeof(Model).Assembly.GetManifestResourceStream(ExampleFolder + name)
            ?? throw new InputException(
                ErrorCode.CannotRead,
                null,
                $"There is no example called '{name}'.",
                Wording.Suggest(name, Examples, "'kermack examples' lists them.")
            );
        return new StreamReader(stream).ReadToEnd();
    }

    /// <summary>The same model with a line that gives it a start.</summary>
    internal Model StartingOn(DateOnly date) =>
        Read(
                Name,
                FormattableString.Invariant($"{Text.TrimEnd()}\nstart {date:yyyy-MM-dd}\n"),
                Source.File,
                new ModelFiles(name => name, Source.Files.Contents)
            )
            .WithScenario(Scenario)
            .With(Variant.Settings);

    internal Model With(IEnumerable<Setting> settings)
    {
        Setting[] added = [.. settings];
        return new Model(
            Name,
            Source,
            Source.Vary(Variant.Scenario, [.. Variant.Settings.Where(old => !added.Any(each => each.Name == old.Name)), .. added]),
            Routines
        );
    }

    /// <summary>
    /// The same model, fit for a study that puts other values into some names that are set. A term of an equation that those values
    /// turn negative gets its flow in the other direction. The points are stored one after another.
    /// </summary>
    internal Model Spanning(IReadOnlyList<string> names, double[] points)
    {
        if (points.Length == 0 || !Variant.Statements.Any(line => line is FlowStatement { IsFromEquations: true }))
            return this;
        IEnumerable<Setting> extremes = names.SelectMany(
            (name, axis) =>
            {
                double[] values = [.. points.Where((_, at) => at % names.Count == axis)];
                return (Setting[])[Setting.Of(name, values.Min()), Setting.Of(name, values.Max())];
            }
        );

        // The last setting of a name gives its value, but the analysis of signs reads them all.
        return new Model(Name, Source, Source.Vary(Variant.Scenario, [.. extremes, .. Variant.Settings]), Routines);
    }

    /// <summary>Evaluates an option's value. The origin is the option's name, for messages.</summary>
    internal double Evaluate(string expression, string origin, Dimension dimension)
    {
        ArgumentNullException.ThrowIfNull(expression);
        Syntax syntax = ExpressionParser.Parse(expression, origin);
        return syntax is NumberSyntax number
            ? number.Value
            : Bind((checker, _) => checker.Start.Evaluate(checker.Start.BindConstant(syntax, dimension, "This value").Value));
    }

    /// <summary>Throws as a run would if a rate is negative or undefined at the start.</summary>
    internal void CheckRatesAtStart()
    {
        var job = new Job(Checked, Routines, Engine.Ode, Until: 1e-100);
        Scheduler.Run(Plan.For(job), Workers.Single, (_, _) => null);
    }

    internal T Bind<T>(Func<Checker, DiagnosticBag, T> bind) => Source.Bind(Variant, bind);

    internal static Model Read(string name, string text, string file, ModelFiles files)
    {
        var source = new ModelText(text, file, files);
        return new Model(name, source, source.Plain, new RoutineCache());
    }
}
