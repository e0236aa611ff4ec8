import type { SourceStream } from "../../compiler/check/relation.js";
import type { ListenerSpec } from "../../runtime/connectors/source-spec.js";
import { isListener, sharingKey } from "../../runtime/connectors/source-spec.js";
import { causeOf } from "../../runtime/core/errors.js";
import type { Settings } from "../../runtime/core/settings.js";
import type { StoredInput, StoredPort } from "../environment/catalog-file.js";
import type { Definition } from "../environment/definitions.js";
import { SharedPort } from "./shared-port.js";
import type { Spools } from "./spools.js";

export function portSpecOf({ checked }: Definition): ListenerSpec | undefined {
  const { source } = (checked.relation ?? {}) as Partial<SourceStream>;
  return source !== undefined && isListener(source) ? source : undefined;
}

/** Streams with one key share a port. Undefined for a stream that has no port. */
function keyOf(stream: Definition): string | undefined {
  const spec = portSpecOf(stream);
  return spec && (sharingKey(spec) ?? `stream ${stream.id}`);
}

/** The ports of an environment. */
export class Ports {
  private readonly open = new Map<string | undefined, SharedPort>();
  private readonly closing = new Map<string | undefined, Promise<string | undefined>>();

  constructor(
    private readonly spools: Spools,
    private readonly log: (line: string) => void,
  ) {}

  /** The port that a flow of this stream reads. */
  for(stream: Definition, settings: Settings, stored?: StoredPort): SharedPort {
    const key = keyOf(stream);
    let port = this.open.get(key);
    if (port === undefined) {
      const spool = stored === undefined ? this.spools.create() : this.spools.get(stored.spool);
      port = new SharedPort(stream, portSpecOf(stream) as ListenerSpec, spool, settings, this.log, stored?.port);
      this.open.set(key, port);
    }
    return port;
  }

  all(): SharedPort[] {
    return [...this.open.values()];
  }

  feeding(inputs: readonly StoredInput[]): SharedPort[] {
    return this.all().filter(({ spool }) => inputs.some((input) => input.spool === spool.id));
  }

  /** Resolves when an earlier port of the same address has let go of it. */
  async vacated({ stream }: SharedPort): Promise<void> {
    await this.closing.get(keyOf(stream));
  }

  /**
   * Closes what is no longer needed, and gives what went wrong. A port whose number was chosen here stays while its
   * stream has a name, so that the number passes to no other. A tap ends with the `dropped` stream even if it is read.
   */
  async sweep(named: Iterable<Definition>, dropped?: Definition): Promise<string[]> {
    const keys = new Set([...named].map(keyOf));
    const unwanted = [...this.open].filter(([key, { spec, spool, isTap, number }]) => {
      if (isTap && dropped !== undefined && key === keyOf(dropped) && !keys.has(key)) return true;
      const isChosen = !spec.port && number !== undefined;
      return !spool.isRead && !(isChosen && keys.has(key));
    });
    const problems = await Promise.all(unwanted.map(([key, port]) => this.retire(key, port)));
    return problems.filter((problem) => problem !== undefined);
  }

  /** For a shutdown, after which the ports are still in the catalog. */
  async closeAll(): Promise<void> {
    await Promise.all([...this.closing.values(), ...this.all().map((port) => this.close(port))]);
    for (const { spool } of this.all()) spool.markAnswered();
  }

  save(): StoredPort[] {
    return this.all().map(({ stream, spool, number }) => ({ statement: stream.id, spool: spool.id, port: number }));
  }

  private retire(key: string | undefined, port: SharedPort): Promise<string | undefined> {
    this.open.delete(key);
    const closed = Promise.all([this.close(port), this.closing.get(key)]).then(async ([problem]) => {
      await port.spool.end();
      this.spools.sweep();
      if (this.closing.get(key) === closed) this.closing.delete(key);
      return problem;
    });
    this.closing.set(key, closed);
    return closed;
  }

  private async close(port: SharedPort): Promise<string | undefined> {
    try {
      await port.close();
      return undefined;
    } catch (error) {
      this.log(`error: ${causeOf(error)}`);
      return causeOf(error);
    }
  }
}
