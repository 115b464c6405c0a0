using Kermack.Data;
using Kermack.Sbml;

namespace Kermack;

/// <summary>A model in its other form, as text. Immutable.</summary>
public sealed class Translation
{
    internal Translation(string text, IReadOnlyList<Diagnostic> warnings) => (Text, Warnings) = (text, warnings);

    /// <summary>The model text or the XML. Every line ends in a line feed.</summary>
    public string Text { get; }

    /// <summary>What was left out or assumed on the way.</summary>
    public IReadOnlyList<Diagnostic> Warnings { get; }
}

/// <summary>Translates between model text and SBML, the format in which published models are shared.</summary>
/// <example><code>
/// Model published = Model.Parse(SbmlFile.Import("published.xml").Text);
/// File.WriteAllText("seir.xml", SbmlFile.Export(Model.Example("seir")).Text);
/// </code></example>
public static class SbmlFile
{
    /// <summary>Translates a file of SBML Level 2 or 3 into model text, which <see cref="Model.Parse"/> accepts.</summary>
    /// <param name="path">The file.</param>
    /// <param name="asVariables">Whether every species becomes a variable, so that any amount or rate may be negative.</param>
    /// <exception cref="InputException">The file cannot be read, is not valid SBML, or uses a feature that has no translation.</exception>
    public static Translation Import(string path, bool asVariables = false)
    {
        ArgumentNullException.ThrowIfNull(path);
        return Importer.Translate(Document.Decode(TextFile.ReadBytes(path), path), path, asVariables);
    }

    /// <summary>Writes a model as SBML Level 3 Version 2, under its scenario and with its present values.</summary>
    /// <exception cref="InputException">The model has a part that SBML cannot express.</exception>
    public static Translation Export(Model model)
    {
        ArgumentNullException.ThrowIfNull(model);
        return new Exporter(model).Translate();
    }
}
