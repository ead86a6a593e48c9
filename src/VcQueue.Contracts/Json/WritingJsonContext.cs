using System.Text.Json.Serialization;

namespace VcQueue.Contracts;

/// <summary>Writes commands and events without first building what reading needs, which would delay every start.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Serialization,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(RequestCluster))]
[JsonSerializable(typeof(QuoteCluster))]
[JsonSerializable(typeof(AdoptCluster))]
[JsonSerializable(typeof(ResizeCluster))]
[JsonSerializable(typeof(ReleaseCluster))]
[JsonSerializable(typeof(SetQuota))]
[JsonSerializable(typeof(Drain))]
[JsonSerializable(typeof(Undrain))]
[JsonSerializable(typeof(Fail))]
[JsonSerializable(typeof(SetCapacity))]
[JsonSerializable(typeof(Extend))]
[JsonSerializable(typeof(InvalidCommand))]
[JsonSerializable(typeof(Accepted))]
[JsonSerializable(typeof(Rejected))]
[JsonSerializable(typeof(Quoted))]
[JsonSerializable(typeof(Released))]
[JsonSerializable(typeof(Moved))]
[JsonSerializable(typeof(Evicted))]
[JsonSerializable(typeof(SubstrateChanged))]
[JsonSerializable(typeof(Resized))]
[JsonSerializable(typeof(ResizeRejected))]
[JsonSerializable(typeof(Previewed))]
[JsonSerializable(typeof(QuotaChanged))]
[JsonSerializable(typeof(Refused))]
internal sealed partial class WritingJsonContext : JsonSerializerContext;
