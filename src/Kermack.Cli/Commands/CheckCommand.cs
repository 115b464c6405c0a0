using System.CommandLine;
using Kermack.Cli.Frame;
using Kermack.Cli.Text;
using Kermack.Diagnostics;
using Kermack.Language.Printing;
using Kermack.Plots.Diagrams;
using Kermack.Plots.Drawing;

namespace Kermack.Cli.Commands;

internal sealed class CheckCommand : Subcommand
{
    private readonly ModelOptions model;
    private readonly Option<bool> equations,
        flows,
        latex,
        diagram,
        json;
    private readonly Option<string> plot;

    public CheckCommand()
        : base(
            "check",
            "Find a model's mistakes, or print its equations, its flows or its flow diagram.",
            "kermack check seir",
            "kermack check seir --equations",
            "kermack check seir --diagram > seir.mmd",
            "kermack check seir --plot seir.svg"
        )
    {
        model = new ModelOptions(this);
        equations = Flag("--equations", "Print the differential equations.");
        flows = Flag("--flows", "Print the model with its equations turned into flows.");
        latex = Flag("--latex", "Print the equations in LaTeX.");
        diagram = Flag("--diagram", "Print the flow diagram in Mermaid.");
        plot = Value("--plot", "FILE", "Draw the flow diagram, as .png or .svg.");
        json = JsonFlag();
    }

    public override int Run(Invocation call)
    {
        Model? sound = null;
        KermackException? failure = null;
        string? scenario = null;
        IReadOnlyList<Diagnostic> warnings = [];
        try
        {
            Model written = model.Read(call),
                varied = model.Vary(call, written, call[model.Scenario]);
            bool isAsWritten = ReferenceEquals(varied, written);
            warnings = isAsWritten ? written.Source.AllWarnings : varied.Warnings;
            varied.CheckRatesAtStart();
            foreach (string name in isAsWritten ? written.Scenarios : [])
                written.WithScenario(scenario = name).CheckRatesAtStart();
            sound = varied;
        }
        catch (KermackException refusal)
        {
            failure = refusal;
        }
        IReadOnlyList<Diagnostic> errors = failure?.Diagnostics ?? [];

        string? Form(Option<bool> option, Func<Model, string> print) => sound is not null && call.Has(option) ? print(sound) : null;
        string? plain = Form(equations, Equations.Plain),
            asFlows = Form(flows, FlowText.Of),
            typeset = Form(latex, Equations.Latex),
            mermaid = Form(diagram, FlowDiagram.Mermaid);
        string[] forms = [.. new[] { plain, asFlows, typeset, mermaid }.OfType<string>().Select(form => form.TrimEnd())];

        var verdict = new Json
        {
            ["ok"] = sound is not null,
            ["errors"] = errors,
            ["warnings"] = warnings,
            ["equations"] = plain,
            ["flows"] = asFlows,
            ["latex"] = typeset,
            ["diagram"] = mermaid,
        };
        if (sound is not null)
        {
            Output.FigureFile? figure = call[plot] is { } path ? call.Files.Figure(path) : null;
            var writer = new OutputWriter(
                call.Terminal,
                call.Has(json) ? Frame.StandardOutputKind.Json : Frame.StandardOutputKind.Report,
                null,
                figure
            );
            writer.Warn(warnings);
            string report = forms.Length > 0 ? string.Join("\n\n", forms) : Verdict(sound, warnings.Count);
            return writer.Finish(new Answer(sound, report, verdict));
        }
        call.Terminal.Warn(warnings);
        call.Terminal.Tell(scenario is null ? failure!.Message : $"In the scenario '{scenario}':\n{failure!.Message}");
        if (call.Has(json))
            call.Terminal.Print(verdict.ToString());
        return ExitStatus.Of(failure);
    }

    private static string Verdict(Model sound, int warnings)
    {
        static string Counted(int count, string noun) => $"{Readable.Number(count)} {noun}{(count == 1 ? "" : "s")}";
        (string Term, IReadOnlyList<string> Names)[] parts =
        [
            ("Compartments", sound.Compartments),
            ("Flows", sound.Flows),
            ("Parameters", [.. sound.Parameters.Select(parameter => parameter.Name)]),
            ("Scenarios", sound.Scenarios),
        ];
        return $"{Prose.Printable(sound.Name)} has no errors{(warnings == 0 ? "" : $", but {Counted(warnings, "warning")}")}.\n\n"
            + Prose.Glossary(parts.Where(part => part.Names.Count > 0).Select(part => (part.Term, Wording.List(part.Names))));
    }

    private sealed class Answer(Model model, string report, Json json) : IAnswer
    {
        public Table? Table => null;

        public string Report() => report;

        public Json Json() => json;

        public Figure Figure() => Heading.Titled(FlowFigure.Of(model), model, "");
    }
}
