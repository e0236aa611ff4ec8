import type { Origin } from "../../events/batch.js";
import type { Deliver, Framer, Framing } from "../../events/framer.js";
import { ContainerFramer } from "./container.js";
import { MAGIC } from "./container-header.js";
import { RecordFramer } from "./record-framer.js";
import { AvroSchema } from "./schema.js";

/** A container file, or bare records of the declared schema. */
export function avroFraming(declared: string | null, separated: boolean | null): Framing {
  return (given, deliver) => {
    const origin = Object.assign(given, { unit: "event" });
    let head: Buffer = Buffer.alloc(0);
    let framer: Framer | undefined;

    async function begin(): Promise<void> {
      const isContainer = head.toString("latin1", 0, MAGIC.length) === MAGIC;
      framer = isContainer ? new ContainerFramer(origin, deliver) : bareRecords(declared, separated, origin, deliver);
      await framer.push(head);
    }
    return {
      get held(): number {
        return framer?.held ?? head.length;
      },
      async push(chunk) {
        if (framer !== undefined) return framer.push(chunk);
        head = Buffer.concat([head, chunk]);
        if (head.length >= MAGIC.length || !MAGIC.startsWith(head.toString("latin1"))) await begin();
      },
      async finish() {
        if (framer === undefined && head.length > 0) await begin();
        await framer?.finish();
      },
    };
  };
}

function bareRecords(declared: string | null, separated: boolean | null, origin: Origin, deliver: Deliver): Framer {
  if (declared !== null) return new RecordFramer(new AvroSchema(declared).decoder.read, separated, origin, deliver);
  throw new Error(
    `${origin.name} is not an Avro container file; for a file of bare records, set the 'schema' property`,
  );
}
