using Kermack.Runs;

namespace Kermack.Plots.Runs;

/// <summary>The course to draw and, for an ensemble, the same columns by the equations.</summary>
internal sealed record CoursesToDraw(RunCourse Course, RunCourse? Equations);

/// <summary>The column of a course that counts new infections and, for an ensemble, that column alone by the equations.</summary>
internal sealed record NewCases(RunCourse Course, int Column, RunCourse? Equations);
