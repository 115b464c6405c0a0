using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kermack.Plots.Networks;

/// <summary>Fruchterman and Reingold's layout: everyone repels, links pull, and the steps shrink. It draws no random numbers.</summary>
internal static class ForceLayout
{
    private const int Rounds = 400;

    /// <summary>Each person's place, within 1 of the origin along either axis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Vector2[] Of(int people, (int A, int B, double Weight)[] links)
    {
        // A start on a circle in order keeps a ring untangled. The slight unevenness breaks its symmetry.
        float radius = MathF.Sqrt(people),
            meanWeight = (float)links.Average(link => Math.Sqrt(link.Weight)),
            pull = people / (float)Math.Max(people, links.Length);
        var places = new Vector2[people];
        var forces = new Vector2[people];
        for (int person = 0; person < people; person++)
        {
            (float sine, float cosine) = MathF.SinCos(MathF.Tau * person / people);
            places[person] = radius * (1 + 0.1f * MathF.Sin(2.4f * person)) * new Vector2(cosine, sine);
        }
        for (int round = 0; round < Rounds; round++)
        {
            for (int a = 0; a < people; a++)
            {
                // The pull to the middle keeps separate parts in the picture.
                forces[a] = -0.6f * places[a];
                for (int b = 0; b < a; b++)
                {
                    Vector2 apart = places[a] - places[b],
                        push = apart / (apart.LengthSquared() + 1e-4f);
                    forces[a] += push;
                    forces[b] -= push;
                }
            }
            foreach ((int a, int b, double weight) in links)
            {
                Vector2 apart = places[a] - places[b],
                    tug = pull * MathF.Sqrt((float)weight) / meanWeight * apart * MathF.Sqrt(apart.Length());
                forces[a] -= tug;
                forces[b] += tug;
            }
            float longest = 0.1f * radius * MathF.Pow(1 - (float)round / Rounds, 2);
            for (int person = 0; person < people; person++)
                places[person] += forces[person] * Math.Min(0.2f, longest / (forces[person].Length() + 1e-9f));
        }
        Vector2 low = places.Aggregate(Vector2.Min),
            high = places.Aggregate(Vector2.Max);
        return [.. places.Select(place => (2 * place - low - high) / Math.Max(high.X - low.X, high.Y - low.Y))];
    }
}
