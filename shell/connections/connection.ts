import type { Settings } from "../../runtime/core/settings.js";
import type { FailedFlow } from "../../server/environment/catalog-file.js";
import type { FlowInfo, Vocabulary } from "../../server/environment/environment.js";
import type { ConsoleItem } from "../../server/environment/session.js";
import type { Answer } from "../../server/environment/submission.js";

/** A shell's session with an execution environment, embedded or remote. */
export interface Connection {
  submit(text: string, options: Settings): Promise<Answer>;
  /** The next items from watched flows. Waits for some, and gives undefined when the session has ended. */
  take(): Promise<readonly ConsoleItem[] | undefined>;
  flows(): Promise<readonly FlowInfo[]>;
  failedFlows(): Promise<readonly FailedFlow[]>;
  watched(): Promise<readonly number[]>;
  watch(flow: number): Promise<void>;
  unwatch(flow: number): Promise<void>;
  cancel(flow: number): Promise<void>;
  join(flow: number): Promise<void>;
  name(flow: number, name: string | undefined): Promise<void>;
  /** Gives the flow's sink, after changing it if a spec is given. */
  sink(flow: number, spec: string | undefined): Promise<string>;
  /** The text of a flow.js. */
  compile(flow: number): Promise<string>;
  vocabulary(): Promise<Vocabulary>;
  shutdown(): Promise<void>;
  /** An embedded environment ends with this. */
  close(): Promise<void>;
}
