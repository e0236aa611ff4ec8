// Where an output's rows are going, and which of its sinks are down.
import { type Carrier, Failover, type SinkFault, SkipRefused } from "../../connectors/common/delivery/sink-writer.js";

export interface Outage extends SinkFault {
  readonly sink: string;
  /** Where its rows go meanwhile. Without one, they wait. */
  readonly backup?: string | undefined;
}

export function nameOf(carrier: Carrier): string {
  const names = carrier.parts?.map(nameOf) ?? [carrier.name];
  if (carrier instanceof Failover) return `< ${names.join(" ? ")} >`;
  return names.length > 1 ? `[${names.join(", ")}]` : (names[0] ?? "");
}

export function outagesOf(carrier: Carrier): Outage[] {
  if (carrier.fault !== undefined) return [{ ...carrier.fault, sink: nameOf(carrier) }];
  if (!(carrier instanceof Failover)) return carrier.parts?.flatMap(outagesOf) ?? [];
  const passed: Outage[] = [];
  for (const part of carrier.parts) {
    const own = outagesOf(part);
    // The parts after the one in use are not tried, so what is known of them may be long out of date.
    if (own.every(({ backup, atStart }) => backup !== undefined || atStart))
      return [...passed.map((outage) => ({ ...outage, backup: nameOf(part) })), ...own];
    passed.push(...own);
  }
  return passed;
}

export function refusedBy(carrier: Carrier): number {
  const own = carrier instanceof SkipRefused ? carrier.count : 0;
  return (carrier.parts ?? []).reduce((sum, part) => sum + refusedBy(part), own);
}

export function describeOutage({ sink, cause, backup, atStart }: Outage): string {
  if (atStart) return `${sink} could not be reached when the flow began: ${cause}. No row has been sent to it since`;
  return `${sink} is down: ${cause}. ${backup === undefined ? "Its rows wait" : `Rows go to its backup, ${backup}`}`;
}
