using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Threading.Channels;

namespace Kermack.Explorer.Serving;

internal readonly record struct Piece(ReadOnlyMemory<byte> Bytes, string Type);

/// <summary>Where an answer goes: JSON objects, one a line and each sent at once, or else one file.</summary>
internal sealed class Reply(ChannelWriter<Piece> pieces, CancellationToken cancellation) : IProgress<double>
{
    private static readonly TimeSpan BetweenReports = TimeSpan.FromSeconds(0.2);
    private long lastReport = Stopwatch.GetTimestamp();

    public static JsonSerializerOptions Json { get; } =
        new()
        {
            PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
            RespectNullableAnnotations = true,
            Converters = { new FiniteNumbers() },
        };

    public CancellationToken Cancellation => cancellation;

    public static Piece Line(object answer) =>
        new((byte[])[.. JsonSerializer.SerializeToUtf8Bytes(answer, Json), (byte)'\n'], "application/x-ndjson");

    public static object Refusal(IEnumerable<Diagnostic> errors) => new { Errors = Described(errors) };

    public static object[] Described(IEnumerable<Diagnostic> problems) =>
        [
            .. problems
                .DistinctBy(problem => problem.ToString())
                .Select(problem => new
                {
                    problem.Code,
                    problem.Message,
                    problem.Suggestion,
                    problem.File,
                    problem.Line,
                    problem.Column,
                }),
        ];

    public void Send(object answer) => pieces.TryWrite(Line(answer));

    public void SendFile(ReadOnlyMemory<byte> content) => pieces.TryWrite(new Piece(content, "application/octet-stream"));

    public void Report(double value)
    {
        if (Stopwatch.GetElapsedTime(lastReport) < BetweenReports)
            return;
        lastReport = Stopwatch.GetTimestamp();
        Send(new { Progress = value });
    }

    /// <summary>JSON has no NaN or infinity, so what is undefined is null.</summary>
    private sealed class FiniteNumbers : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TryGetDouble(out double value) && double.IsFinite(value) ? value : throw new JsonException();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
                writer.WriteNumberValue(value);
            else
                writer.WriteNullValue();
        }
    }
}
