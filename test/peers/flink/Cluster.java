import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.flink.api.common.JobID;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;
import org.apache.flink.table.gateway.api.session.SessionEnvironment;
import org.apache.flink.table.gateway.api.session.SessionHandle;
import org.apache.flink.table.gateway.rest.util.SqlGatewayRestAPIVersion;
import org.apache.flink.table.gateway.service.application.Printer;
import org.apache.flink.table.gateway.service.application.ScriptExecutor;
import org.apache.flink.table.gateway.service.context.DefaultContext;
import org.apache.flink.table.gateway.service.context.SessionContext;
import org.apache.flink.util.concurrent.Executors;

/** A mini-cluster of two task managers, to which Flink's own script runner submits. An order is a line of JSON. */
public class Cluster {
  private static final List<String> ADDRESSES = List.of(
      "rest.address", "rest.bind-address", "jobmanager.rpc.address", "jobmanager.bind-host",
      "taskmanager.host", "taskmanager.bind-host");
  private static final ByteArrayOutputStream printed = new ByteArrayOutputStream();
  private static final Set<JobID> finished = new HashSet<>();
  private static final Configuration settings = new Configuration();
  private static MiniCluster cluster;

  public static void main(String[] unused) throws Exception {
    PrintStream answers = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    System.setOut(new PrintStream(printed, true, StandardCharsets.UTF_8));
    start();
    ObjectMapper json = new ObjectMapper();
    BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = orders.readLine()) != null; ) {
      Map<?, ?> order = json.readValue(line, Map.class);
      try {
        if (order.get("script") != null) submit((String) order.get("script"));
        if (!order.get("do").equals("start")) finish(order.get("do").equals("cancel"));
        answers.println(json.writeValueAsString(Map.of("result", printed.toString(StandardCharsets.UTF_8))));
      } catch (Throwable error) {
        StringBuilder causes = new StringBuilder();
        for (Throwable cause = error; cause != null; cause = cause.getCause()) causes.append(cause.toString().split("\n")[0]).append('\n');
        answers.println(json.writeValueAsString(Map.of("error", causes.toString())));
      }
      printed.reset();
    }
    System.exit(0);
  }

  private static void start() throws Exception {
    for (String key : ADDRESSES) settings.setString(key, "127.0.0.1");
    settings.setString("rest.bind-port", "0");
    settings.setString("jobmanager.retrieve-taskmanager-hostname", "false");
    settings.setString("restart-strategy.type", "none");
    settings.setString("parallelism.default", "2");
    settings.setString("taskmanager.memory.network.min", "128m");
    settings.setString("taskmanager.memory.network.max", "128m");
    cluster = new MiniCluster(new MiniClusterConfiguration.Builder()
        .setConfiguration(settings).setNumTaskManagers(2).setNumSlotsPerTaskManager(1).build());
    cluster.start();
    settings.setString("execution.target", "remote");
    settings.setString("rest.port", String.valueOf(cluster.getRestAddress().get().getPort()));
  }

  private static void submit(String script) {
    SessionEnvironment environment =
        SessionEnvironment.newBuilder().setSessionEndpointVersion(SqlGatewayRestAPIVersion.getDefaultVersion()).build();
    SessionContext session = SessionContext.create(
        new DefaultContext(settings.clone(), List.of()), SessionHandle.create(), environment,
        Executors.newDirectExecutorService());
    try {
      new ScriptExecutor(session, new Printer(OutputStream.nullOutputStream())).execute(script);
    } finally {
      session.close();
    }
  }

  /** Waits for every job, and throws what made one fail. */
  private static void finish(boolean cancel) throws Exception {
    for (var job : cluster.listJobs().get()) {
      if (!finished.add(job.getJobId())) continue;
      if (cancel && !job.getJobState().isGloballyTerminalState()) cluster.cancelJob(job.getJobId()).get();
      var failure = cluster.requestJobResult(job.getJobId()).get().getSerializedThrowable();
      if (failure.isPresent()) throw new Exception(failure.get());
    }
  }
}
