using Kermack.Diagnostics;
using Kermack.Explorer.Editing;
using Kermack.Explorer.Serving;
using Kermack.Plots.Drawing;
using Kermack.Runs;

namespace Kermack.Explorer.Charting;

/// <summary>The table and the figure that the command on screen would write, and the model as now set.</summary>
internal static class Download
{
    private const double MostValues = 100_000_000,
        MostCells = 5_000_000;

    public static void Send(IToolServices tool, ResolvedRequest scene, Reply reply)
    {
        string? form = scene.Question.Form;
        if (form == "epi")
        {
            (string text, string scenario) = Rewriter.Of(scene);
            reply.Send(new { Text = text, Scenario = scenario });
            return;
        }
        if (form is not ("csv" or "png" or "svg"))
            throw new InputException(ErrorCode.BadOption, null, $"There is no download called '{form}'.", "Choose csv, png, svg or epi.");

        var setup = new RunSetup(scene.Model, scene.Options, null, reply.Cancellation);
        double cells = setup.Job.Until / setup.Every * setup.Columns().Count;
        if (cells > MostCells || cells * setup.Job.Runs > MostValues)
            throw SizeLimit.TooLarge("With all of its columns, this run is too large for the page to download.");
        using var content = new MemoryStream();
        if (form == "csv")
        {
            using var writer = new StreamWriter(content, leaveOpen: true);
            scene.Model.Run(scene.Options, null, reply.Cancellation).Table.WriteCsv(writer);
        }
        else
        {
            FigureFormat format = form == "svg" ? FigureFormat.Svg : FigureFormat.Png;
            var order = new FigureOrder(scene.Model, scene.Options, scene.Question.Phase, scene.Infection.Flows.Count > 0, format);
            tool.Draw(order, content, reply.Cancellation);
        }
        reply.SendFile(content.ToArray());
    }
}
