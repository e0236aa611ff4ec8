import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.common.Value;
import io.opentelemetry.api.logs.Logger;
import io.opentelemetry.api.logs.Severity;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.SpanContext;
import io.opentelemetry.api.trace.TraceFlags;
import io.opentelemetry.api.trace.TraceState;
import io.opentelemetry.context.Context;
import io.opentelemetry.exporter.otlp.http.logs.OtlpHttpLogRecordExporter;
import io.opentelemetry.sdk.common.export.RetryPolicy;
import io.opentelemetry.sdk.logs.SdkLoggerProvider;
import io.opentelemetry.sdk.logs.export.BatchLogRecordProcessor;
import io.opentelemetry.sdk.resources.Resource;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.fluentd.logger.FluentLogger;
import org.komamitsu.fluency.EventTime;
import org.komamitsu.fluency.Fluency;
import org.komamitsu.fluency.fluentd.FluencyBuilderForFluentd;

/** Sends COUNT numbered records to a port of 127.0.0.1. The arguments are the client, the port and COUNT. */
public class Ship {
  static final long NOON = 1709294400L;

  public static void main(String[] args) throws Exception {
    int port = Integer.parseInt(args[1]);
    int count = Integer.parseInt(args[2]);
    switch (args[0]) {
      case "otlp" -> otlp(port, count, "none");
      case "otlp-gzip" -> otlp(port, count, "gzip");
      case "logger" -> logger(port, count);
      default -> fluency(port, count);
    }
    System.exit(0);
  }

  static void otlp(int port, int count, String compression) {
    RetryPolicy retries = RetryPolicy.builder().setMaxAttempts(5).setInitialBackoff(Duration.ofSeconds(2)).build();
    OtlpHttpLogRecordExporter exporter = OtlpHttpLogRecordExporter.builder()
        .setEndpoint("http://127.0.0.1:" + port + "/v1/logs")
        .setCompression(compression)
        .setTimeout(Duration.ofSeconds(60))
        .setRetryPolicy(retries)
        .build();
    SdkLoggerProvider provider = SdkLoggerProvider.builder()
        .setResource(Resource.create(Attributes.of(AttributeKey.stringKey("service.name"), "shop")))
        .addLogRecordProcessor(BatchLogRecordProcessor.builder(exporter)
            .setMaxQueueSize(count + 512)
            .setExporterTimeout(Duration.ofSeconds(60))
            .build())
        .build();
    Logger logger = provider.get("billing");
    SpanContext span = SpanContext.create(
        "5b8efff798038103d269b633813fc60c", "eee19b7ec3c1b174", TraceFlags.getSampled(), TraceState.getDefault());
    for (int n = 0; n < count; n++) {
      logger.logRecordBuilder()
          .setTimestamp(Instant.ofEpochSecond(NOON + n, 123456789))
          .setSeverity(Severity.WARN2)
          .setContext(Context.root().with(Span.wrap(span)))
          .setBody(n % 2 == 0 ? Value.of("zo\u00eb") : Value.of(Map.of("paid", Value.of(1.5))))
          .setAttribute(AttributeKey.longKey("n"), (long) n)
          .setAttribute(AttributeKey.longKey("id"), Long.MIN_VALUE)
          .setAttribute(AttributeKey.booleanArrayKey("flags"), List.of(true, false))
          .emit();
    }
    provider.shutdown().join(120, TimeUnit.SECONDS);
  }

  static Map<String, Object> record(int n) {
    return new HashMap<>(Map.of("n", n, "log", "zo\u00eb", "id", Long.MIN_VALUE, "http", Map.of("millis", List.of(1.5))));
  }

  static void logger(int port, int count) {
    FluentLogger logger = FluentLogger.getLogger("app", "127.0.0.1", port);
    for (int n = 0; n < count; n++) logger.log("web", record(n), NOON + n);
    logger.close();
  }

  static void fluency(int port, int count) throws Exception {
    FluencyBuilderForFluentd builder = new FluencyBuilderForFluentd();
    builder.setAckResponseMode(true);
    builder.setBufferChunkInitialSize(8192);
    builder.setBufferChunkRetentionSize(16384);
    Fluency fluency = builder.build("127.0.0.1", port);
    for (int n = 0; n < count; n++) fluency.emit("app.web", EventTime.fromEpoch(NOON + n, 123456789), record(n));
    fluency.flush();
    fluency.close();
    if (!fluency.waitUntilFlusherTerminated(120)) System.exit(1);
  }
}
