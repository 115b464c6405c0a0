using Kermack.Explorer.Editing;
using Kermack.Explorer.Serving;

namespace Kermack.Explorer.Fitting;

/// <summary>A fit as <c>kermack fit</c> makes it by default, with each estimate in its slider's unit.</summary>
internal static class FitReply
{
    public static void Send(UploadStore shelf, ResolvedRequest scene, Reply reply)
    {
        Slider[] knobs = [.. scene.Question.Estimate.Select(name => scene.Panel.Find(name ?? ""))];
        var options = new FitOptions
        {
            Estimate = [.. knobs.Select(knob => knob.Target)],
            Data = shelf.OptionsOf(scene.Question, scene.Model.Checked),
        };
        Fit fit = scene.Model.Fit(shelf.PathOf(scene.Question), options, reply, reply.Cancellation);
        object Of(Slider knob, ParameterEstimate estimate) =>
            new
            {
                knob.Name,
                Value = knob.Shown(estimate.Value),
                Lower = knob.Shown(estimate.Lower),
                Upper = knob.Shown(estimate.Upper),
            };
        reply.Send(
            new
            {
                Estimates = knobs.Select(knob => Of(knob, fit.Estimates[knob.Name])),
                Loglik = fit.LogLikelihood,
                Warnings = Reply.Described(fit.Warnings),
            }
        );
    }
}
