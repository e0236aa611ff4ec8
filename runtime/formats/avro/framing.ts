import { orGzipped } from "../compression/gunzip.js";
import type { Origin } from "../events/batch.js";
import { afterHead, type Deliver, type Framer, type Framing } from "../framing/framer.js";
import { ContainerFramer } from "./container.js";
import { MAGIC } from "./container-header.js";
import { RecordFramer } from "./record-framer.js";
import { AvroSchema } from "./schema.js";

/** A container file, or bare records of the declared schema. */
export function avroFraming(declared: string | null, separated: boolean | null): Framing {
  return orGzipped((given, deliver) => {
    const origin = Object.assign(given, { unit: "event" });
    return afterHead((head, last) => {
      const start = head.toString("latin1", 0, MAGIC.length);
      if (start === MAGIC) return new ContainerFramer(origin, deliver);
      return MAGIC.startsWith(start) && !last ? undefined : bareRecords(declared, separated, origin, deliver);
    });
  });
}

function bareRecords(declared: string | null, separated: boolean | null, origin: Origin, deliver: Deliver): Framer {
  if (declared !== null) return new RecordFramer(new AvroSchema(declared).decoder.read, separated, origin, deliver);
  throw new Error(
    `${origin.name} is not an Avro container file; for a file of bare records, set the 'schema' property`,
  );
}
