import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.table.api.EnvironmentSettings;
import org.apache.flink.table.api.TableEnvironment;

/** Runs each Flink SQL script that is named, in streaming mode. A statement ends with a line that ends in ";". */
public class RunSql {
  private static final Pattern SET = Pattern.compile("SET '(.+?)' = '(.*)'");
  private static final List<String> ADDRESSES = List.of(
      "rest.address", "rest.bind-address", "jobmanager.rpc.address", "jobmanager.bind-host",
      "taskmanager.host", "taskmanager.bind-host");

  public static void main(String[] scripts) {
    for (String script : scripts) {
      try {
        run(Files.readString(Path.of(script)));
      } catch (Exception error) {
        System.err.println(script + " failed");
        for (Throwable cause = error; cause != null; cause = cause.getCause()) System.err.println("  " + cause);
        System.exit(1);
      }
    }
    System.exit(0);
  }

  private static void run(String script) throws Exception {
    Configuration local = new Configuration();
    for (String key : ADDRESSES) local.setString(key, "127.0.0.1");
    local.setString("rest.bind-port", "0");
    local.setString("jobmanager.retrieve-taskmanager-hostname", "false");
    TableEnvironment tables =
        TableEnvironment.create(EnvironmentSettings.newInstance().inStreamingMode().withConfiguration(local).build());
    for (String statement : script.replaceAll("(?m)^\\s*--.*$", "").split("(?m);\\s*$")) {
      Matcher set = SET.matcher(statement.strip());
      if (set.matches()) tables.getConfig().set(set.group(1), set.group(2));
      else if (!statement.isBlank()) tables.executeSql(statement).await();
    }
  }
}
