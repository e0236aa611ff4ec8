// Kafka's client. It is our own since kafkajs, the one library that bundles, has had no release since 2023. Beside a
// flow that also filtered them, kafkajs 2.2 took 5.5 CPU seconds against 2 to receive a million records, 6% of a core
// against 0.6% when idle, and 76 KB against 18 KB when packed.
export { openKafka } from "./consumer/source.js";
export { kafkaTransport } from "./sink.js";
