import java.io.File;
import java.io.PrintStream;
import java.nio.ByteBuffer;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.util.Utf8;

/** Prints the events that Flume's file sink saved, each decoded by the schema in its own header. */
public class ReadRolled {
  public static void main(String[] paths) throws Exception {
    PrintStream out = new PrintStream(System.out, true, "UTF-8");
    for (String path : paths) {
      for (GenericRecord event : new DataFileReader<GenericRecord>(new File(path), new GenericDatumReader<>())) {
        Map<?, ?> headers = (Map<?, ?>) event.get("headers");
        Schema schema = new Schema.Parser().parse(headers.get(new Utf8("flume.avro.schema.literal")).toString());
        ByteBuffer body = (ByteBuffer) event.get("body");
        BinaryDecoder decoder = DecoderFactory.get().binaryDecoder(body.array(), 0, body.limit(), null);
        Object record = new GenericDatumReader<>(schema).read(null, decoder);
        if (!decoder.isEnd()) throw new IllegalStateException("bytes follow the record");
        out.println(headers.get(new Utf8("timestamp")) + " " + schema.getName() + " " + record);
      }
    }
  }
}
