import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.flink.table.annotation.DataTypeHint;
import org.apache.flink.table.annotation.FunctionHint;
import org.apache.flink.table.functions.TableFunction;
import org.apache.flink.types.Row;

/** An access log's fields from one match, where REGEXP_EXTRACT would match once for each column. */
@FunctionHint(
    output = @DataTypeHint("ROW<client STRING, stamp STRING, `method` STRING, path STRING, status INT, `bytes` BIGINT>"))
public class AccessFields extends TableFunction<Row> {
  private static final Pattern LINE =
      Pattern.compile("^(\\S+) \\S+ \\S+ \\[([^\\]]+)\\] \"(\\S+) (\\S+) [^\"]*\" (\\d+) (\\d+) ");

  public void eval(String line) {
    Matcher m = LINE.matcher(line);
    if (!m.find()) return;
    collect(Row.of(m.group(1), m.group(2), m.group(3), m.group(4), Integer.valueOf(m.group(5)), Long.valueOf(m.group(6))));
  }
}
