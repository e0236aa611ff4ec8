// Kafka's client.
export { openKafka } from "./consumer/source.js";
export { kafkaRoute } from "./sink.js";
