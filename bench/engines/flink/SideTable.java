import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.table.functions.FunctionContext;
import org.apache.flink.table.functions.TableFunction;

/** Looks a key up in side.csv. The filesystem connector has no lookup join, and any other join would keep the bids. */
public class SideTable extends TableFunction<String> {
  private final Map<Long, String> labels = new HashMap<>();

  @Override
  public void open(FunctionContext context) throws IOException {
    for (String line : Files.readAllLines(Path.of("side.csv"))) {
      String[] fields = line.split(",");
      labels.put(Long.valueOf(fields[0]), fields[1]);
    }
  }

  public void eval(Long id) {
    String label = labels.get(id);
    if (label != null) collect(label);
  }
}
