import { describeSource } from "../../runtime/connectors/source-spec.js";
import { clientSettings, withProviders } from "../backends/flink/kafka.js";
import type { FlumeTopic } from "../backends/flink/routes.js";
import type { Tap } from "./index.js";
import { propertyValue } from "./properties.js";

/** A Kafka sink for each topic that a job reads in place of a collector port. */
export function topicTaps(topics: readonly FlumeTopic[], folder: string): Tap[] {
  const groups = new Map<string, FlumeTopic[]>();
  for (const each of topics) {
    const key = `${describeSource(each.sender)} ${describeSource(each.topic)}`;
    groups.set(key, [...(groups.get(key) ?? []), each]);
  }
  return Array.from(groups.values(), (group) => {
    const [{ sender, topic }] = group as [FlumeTopic];
    const streams = group.map(({ stream }) => stream).join(", ");
    if (group.some((other) => other.topic.envelope !== topic.envelope))
      throw new Error(`${streams} share a topic, but only some want Flume's envelope; give each a topic with --input`);
    const producer = Object.entries({ acks: "all", ...withProviders(clientSettings(topic, folder)) });
    return {
      node: sender.kind === "node" ? sender.name : undefined,
      name: `rtsql_${topic.topic.replace(/^rtsql\./, "").replaceAll(".", "_")}`,
      title: `A copy of each event for the rtsql stream ${streams}, whose job reads the topic ${topic.topic}.`,
      receiver: "Kafka",
      sink: {
        type: "org.apache.flume.sink.kafka.KafkaSink",
        "kafka.bootstrap.servers": topic.brokers,
        "kafka.topic": topic.topic,
        // Otherwise an event with a header called topic would go there.
        allowTopicOverride: "false",
        useFlumeEventFormat: String(topic.envelope),
        ...(!topic.envelope && { "header.timestamp": "timestamp", "header.host": "host" }),
        ...Object.fromEntries(
          producer.flatMap(([key, value]) => (value ? [[`kafka.producer.${key}`, propertyValue(value)]] : [])),
        ),
      },
    };
  });
}
