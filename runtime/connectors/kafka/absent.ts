// Takes the place of client.ts in a flow that was compiled without Kafka.
import { UsageError } from "../../core/errors.js";

function refuse(): never {
  throw new UsageError("this flow has no Kafka client, since its script names no topic; compile it with --with-kafka");
}

export { refuse as kafkaTransport, refuse as openKafka };
