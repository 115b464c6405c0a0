using Kermack.Analysis;
using Kermack.Diagnostics;
using Kermack.Engines;
using Kermack.Engines.Stepwise;
using Kermack.Ensembles;
using Kermack.Language;
using Kermack.Models;
using Kermack.Runs;

namespace Kermack.Studies;

/// <summary>
/// Evaluates measures at many values of some parameters, with a parameter set in each lane.
/// With chance, every point gets the same random streams, so that differences between points are not noise.
/// </summary>
internal sealed partial class Experiment
{
    private readonly string[] names;
    private readonly Syntax[] written;
    private readonly CancellationToken cancellation;
    private readonly Model model;
    private readonly Measures measures;

    // The parameters that decide the stages or the end, which lanes cannot differ in.
    private readonly int[] shaping;
    private RunOptions options;

    public Experiment(
        Model source,
        IEnumerable<string> varied,
        IEnumerable<Syntax> written,
        RunOptions options,
        string origin,
        CancellationToken cancellation
    )
    {
        (names, this.written, this.cancellation) = ([.. varied.Select(Setting.Canonical)], [.. written], cancellation);
        if (names.GroupBy(name => name).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new InputException(ErrorCode.BadOption, null, $"'{twice.Key}' is given to {origin} twice.", "Name each parameter once.");

        // Giving each a plain value makes it a leaf of its own, whatever defined it.
        MemoizedVisitor<double> now = ReferenceEvaluator.WithParameters(source.Checked.Values);
        model = source.With(names.Select(name => Setting.Of(name, source.Checked.StartOf(name) is { } value ? now[value] : 0, origin)));
        measures = Bind(model);
        HashSet<int> fixedLeaves =
        [
            .. model.Checked.Structural,
            .. model.Checked.Until is null || options.Until is not null
                ? []
                : Graph.Nodes(model.Checked.Until).Where(node => node.Op == Op.Parameter).Select(node => node.Index),
        ];
        shaping = [.. Enumerable.Range(0, names.Length).Where(i => fixedLeaves.Contains(model.Checked.StartOf(names[i])!.Index))];
        HasChance = Simulates && options.Engine.IsStochastic;
        this.options = options with { Seed = HasChance ? options.Seed ?? Random.Shared.Next() : options.Seed };
        if (Simulates && options.Engine == Kermack.Engine.Master)
            throw new InputException(
                ErrorCode.EngineCannot,
                null,
                "The master engine has no single runs to measure.",
                "Use --engine exact."
            );
        if (!HasChance && measures.Extinction is { } extinction)
            throw new InputException(
                ErrorCode.EngineCannot,
                extinction,
                $"In the {options.Engine.Name} engine a count never quite reaches zero, so there is no time to extinction.",
                "Add --engine exact, or --engine binomial."
            );
        if (
            !HasChance
            && this.written.SelectMany(syntax => syntax.Parts()).OfType<CallSyntax>().FirstOrDefault(call => call.Function.Name == "chance")
                is { } chance
            && Simulates
        )
            throw new InputException(
                ErrorCode.EngineCannot,
                chance.Place,
                $"The {options.Engine.Name} engine has no chance in it.",
                "Add --engine exact, or --engine binomial."
            );
    }

    public bool HasChance { get; }
    public bool Simulates => measures.Outcomes.Count > 0;
    public Engine? Engine => Simulates ? options.Engine : null;
    public long? Seed => HasChance ? options.Seed : null;
    public int? Runs => HasChance ? options.Runs ?? 1000 : null;
    public double? Dt => Simulates && options.Engine.IsStepwise ? options.Dt : null;
    public string? Network => Engine == Kermack.Engine.Network ? options.Network : null;
    public List<Diagnostic> Warnings { get; } = [];

    /// <summary>Why a figure of the theory was missing at some point, if one was.</summary>
    public string? MissingReason { get; private set; }

    /// <summary>Whether a parameter counts stages, and so takes whole values only.</summary>
    public bool IsWhole(int parameter) => model.Checked.Structural.Contains(model.Checked.StartOf(names[parameter])!.Index);

    /// <summary>The measures at each point. Points and results are both stored one after another.</summary>
    public Estimate[] Evaluate(double[] points, IProgress<double>? progress)
    {
        int count = points.Length / names.Length;
        var estimates = new Estimate[count * written.Length];
        IEnumerable<int[]> groups =
            shaping.Length == 0
                ?
                [
                    [.. Enumerable.Range(0, count)],
                ]
                : Enumerable
                    .Range(0, count)
                    .GroupBy(point =>
                        string.Join(' ', shaping.Select(i => BitConverter.DoubleToInt64Bits(points[point * names.Length + i])))
                    )
                    .Select(group => group.ToArray());
        int done = 0;
        Model spanning = model.Spanning(names, points);
        foreach (int[] group in groups)
        {
            Model shaped =
                shaping.Length == 0
                    ? spanning
                    : spanning.With(shaping.Select(i => Setting.Of(names[i], points[group[0] * names.Length + i])));
            var batch = new PointBatch(
                shaped,
                ReferenceEquals(shaped, model) ? measures : Bind(shaped),
                [.. names.Select(name => shaped.Checked.StartOf(name)!.Index)],
                points,
                group
            );
            Evaluate(batch, estimates, progress.Part((double)done / count, (double)(done += group.Length) / count));
        }
        if (measures.Extinction is not null)
            MissingReason ??= "The time to extinction is undefined where any run still has cases at its end. Give a later --until.";
        return options.Processes is { } processes ? Conclude(processes, estimates) : estimates;
    }

    public string Describe(ReadOnlySpan<double> point) =>
        string.Join(", ", names.Zip(point.ToArray(), (name, value) => $"{name} = {Wording.Number(value)}"));

    private Measures Bind(Model shaped) => shaped.Bind((checker, problems) => new Measures(written, shaped.Checked, checker, problems));

    private void Evaluate(PointBatch batch, Estimate[] estimates, IProgress<double>? progress)
    {
        double split =
            batch.Measures.TheoryKeys.Count == 0 ? 0
            : Simulates ? 0.5
            : 1;
        double[] theory = Theory(batch, progress.Part(0, split));
        var terms = new MeasureTerms(batch, theory);
        var tally = new RunningMoments(batch.Measures, HasChance);
        int runs = Runs ?? 1,
            width = batch.Measures.Terms.Count,
            finished = 0;
        void Add(double[] values, int count)
        {
            for (int run = 0; run < count; run++)
            {
                tally.Add(values.AsSpan(run * width, width));
                if (tally.Count == runs)
                    tally.Finish(estimates.AsSpan(batch.Points[finished++] * written.Length, written.Length));
            }
        }
        void Finish(Estimate[] ofPoints)
        {
            for (int at = 0; at < ofPoints.Length; at += written.Length)
                Array.Copy(ofPoints, at, estimates, batch.Points[finished++] * written.Length, written.Length);
        }
        if (!Simulates)
        {
            Add(terms.Of(0, batch.Points.Length, 1, null), batch.Points.Length);
            return;
        }

        RunSetup setup = Setup(batch, progress.Part(split, 1));
        Job job = terms.Keeping(setup.Job) with
        {
            Runs = (long)runs * batch.Points.Length,
            StreamPeriod = runs,
            Vary = (run, values) => batch.Fill((int)(run / runs), values),
        };
        var plan = Plan.For(job);
        Action Read(ResultBlock block, int worker)
        {
            (double[] values, int count) = (terms.Of(block.FirstRun, block.Count, runs, block), block.Count);
            return () => Add(values, count);
        }
        try
        {
            if (options.Processes is null)
                Scheduler.Run(plan, setup.Workers, Read);
            else
                Share(plan, setup.Workers, batch, terms, Add, Finish);
        }
        catch (ComputationException failure) when (failure.Run is { } run)
        {
            throw new ComputationException(failure.Diagnostics[0].After($"With {Describe(batch.Point((int)(run / runs)))}:"));
        }
        setup.Note(plan.Findings);
        Warnings.AddRange(setup.Warnings.Where(warning => !Warnings.Exists(known => known.Kind == warning.Kind)));
        WarnOfUnderflow(batch, job, setup.Workers);
    }

    // One step serves every point: the shortest that is chosen at either end of any parameter.
    private RunSetup Setup(PointBatch batch, IProgress<double>? progress)
    {
        if (options.Engine.IsStepwise && options.Dt is null)
        {
            Job pilot = new RunSetup(batch.Model, new RunOptions { Until = options.Until }, null, cancellation).Job;
            pilot = pilot with { Runs = (long)(Runs ?? 1) * batch.Points.Length };
            double step = ExtremePoints(batch)
                .Min(point => StepChoice.For(pilot with { Vary = (_, values) => batch.Fill(point, values) }, cancellation));
            if (shaping.Length > 0)
                return new RunSetup(batch.Model, options with { Dt = step }, progress, cancellation);
            options = options with { Dt = step };
        }
        return new RunSetup(batch.Model, options, progress, cancellation);
    }

    private double[] Theory(PointBatch batch, IProgress<double>? progress)
    {
        List<string> keys = batch.Measures.TheoryKeys;
        double[] figures = new double[keys.Count * batch.Points.Length];
        if (keys.Count == 0)
            return figures;
        string?[] reasons = new string?[batch.Points.Length];
        CheckedModel frozen = batch.Model.Checked.FrozenAt(0);
        var infection = Infection.Of(batch.Model.Checked);
        var forcing = Forcing.Of(batch.Model.Checked);
        int threads = Math.Clamp(options.Threads ?? Environment.ProcessorCount, 1, batch.Points.Length);
        void Compute(int point)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] values = [.. frozen.Values];
            batch.Fill(point, values);
            var analyst = new Analyst(frozen with { Values = values }, infection, batch.Model.Routines, cancellation, forcing);
            bool isSound = analyst.Start.Take(frozen.PeopleStates).All(count => count >= 0 && double.IsFinite(count));
            for (int key = 0; key < keys.Count; key++)
            {
                LazyResult<double> figure = batch.Measures.EndemicLevels.TryGetValue(keys[key], out Expr? level)
                    ? new(() => analyst.LongTerm.LevelOf(level))
                    : analyst.Numbers[keys[key]];
                string? reason = isSound ? figure.Reason : "A starting count is negative.";
                (figures[point * keys.Count + key], reasons[point]) = reason is null
                    ? (figure.Value, reasons[point])
                    : (double.NaN, $"With {Describe(batch.Point(point))} there is no {keys[key]}. {reason}");
            }
        }
        if (options.Processes is { } processes)
        {
            ShareTheory(processes, figures, reasons, Compute, threads, progress);
            return figures;
        }
        Workers.Together(threads, worker =>
        {
            for (int point = worker; point < batch.Points.Length; point += threads)
            {
                Compute(point);
                if (worker == 0)
                    progress?.Report((point + 1.0) / batch.Points.Length);
            }
        });
        MissingReason ??= reasons.FirstOrDefault(reason => reason is not null);
        return figures;
    }
}
