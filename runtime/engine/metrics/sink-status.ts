// Where an output's rows are going, and which of its sinks are down.
import {
  Failover,
  type SinkFault,
  type SinkWriter,
  SkipRefused,
} from "../../connectors/common/delivery/sink-writer.js";

export interface Outage extends SinkFault {
  readonly sink: string;
  /** The backup sink that takes the rows meanwhile. Without one, they wait. */
  readonly backup?: string | undefined;
}

export function nameOf(sinkWriter: SinkWriter): string {
  const names = sinkWriter.parts?.map(nameOf) ?? [sinkWriter.name];
  if (sinkWriter instanceof Failover) return `< ${names.join(" ? ")} >`;
  return names.length > 1 ? `[${names.join(", ")}]` : (names[0] ?? "");
}

export function outagesOf(sinkWriter: SinkWriter): Outage[] {
  if (sinkWriter.fault !== undefined) return [{ ...sinkWriter.fault, sink: nameOf(sinkWriter) }];
  if (!(sinkWriter instanceof Failover)) return sinkWriter.parts?.flatMap(outagesOf) ?? [];
  const passed: Outage[] = [];
  for (const part of sinkWriter.parts) {
    const own = outagesOf(part);
    // The parts after the one in use are not tried, so what is known of them may be long out of date.
    if (own.every(({ backup, atStart }) => backup !== undefined || atStart))
      return [...passed.map((outage) => ({ ...outage, backup: nameOf(part) })), ...own];
    passed.push(...own);
  }
  return passed;
}

export function refusedBy(sinkWriter: SinkWriter): number {
  const own = sinkWriter instanceof SkipRefused ? sinkWriter.count : 0;
  return (sinkWriter.parts ?? []).reduce((sum, part) => sum + refusedBy(part), own);
}

export function describeOutage({ sink, cause, backup, atStart }: Outage): string {
  if (atStart) return `${sink} could not be reached when the flow began: ${cause}. No row has been sent to it since`;
  return `${sink} is down: ${cause}. ${backup === undefined ? "Its rows wait" : `Rows go to its backup, ${backup}`}`;
}
