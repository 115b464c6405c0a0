namespace Kermack.Tests;

/// <summary>Short ways to write and run a model in a test. A semicolon stands for a new line.</summary>
internal static class Sim
{
    public static Model Parse(string text) => Model.Parse(text.Replace(";", "\n"));

    public static RunResult Run(
        string text,
        Engine engine = Engine.Ode,
        double? dt = null,
        int runs = 1,
        Keep? keep = null,
        double? every = null
    ) => Run(Parse(text), engine, dt, runs, keep, every);

    public static RunResult Run(
        Model model,
        Engine engine = Engine.Ode,
        double? dt = null,
        int runs = 1,
        Keep? keep = null,
        double? every = null
    ) =>
        model.Run(
            new RunOptions
            {
                Engine = engine,
                Dt = engine.IsStepwise ? dt : null,
                Runs = engine.IsStochastic ? runs : null,
                Seed = engine.IsStochastic ? 1927 : null,
                Keep = keep,
                Every = every,
            }
        );

    public static string Csv(Table table)
    {
        var text = new StringWriter();
        table.WriteCsv(text);
        return text.ToString();
    }

    /// <summary>A model whose text reads a series from "series.csv".</summary>
    public static Model WithSeries(string text, string csv)
    {
        using var folder = new Data.ScratchFolder();
        folder.Write(csv.Replace(";", "\n"), "series.csv");
        return Model.Load(folder.Write(text.Replace(";", "\n"), "model.epi"));
    }
}
