import { setMaxListeners } from "node:events";
import type { Source, SourceContext } from "../../runtime/api/source.js";
import type { ListenerSpec } from "../../runtime/connectors/source-spec.js";
import { capabilitiesOf, describeSource, openSource } from "../../runtime/connectors/source-spec.js";
import { causeOf } from "../../runtime/core/errors.js";
import { limitedNotice } from "../../runtime/core/rate-limit.js";
import { hasMaster, type Settings } from "../../runtime/core/settings.js";
import { lines } from "../../runtime/formats/framing/text-framing.js";
import { COLLECTOR_ALLOW, COLLECTOR_BIND, COLLECTOR_TLS, listOf, settingOf, tlsFilesOf } from "../config/settings.js";
import type { Definition } from "../environment/definitions.js";
import type { Spool } from "./spool.js";

interface OpenSource {
  readonly source: Promise<Source>;
  readonly stopping: AbortController;
  running?: Promise<void>;
}

/** A port that senders connect to, or the tap of a Flume node, whose events go into a spool for any number of flows. */
export class SharedPort {
  private opening: OpenSource | undefined;

  constructor(
    /** The stream for which it was opened. */
    readonly stream: Definition,
    readonly spec: ListenerSpec,
    readonly spool: Spool,
    private readonly settings: Settings,
    private readonly log: (line: string) => void,
    /** Once it is known. Senders rely on it, so it is the same after a restart. */
    public number?: number | undefined,
  ) {}

  get isTap(): boolean {
    return this.spec.kind === "node" && hasMaster(this.settings);
  }

  /** Senders can connect from now on, and are read after `run`. */
  async bind(): Promise<Source> {
    const stopping = new AbortController();
    this.opening ??= { source: this.open(stopping.signal), stopping };
    const { opening } = this;
    try {
      const source = await opening.source;
      this.number = Number(source.address?.replace(/.*:/, ""));
      return source;
    } catch (error) {
      if (this.opening === opening) this.opening = undefined;
      // The hints that a flow.js gives are its own options.
      throw new Error(causeOf(error).replace(/; (?:choose|check) .*--\w+$/, ""));
    }
  }

  /** Resolves once events can come. */
  async run(): Promise<void> {
    const source = await this.bind();
    const opening = this.opening as OpenSource;
    await Promise.race([this.serve(opening, source), source.attached]);
  }

  /** Takes what senders have sent, and restores a tapped node. It rejects if that cannot be done. */
  async close(): Promise<void> {
    const { opening } = this;
    opening?.stopping.abort();
    const source = await opening?.source.catch(() => undefined);
    if (opening !== undefined && source !== undefined) await this.serve(opening, source);
  }

  private serve(opening: OpenSource, source: Source): Promise<void> {
    opening.running ??= source.run(this.context(opening.stopping.signal)).finally(() => {
      if (this.opening === opening) this.opening = undefined;
    });
    return opening.running;
  }

  private readonly logToReaders = (line: string): void => {
    this.log(`${describeSource(this.spec)}: ${line}`);
    this.spool.tell(line);
  };

  private async open(stop: AbortSignal): Promise<Source> {
    const { spec, settings, number, logToReaders } = this;
    const tls = tlsFilesOf(settings, COLLECTOR_TLS);
    return openSource(number === undefined ? spec : ({ ...spec, port: number } as ListenerSpec), {
      bind: settingOf(settings, COLLECTOR_BIND),
      allow: listOf(settings, COLLECTOR_ALLOW),
      tls: tls.cert === undefined ? undefined : tls,
      stream: { name: describeSource(spec), binary: false, stateful: false, identity: [] },
      hosted: true,
      stop,
      settings,
      log: logToReaders,
    });
  }

  private context(stop: AbortSignal): SourceContext {
    const { spool, spec } = this;
    const notice = limitedNotice({ log: this.logToReaders, clock: Date.now });
    const lose = (error: unknown): void => notice(`warning: events are being refused or lost: ${causeOf(error)}`);
    setMaxListeners(0, stop);
    return {
      framing: lines,
      stop,
      notice,
      lastCalls: spool.lastCalls,
      ready: () => spool.room(stop),
      settled: () => spool.settle(),
      step: (work) => work(),
      async deliver(events): Promise<void> {
        // A sender that is not answered sends again, to whoever opens the port next.
        const isClosed = stop.aborted && !spool.isRead && spec.kind !== "node" && capabilitiesOf(spec).acknowledges;
        if (isClosed) throw new Error("no flow reads this port");
        try {
          spool.append(events);
        } catch (error) {
          lose(error);
          if (capabilitiesOf(spec).backPressure) throw error;
        }
        spool.settle().catch(lose);
      },
    };
  }
}
