import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.*;
import org.apache.kafka.clients.admin.*;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.quota.*;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Kafka's own client, driven by lines of JSON. Bytes travel as Latin-1 text. */
public class Client {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static String brokers;
  private static Admin admin;

  public static void main(String[] args) throws Exception {
    brokers = args[0];
    admin = Admin.create(settings(JSON.createObjectNode()));
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    var output = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    for (String line; (line = input.readLine()) != null; ) {
      try {
        output.println(JSON.writeValueAsString(Collections.singletonMap("result", run(JSON.readTree(line)))));
      } catch (Exception error) {
        output.println(JSON.writeValueAsString(Map.of("error", error.toString())));
      }
    }
    System.exit(0);
  }

  private static Object run(JsonNode order) throws Exception {
    String topic = order.path("topic").asText();
    String group = order.path("group").asText();
    int partitions = order.path("partitions").asInt();
    switch (order.get("do").asText()) {
      case "create":
        var made = new NewTopic(topic, partitions, (short) order.path("replicas").asInt(1));
        return admin.createTopics(List.of(made.configs(strings(order.path("settings"))))).all().get();
      case "delete":
        return admin.deleteTopics(List.of(topic)).all().get();
      case "grow":
        return admin.createPartitions(Map.of(topic, NewPartitions.increaseTo(partitions))).all().get();
      case "trim":
        var before = RecordsToDelete.beforeOffset(order.get("offset").asLong());
        return admin.deleteRecords(Map.of(new TopicPartition(topic, 0), before)).all().get();
      case "user":
        var hash = new ScramCredentialInfo(ScramMechanism.fromMechanismName(order.get("mechanism").asText()), 4096);
        var user = new UserScramCredentialUpsertion(order.get("name").asText(), hash, order.get("password").asText());
        return admin.alterUserScramCredentials(List.of(user)).all().get();
      case "quota":
        var client = new ClientQuotaEntity(Map.of(ClientQuotaEntity.CLIENT_ID, "rtsqlc"));
        var rate = new ClientQuotaAlteration.Op("producer_byte_rate", order.has("rate") ? order.get("rate").asDouble() : null);
        return admin.alterClientQuotas(List.of(new ClientQuotaAlteration(client, List.of(rate)))).all().get();
      case "brokers":
        return admin.describeCluster().nodes().get().size();
      case "committed":
        var offsets = new TreeMap<Integer, Long>();
        admin.listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata().get()
            .forEach((partition, offset) -> offsets.put(partition.partition(), offset.offset()));
        return offsets;
      case "members":
        return admin.describeConsumerGroups(List.of(group)).all().get().get(group).members().stream()
            .map(member -> member.assignment().topicPartitions().stream().map(TopicPartition::partition).sorted().toList())
            .toList();
      case "produce":
        return produce(topic, order);
      default:
        return consume(topic);
    }
  }

  /** A step is a record, or in a transaction "commit" or "abort". Gives the partition of each record. */
  private static List<Integer> produce(String topic, JsonNode order) throws Exception {
    var settings = settings(order.path("settings"));
    boolean transactional = settings.containsKey("transactional.id");
    var sent = new ArrayList<java.util.concurrent.Future<org.apache.kafka.clients.producer.RecordMetadata>>();
    try (var producer = new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer())) {
      if (transactional) producer.initTransactions();
      boolean open = false;
      for (JsonNode step : order.get("steps")) {
        if (transactional && !open) producer.beginTransaction();
        open = !step.isTextual();
        if (open) {
          sent.add(producer.send(record(topic, step)));
          continue;
        }
        producer.flush();
        if (step.asText().equals("commit")) producer.commitTransaction();
        else producer.abortTransaction();
      }
    }
    var partitions = new ArrayList<Integer>();
    for (var each : sent) partitions.add(each.get().partition());
    return partitions;
  }

  private static ProducerRecord<byte[], byte[]> record(String topic, JsonNode step) {
    Integer partition = step.has("partition") ? step.get("partition").asInt() : null;
    Long time = step.has("time") ? step.get("time").asLong() : null;
    var record = new ProducerRecord<>(topic, partition, time, bytes(step.path("key")), bytes(step.path("value")));
    step.path("headers").properties().forEach(header -> record.headers().add(header.getKey(), bytes(header.getValue())));
    return record;
  }

  /** All that the topic holds, a partition at a time. */
  private static List<Map<String, Object>> consume(String topic) {
    var records = new ArrayList<Map<String, Object>>();
    var settings = settings(JSON.createObjectNode().put("fetch.max.wait.ms", 10).put("allow.auto.create.topics", false));
    try (var consumer = new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      for (int index = 0; index < consumer.partitionsFor(topic).size(); index++) {
        var partition = new TopicPartition(topic, index);
        consumer.assign(List.of(partition));
        consumer.seekToBeginning(List.of(partition));
        long end = consumer.endOffsets(List.of(partition)).get(partition);
        while (consumer.position(partition) < end) {
          for (var record : consumer.poll(Duration.ofMillis(100))) {
            var headers = new TreeMap<String, String>();
            record.headers().forEach(header -> headers.put(header.key(), text(header.value())));
            var shown = new HashMap<String, Object>(Map.of("partition", index, "time", record.timestamp(), "headers", headers));
            shown.put("key", text(record.key()));
            shown.put("value", text(record.value()));
            records.add(shown);
          }
        }
      }
    }
    return records;
  }

  private static Map<String, Object> settings(JsonNode given) {
    var settings = new HashMap<String, Object>(strings(given));
    settings.put("bootstrap.servers", brokers);
    return settings;
  }

  private static Map<String, String> strings(JsonNode object) {
    var strings = new HashMap<String, String>();
    object.properties().forEach(field -> strings.put(field.getKey(), field.getValue().asText()));
    return strings;
  }

  private static byte[] bytes(JsonNode text) {
    return text.isTextual() ? text.asText().getBytes(StandardCharsets.ISO_8859_1) : null;
  }

  private static String text(byte[] bytes) {
    return bytes == null ? null : new String(bytes, StandardCharsets.ISO_8859_1);
  }
}
