import type { ListenOptions } from "../api/listen.js";
import type { SourceSpec } from "../connectors/registry.js";
import type { SinkSpec } from "../connectors/sink-spec.js";
import type { Settings } from "../core/settings.js";
import type { OutputFormat } from "../formats/registry.js";
/** By the name of a stream. The key `undefined` is for the streams that have no entry of their own. */
export type ByStream<Spec> = ReadonlyMap<string | undefined, Spec>;

/** How one run of a flow differs from its script. */
export interface FlowOptions extends ListenOptions {
  readonly inputs: ByStream<SourceSpec>;
  readonly outputs: ByStream<SinkSpec>;
  readonly format: OutputFormat | undefined;
  /** Replaces the number of the collector port. */
  readonly port: number | undefined;
  readonly allowExec: boolean;
  /** The file for rejected and late events. */
  readonly rejects: string | undefined;
  /** The folder for checkpoints. */
  readonly state: string | undefined;
  /** The first bad value ends the flow. */
  readonly strict: boolean;
  /** Over the script's own. */
  readonly settings: Settings;
}

export const DEFAULT_OPTIONS: FlowOptions = {
  inputs: new Map(),
  outputs: new Map(),
  format: undefined,
  port: undefined,
  bind: "127.0.0.1",
  allow: [],
  tls: undefined,
  allowExec: false,
  rejects: undefined,
  state: undefined,
  strict: false,
  settings: {},
};
