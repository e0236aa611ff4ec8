import java.io.File;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.UUID;
import org.apache.avro.Conversions;
import org.apache.avro.Schema;
import org.apache.avro.data.TimeConversions;
import org.apache.avro.file.CodecFactory;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumWriter;

/** Writes the same records in each codec, and prints them as Java's own classes spell their values. */
public class WriteContainer {
  public static void main(String[] args) throws Exception {
    Schema schema = new Schema.Parser().parse(args[0]);
    GenericData model = new GenericData();
    model.addLogicalTypeConversion(new TimeConversions.TimestampMicrosConversion());
    model.addLogicalTypeConversion(new TimeConversions.DateConversion());
    model.addLogicalTypeConversion(new Conversions.DecimalConversion());
    model.addLogicalTypeConversion(new Conversions.UUIDConversion());
    for (String codec : args[1].split(",")) {
      try (DataFileWriter<Object> file = new DataFileWriter<>(new GenericDatumWriter<>(schema, model))) {
        file.setCodec(CodecFactory.fromString(codec)).create(schema, new File(codec + ".avro"));
        for (long i = -2000; i < 2000; i++) {
          long n = i * 4_611_686_018_427_387L;
          Instant at = Instant.ofEpochSecond(i * 999_983, Math.floorMod(i * 7919, 1_000_000) * 1000);
          LocalDate day = LocalDate.ofEpochDay(i * 11);
          BigDecimal price = BigDecimal.valueOf(n, 4).multiply(BigDecimal.valueOf(i));
          UUID id = new UUID(n, i);
          Object[] values = {n, at, day, price, id};
          GenericData.Record record = new GenericData.Record(schema);
          for (int field = 0; field < values.length; field++) record.put(field, values[field]);
          file.append(record);
          if (!codec.equals("null")) continue;
          String time = String.format("%d.%06d", at.toEpochMilli(), at.getNano() % 1_000_000);
          System.out.println(String.join("\t", "" + n, time, "" + day, price.toPlainString(), "" + id));
        }
      }
    }
  }
}
