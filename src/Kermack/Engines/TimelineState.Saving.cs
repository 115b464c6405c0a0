using Kermack.Models;

namespace Kermack.Engines;

// A run's place in the timeline as plain numbers, so that a paused run can be copied.
internal sealed unsafe partial class TimelineState
{
    public static int SavedSize(CheckedModel model) => 4 * model.Timeline.Count + model.Inputs.Count;

    public void Save((nint First, int Stride) place)
    {
        double* at = (double*)place.First - place.Stride;
        for (int i = 0; i < lines.Length; i++)
            foreach (double value in (ReadOnlySpan<double>)[due[i], repeats[i], started[i].Time, started[i].Turn])
                *(at += place.Stride) = value;
        foreach (int passed in knotsPassed)
            *(at += place.Stride) = passed;
    }

    public void Restore((nint First, int Stride) place)
    {
        double* at = (double*)place.First - place.Stride;
        (log, turn, LastTriggered) = (null, 0, null);
        Array.Clear(timesSwitched);
        replacing.Clear();
        for (int i = 0; i < lines.Length; i++)
        {
            (due[i], repeats[i], started[i]) = (
                *(at += place.Stride),
                *(at += place.Stride),
                (*(at += place.Stride), (long)*(at += place.Stride))
            );
            turn = Math.Max(turn, started[i].Turn + 1);
            if (f[slots.On + i] != 0 && lines[i] is Change { Multiplies: false })
                replacing.Add(i);
        }
        for (int i = 0; i < knotsPassed.Length; i++)
            knotsPassed[i] = (int)*(at += place.Stride);
        if (lines.Length > 0)
            FillTables();
    }
}
