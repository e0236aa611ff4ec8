import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.temporal.ChronoField;
import java.util.Locale;

/** Answers a line of `write` or `read`, a pattern, a zone, and an instant or a text, separated by tabs. */
public class TimeOracle {
  public static void main(String[] arguments) {
    new BufferedReader(new InputStreamReader(System.in)).lines().map(TimeOracle::answer).forEach(System.out::println);
  }

  /** A year of two digits is read as one from 1969 on. */
  static DateTimeFormatter withPosixYears(String pattern) {
    String[] around = pattern.split("(?<!y)yy(?!y)", -1);
    DateTimeFormatterBuilder builder = new DateTimeFormatterBuilder().appendPattern(around[0]);
    if (around.length > 1) builder.appendValueReduced(ChronoField.YEAR_OF_ERA, 2, 2, 1969).appendPattern(around[1]);
    return builder.toFormatter(Locale.US);
  }

  static String answer(String line) {
    String[] fields = line.split("\t", -1);
    try {
      DateTimeFormatter format = DateTimeFormatter.ofPattern(fields[1], Locale.US).withZone(ZoneId.of(fields[2]));
      if (fields[0].equals("write")) return format.format(Instant.parse(fields[3]));
      Instant instant = ZonedDateTime.parse(fields[3], withPosixYears(fields[1]).withZone(format.getZone())).toInstant();
      return instant.getEpochSecond() + " " + instant.getNano();
    } catch (RuntimeException error) {
      return "refused";
    }
  }
}
