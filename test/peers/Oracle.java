import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericDatumReader;

/** Says what Java makes of each line of input. A line is a question and its texts, which are in Base64. */
public class Oracle {
  public static void main(String[] args) throws Exception {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      String[] words = line.split(" ", -1);
      try {
        System.out.println(String.join(" ", answer(words)));
      } catch (IllegalArgumentException | IndexOutOfBoundsException refused) {
        System.out.println("refused");
      }
    }
  }

  static List<String> answer(String[] words) throws Exception {
    String text = decode(words[1]);
    List<String> found = new ArrayList<>(List.of("found"));
    if (words[0].equals("number")) {
      found.add(encode(Double.toString(Float.valueOf(text))));
      found.add(encode(Double.toString(Double.valueOf(text))));
    } else if (words[0].equals("avro")) {
      for (Object record : new DataFileReader<>(new File(text), new GenericDatumReader<>())) {
        found.add(encode(record.toString()));
      }
    } else if (words[0].equals("matches")) {
      String subject = decode(words[2]);
      for (Matcher matcher = Pattern.compile(text).matcher(subject); matcher.find(); ) {
        int start = matcher.start();
        if (start < subject.length() && Character.isLowSurrogate(subject.charAt(start))) return List.of("split");
        for (int group = 0; group <= matcher.groupCount(); group++) found.add(encode(matcher.group(group)));
      }
    } else {
      Matcher matcher = Pattern.compile(text).matcher(decode(words[2]));
      if (!matcher.find()) return List.of("nothing");
      for (int group = 1; group <= matcher.groupCount(); group++) found.add(encode(matcher.group(group)));
    }
    return found;
  }

  static String decode(String word) {
    return new String(Base64.getDecoder().decode(word), StandardCharsets.UTF_8);
  }

  static String encode(String text) {
    return text == null ? "-" : Base64.getEncoder().encodeToString(text.getBytes(StandardCharsets.UTF_8));
  }
}
