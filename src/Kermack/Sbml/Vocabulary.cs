using System.Xml.Linq;

namespace Kermack.Sbml;

/// <summary>The namespaces and symbols that reading and writing share.</summary>
internal static class Vocabulary
{
    /// <summary>What the address of each of SBML's own symbols starts with, such as that of time.</summary>
    public const string Symbols = "http://www.sbml.org/sbml/symbols/";

    public const double SecondsPerDay = 86400;

    public static readonly XNamespace MathMl = "http://www.w3.org/1998/Math/MathML";

    /// <summary>For annotations that hold what SBML has no place for: the end of a run, its date, and the roles of compartments.</summary>
    public static readonly XNamespace Own = "urn:kermack:sbml";
}
