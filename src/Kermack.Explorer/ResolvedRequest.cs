using Kermack.Diagnostics;
using Kermack.Explorer.Editing;
using Kermack.Language;
using Kermack.Models;
using Kermack.Networks;

namespace Kermack.Explorer;

/// <summary>A question made definite: the model as the sliders have it, and the options of the run on screen.</summary>
internal sealed class ResolvedRequest
{
    private const int MostRows = 1000,
        MostRuns = 10_000,
        MostOnNetwork = 1_000_000;

    private readonly Workspace workspace;

    public ResolvedRequest(Workspace workspace, PageRequest question, CancellationToken cancellation)
    {
        (this.workspace, Question) = (workspace, question);
        Panel = workspace.DraftOf(question, cancellation).Under(question.Scenario);
        Moved = [.. question.Values.Select(each => (Panel.Find(each.Key), each.Value))];

        // These are the very words of the command line, read as it reads them.
        Settings = [.. Moved.Select(each => $"{each.Knob.Target}={each.Knob.Spell(each.Value)}")];
        Setting[] parsed = [.. Settings.Select(text => Setting.Parse(text, "--set"))];
        Model = parsed.Length == 0 ? Panel.Model : workspace.Checkers.Pass(() => Panel.Model.With(parsed), cancellation);
        SizeLimit.CheckStates(Model.Checked);
    }

    public PageRequest Question { get; }

    /// <summary>The model under its scenario with no slider moved, and those sliders.</summary>
    public SliderPanel Panel { get; }

    public IReadOnlyList<(Slider Knob, double Value)> Moved { get; }

    public IReadOnlyList<string> Settings { get; }

    public Model Model { get; }

    public Infection Infection => field ??= Infection.Of(Model.Checked);

    /// <summary>The end that was asked for, or else the model's own.</summary>
    public double? Until => Question.Until ?? EndOf(Model.Checked);

    public RunOptions Options => field ??= ReadOptions();

    public static double? EndOf(CheckedModel model) => model.Until is { } end ? ReferenceEvaluator.WithParameters(model.Values)[end] : null;

    /// <summary>One unit of time, or a round spacing where that would give too few rows or too many to draw.</summary>
    private double? Spacing()
    {
        if (Until is not { } until || !double.IsFinite(until) || until is <= 0 or (>= 10 and <= MostRows))
            return null;
        if (Model.Checked.Clock.Unit == TimeUnit.Day && until is > MostRows and <= 14 * MostRows)
            return until <= 7 * MostRows ? 7 : 14;
        double least = until < 10 ? until / 250 : until / MostRows,
            power = Math.Pow(10, Math.Floor(Math.Log10(least)));
        return Numerics.Rounding.Tidy(((double[])[power, 2 * power, 5 * power, 10 * power]).First(step => step >= least * (1 - 1e-9)));
    }

    private RunOptions ReadOptions()
    {
        Engine[] engines = Enum.GetValues<Engine>();
        if (Array.FindIndex(engines, each => each.Name == Question.Engine) is not (>= 0 and int chosen))
            throw new InputException(
                ErrorCode.BadOption,
                null,
                $"There is no engine called '{Question.Engine}'.",
                $"Choose {Wording.List(engines.Select(each => each.Name), "or")}."
            );
        Engine engine = engines[chosen];
        if (engine.IsStochastic && Question.Runs > MostRuns)
            throw SizeLimit.TooLarge($"The page makes at most {Wording.Number(MostRuns)} runs at a time.");
        long seed = Question.Seed ?? 1;
        NetworkSource? contacts = null;
        if (engine == Engine.Network && Question.Network is { Length: > 0 } network)
        {
            contacts = workspace.NetworkOf(Question, network, seed);
            if (contacts is { File: null, IsComplete: false } && Model.Checked.StartingState().Sum() > MostOnNetwork * 1.01)
                throw SizeLimit.TooLarge($"The page builds networks of at most {Wording.Number(MostOnNetwork)} people.");
        }
        return new RunOptions
        {
            Engine = engine,
            Until = Question.Until,
            Every = Spacing(),
            Dt = engine.IsStepwise ? Question.Dt : null,
            Runs = engine.IsStochastic ? Question.Runs : null,
            Seed = engine.IsStochastic ? seed : null,
            Network = contacts?.Text,
            Contacts = contacts,
            Fractions = Question.Percent,
        };
    }
}
