// How a connector describes its sources and sinks. Descriptors are in every flow and in the compiler, so they import
// nothing of Node's, and load the code that does the work with `import()`.

import type { Settings } from "../core/settings.js";
import type { OutputFormat } from "../formats/registry.js";
import type { ListenOptions } from "./listen.js";
import type { RestoredState, Source } from "./source.js";
import type { SpecDefinition } from "./specs/calls.js";
import type { StagingOptions, StagingSink } from "./staging-sink.js";
import type { SinkOptions, Sized, Transport } from "./transport.js";

/** A source or a sink with its arguments, as plain data. Plans and generated programs hold these. */
export interface Spec {
  readonly kind: string;
}

/** Something outside the flow that a source or a sink uses. A server grants each by its own settings. */
export type Permission =
  /** A local file or folder. A `secret` one proves who the flow is, as a private key does. */
  | { readonly kind: "read"; readonly path: string; readonly secret?: true }
  | { readonly kind: "readGlob"; readonly glob: string }
  /** Data on another machine. It is allowed if `--allow-read`, or `--allow-write`, lists one of `grantedBy`. */
  | { readonly kind: "readRemote" | "writeRemote"; readonly url: string; readonly grantedBy: readonly string[] }
  | { readonly kind: "write"; readonly path: string }
  /** New files anywhere below a folder. None that is there is changed. */
  | { readonly kind: "addFiles"; readonly path: string }
  | { readonly kind: "command"; readonly command: string; readonly program: string }
  /** An environment variable that holds a secret. */
  | { readonly kind: "variable"; readonly name: string }
  /** `none` must be said outright, so that a forgotten declaration is not taken for a harmless source. */
  | { readonly kind: "send" | "listen" | "stdin" | "none" };

export interface SourceCapabilities {
  /** The source is sure to end. */
  readonly bounded: boolean;
  /** With `--state`, it is read again from a saved position. Any other source's events go into the journal. */
  readonly replayable: boolean;
  /** The source tells its senders when their events are safe. */
  readonly acknowledges: boolean;
  /** The source binds the `port` of its spec, or a free port if that is 0 or absent. */
  readonly listens: boolean;
  /** The source can be made to wait without losing events. */
  readonly backPressure: boolean;
  /** The source reads whole files, and so can fill a lookup table. */
  readonly table: boolean;
}

/** The base to which a descriptor adds what its source can do. */
export const PLAIN_STREAM: SourceCapabilities = {
  bounded: false,
  replayable: false,
  acknowledges: false,
  listens: false,
  backPressure: true,
  table: false,
};

/** The stream that reads a source. */
export interface StreamInfo {
  readonly name: string;
  /** The stream's events are not text. */
  readonly binary: boolean;
  /** The flow's rows depend on more than one event, so copies of it cannot share the work. */
  readonly stateful: boolean;
  /** Plain data that copies of a flow have in common, and that differs if it computes or sends something else. */
  readonly identity: readonly unknown[];
}

export interface SourceOptions extends ListenOptions {
  readonly settings: Settings;
  readonly stream: StreamInfo;
  /** Undefined without `--state`. */
  readonly restored?: RestoredState | undefined;
  /** The shell or the server runs the flow. */
  readonly hosted: boolean;
  /** Ends a wait while the source opens. */
  readonly stop: AbortSignal;
  /** For messages that must be printed even when the flow has failed. */
  log(line: string): void;
  /** Called when the process group of a command begins and ends. */
  readonly onCommand?: ((group: number, running: boolean) => void) | undefined;
}

interface Descriptor<Own extends Spec> {
  /** How a spec is written: the names, parameters and help of each form. */
  readonly calls: readonly SpecDefinition<Own>[];
  /** The spec as messages show it, without secrets. */
  describe(spec: Own): string;
  permissions(spec: Own): readonly Permission[];
  /** The spec as a printed plan shows it, if it may hold a secret. */
  redact?(spec: Own): Own;
  /** Whether a flow.js with this spec must be kept from other users. */
  holdsSecret?(spec: Own): boolean;
}

export interface SourceDescriptor<Own extends Spec> extends Descriptor<Own> {
  /** The names that are this source, and not a path, when they stand alone in `--input`. */
  readonly bareNames?: readonly string[];
  /** The addresses that `FROM FILE` takes for this source. */
  readonly urls?: { readonly schemes: readonly string[]; parse(scheme: string, authority: string, path: string): Own };
  /** The event format of a stream that names none, if that is not `delimited`. */
  readonly defaultFormat?: "json";
  capabilities(spec: Own): SourceCapabilities;
  /** For what can be opened only once: streams whose specs have the same key share one source. */
  sharingKey?(spec: Own): string | undefined;
  /** Throws a UsageError if a flow cannot read all of these at once. */
  checkTogether?(specs: readonly Own[]): void;
  /** For a table that is no local file: how often it is read again. */
  refreshMillis?(spec: Own): number | undefined;
  /** The local files that the spec names outright. */
  paths?(spec: Own): readonly string[];
  /** Whether a glob or a folder of the spec, opened in `folder`, takes in this file. */
  matches?(spec: Own, folder: string, realPath: string): Promise<boolean>;
  open(spec: Own, options: SourceOptions): Promise<Source>;
}

/** The engine opens these itself, since queries may share a file, and a checkpoint holds its length. */
export interface LocalSinkDescriptor<Own extends Spec> extends Descriptor<Own> {
  readonly local: true;
}

/** A sink that its connector opens. */
export interface OwnSinkDescriptor<Own extends Spec> extends Descriptor<Own> {
  readonly local: false;
  defaultFormat(spec: Own): OutputFormat;
  /** Throws a SpecError if the arguments do not fit each other, or the format that it will write. */
  check?(spec: Own, format: OutputFormat | undefined): void;
  /** The column whose value is each record's key. */
  keyColumn?(spec: Own): string | undefined;
}

export interface StagingSinkDescriptor<Own extends Spec> extends OwnSinkDescriptor<Own> {
  stage(spec: Own, options: StagingOptions): Promise<StagingSink>;
}

export interface RemoteSinkDescriptor<Own extends Spec> extends OwnSinkDescriptor<Own> {
  /** Throws a SpecError if the sink cannot take the rows of this output. */
  open(spec: Own, options: SinkOptions): Promise<Transport<Sized>>;
}

export type SinkDescriptor<Own extends Spec> =
  LocalSinkDescriptor<Own> | RemoteSinkDescriptor<Own> | StagingSinkDescriptor<Own>;

/** One folder's sources and sinks, each under the `kind` of its spec. */
export interface Connector<Sources extends Spec, Sinks extends Spec = never> {
  readonly sources: { readonly [Kind in Sources["kind"]]: SourceDescriptor<Sources & { readonly kind: Kind }> };
  readonly sinks: { readonly [Kind in Sinks["kind"]]: SinkDescriptor<Sinks & { readonly kind: Kind }> };
}
