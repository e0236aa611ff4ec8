import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/** Answers a line of `write` or `read`, a pattern, a zone, and an instant or a text, separated by tabs. */
public class TimeOracle {
  public static void main(String[] arguments) {
    new BufferedReader(new InputStreamReader(System.in)).lines().map(TimeOracle::answer).forEach(System.out::println);
  }

  static String answer(String line) {
    String[] fields = line.split("\t", -1);
    try {
      DateTimeFormatter format = DateTimeFormatter.ofPattern(fields[1], Locale.US).withZone(ZoneId.of(fields[2]));
      if (fields[0].equals("write")) return format.format(Instant.parse(fields[3]));
      Instant instant = ZonedDateTime.parse(fields[3], format).toInstant();
      return instant.getEpochSecond() + " " + instant.getNano();
    } catch (RuntimeException error) {
      return "refused";
    }
  }
}
