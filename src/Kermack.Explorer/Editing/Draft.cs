using Kermack.Language;

namespace Kermack.Explorer.Editing;

/// <summary>A text from the page that has passed every check.</summary>
internal sealed class Draft
{
    private readonly RecentlyUsedCache<string, SliderPanel> panels = new(2);
    private readonly DateTime[] written;

    public Draft(string text, string name, ModelFolder folder)
    {
        string file = $"{name}.epi";
        SizeLimit.CheckText(text, file, folder);
        Model = Model.Read(name, text, file, new ModelFiles(folder.Locate));
        SizeLimit.CheckStates(Model.Checked);
        written = WriteTimes();
    }

    public Model Model { get; }

    /// <summary>Whether the files that it read are as they were.</summary>
    public bool IsCurrent => written.SequenceEqual(WriteTimes());

    public SliderPanel Under(string? scenario) =>
        panels.Get(
            scenario ?? ModelText.Baseline,
            _ => true,
            () => new SliderPanel(scenario is null ? Model : Model.WithScenario(scenario))
        );

    private DateTime[] WriteTimes() => [.. Model.Source.InputFiles.Select(File.GetLastWriteTimeUtc)];
}
