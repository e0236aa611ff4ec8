// Rows go into staged files. One that is whole is sealed, and then published: with --state, once a checkpoint lists it.

import { basename, resolve, sep } from "node:path";
import type { Row } from "../../api/sink.js";
import { asUsage, printCall } from "../../api/specs/syntax.js";
import type { StagedState, StagingOptions, StagingSink, StagingSlot } from "../../api/staging-sink.js";
import { SECOND } from "../../core/calendar/civil.js";
import { MIB } from "../../core/limits.js";
import { plural } from "../../core/printable.js";
import { toJson } from "../../core/values/exact-json.js";
import { formatDescriptor } from "../../formats/registry.js";
import type { Collector, RowWriter, SavedWriter } from "../../formats/writing/row-writer.js";
import { writeRow } from "../common/delivery/local-writer.js";
import { isS3Url } from "../common/s3/url.js";
import { byColumns, JsonRows, RoutingCollector } from "./collector.js";
import { LocalStore } from "./local-store.js";
import type { SavedOpenFile } from "./open-files.js";
import { OpenFiles } from "./open-files.js";
import { HEARTBEAT_MILLIS, OwnFolder } from "./own-folder.js";
import type { PathPattern } from "./path-pattern.js";
import { parsePattern } from "./path-pattern.js";
import type { PublisherOptions } from "./publisher.js";
import { Publisher } from "./publisher.js";
import { Router } from "./router.js";
import type { RollingFilesSpec } from "./spec.js";
import type { Manifest, StagedFile } from "./staging.js";
import { Staging } from "./staging.js";
import type { FileStore } from "./store.js";

const TICK_MILLIS = 250;
/** The flow pauses while more than this waits to be published. */
const MOST_WAITING_BYTES = 1024 * MIB;
/** For a path with no time in it, whose file would otherwise appear only when it is full. */
const USUAL_MAX_AGE_SECONDS = 3600;

interface SavedFiles {
  /** Open files go on in a later run only if this is the same there. */
  readonly layout: string;
  readonly writer: SavedWriter | undefined;
  /** The sealed ones, and then those that are open. */
  readonly files: readonly (StagedFile | SavedOpenFile)[];
}

const isOpen = (file: StagedFile | SavedOpenFile): file is SavedOpenFile => "path" in file;

export async function openRollingFiles(spec: RollingFilesSpec, options: StagingOptions): Promise<StagingSink> {
  const pattern = parsePattern(spec.path);
  const router = asUsage("files", () => new Router(pattern, spec, options.output.columns));
  const root = isS3Url(spec.path) ? pattern.root : resolve(pattern.root).replace(/[\\/]?$/, sep);
  const writer = (await formatDescriptor(options.format).loadWriter())(options.output, false);
  const local = new LocalStore();
  let remote: FileStore | undefined;
  async function storeFor(path: string): Promise<FileStore> {
    if (!isS3Url(path)) return local;
    remote ??= (await import("./s3-store.js")).s3Store(options);
    return remote;
  }
  await (await storeFor(root)).check(root);
  const { timeless, changes, name } = options.output;
  if (timeless && !changes && pattern.tick !== undefined && spec.timeColumn === undefined)
    options.notice(
      `warning: the rows of ${name} have no time of their own, so files goes by the clock; timeColumn= names a column to go by`,
    );
  return new RollingFiles(spec, { pattern, router, root, writer, storeFor }, options);
}

interface Parts {
  readonly pattern: PathPattern;
  readonly router: Router;
  readonly root: string;
  readonly writer: RowWriter;
  storeFor(path: string): Promise<FileStore>;
}

class RollingFiles implements StagingSink, StagedState<SavedFiles> {
  readonly writer: Collector;
  done = 0;
  changes = 0;
  private readonly staging: Staging;
  private readonly files: OpenFiles;
  private readonly collector: RoutingCollector;
  private readonly publisher: Publisher;
  private readonly layout: string;
  /** The files that wait for a checkpoint to list them. */
  private sealed: StagedFile[] = [];
  /** What the last run left in the folder. */
  private strays: string[] = [];
  private isEnding = false;

  constructor(
    private readonly spec: RollingFilesSpec,
    private readonly parts: Parts,
    private readonly options: StagingOptions,
  ) {
    const { pattern, router, root, writer, storeFor } = parts;
    const { slot, run, format, isFromFiles } = options;
    const own = slot === undefined ? new OwnFolder(root, format, isFromFiles) : undefined;
    this.staging = own?.staging ?? new Staging((slot as StagingSlot).folder);
    this.publisher = new Publisher(this.staging, {
      ...options,
      name: this.title,
      storeFor,
      onPublished: numberingNotice(options),
    });

    const { name, columns } = options.output;
    // A type's writer is code, and a manifest is data.
    const output = JSON.parse(
      JSON.stringify({ format, name, columns }, (key, value) => (key === "writer" ? undefined : value)),
    );
    const rows: Manifest["rows"] = formatDescriptor(format).hasFooter ? output : undefined;
    this.layout = JSON.stringify([root, spec.path, spec.timezone, spec.timeColumn, output]);
    const open = this.restore(slot?.saved as SavedFiles | undefined);
    // Each file is given the header by itself.
    writer.take(false);
    const header = writer.header().length > 0 ? [[writer.header()]] : [];
    const maxAge = spec.maxAge ?? (pattern.tick === undefined ? USUAL_MAX_AGE_SECONDS : Number.POSITIVE_INFINITY);
    this.files = new OpenFiles(
      this.staging,
      {
        maxSize: spec.maxSize,
        maxAgeMillis: maxAge * SECOND,
        router,
        clock: run.clock,
        headOf: (path) => [[toJson({ path: root + path, ending: pattern.ending, rows })], ...header],
        onSealed: (file) => this.onSealed(file),
      },
      open,
    );
    this.collector = new RoutingCollector(rows ? new JsonRows() : writer, router, this.files);
    this.writer = router.places.length === 0 ? this.collector : byColumns(this.collector, router);

    if (!isFromFiles) run.defer(run.repeat(TICK_MILLIS, async () => this.guard(() => this.sealDue())));
    slot?.join(this);
    if (own === undefined) return;
    this.takeOver(own);
    run.defer(run.repeat(HEARTBEAT_MILLIS, async () => this.guard(() => this.takeOver(own))));
    // The rows before a failure are good.
    run.defer(() => this.close().finally(() => own.close()));
  }

  get fault(): StagingSink["fault"] {
    return this.publisher.fault;
  }

  private get title(): string {
    return printCall("files", this.spec.path);
  }

  send(rows: readonly Row[]): Promise<void> {
    // A checkpoint must see the rows and their count together.
    for (const row of rows) if (row.number > this.done) writeRow(this.writer, row);
    this.done = Math.max(this.done, rows.at(-1)?.number ?? 0);
    return this.flush();
  }

  async flush(): Promise<void> {
    this.collector.endRun();
    // Otherwise a kill would lose rows that no later run can make again.
    if (!this.options.isFromFiles && this.options.slot === undefined) this.files.write();
    await this.publisher.until(Math.max(MOST_WAITING_BYTES, 2 * this.spec.maxSize));
  }

  async settled(): Promise<void> {}

  /** With --state, the last checkpoint does this. */
  async close(): Promise<void> {
    if (this.options.slot !== undefined || this.isEnding) return;
    this.sealAll();
    await this.publisher.until(0);
    if (this.publisher.bytes > 0) throw new Error(`${this.leftOver()} in ${this.staging.folder}, for its next run`);
  }

  prepare(_: unknown, isLast: boolean): SavedFiles {
    this.collector.endRun();
    if (isLast) this.sealAll();
    const files = [...this.publisher.waiting, ...this.sealed, ...this.files.save()];
    return { layout: this.layout, writer: this.parts.writer.save(), files };
  }

  sync(): Promise<void> {
    return this.staging.sync();
  }

  async commit({ files }: SavedFiles): Promise<void> {
    const { staging, options } = this;
    const listed = new Set(files.map(({ id }) => id));
    // The last run began these after its last checkpoint, and their rows are made again.
    for (const id of this.strays.splice(0)) if (!listed.has(id)) await staging.remove(id);
    const ready = new Set(files.filter((file) => !isOpen(file)).map(({ id }) => id));
    this.publisher.add(this.sealed.filter(({ id }) => ready.has(id)));
    this.sealed = this.sealed.filter(({ id }) => !ready.has(id));
    if (!this.isEnding) return;
    await this.publisher.until(0);
    const fate = options.run.hosted?.isLastRun ? "which are given up" : "which the next run will publish";
    if (this.publisher.bytes > 0) options.run.log(`${this.leftOver()}, ${fate}`);
  }

  /** Gives the files that are to stay open. */
  private restore(saved: SavedFiles | undefined): SavedOpenFile[] {
    const { staging } = this;
    const { layout, writer, files = [] } = saved ?? {};
    this.strays = staging.ids();
    for (const file of files) if (isOpen(file) || staging.has(file.id)) staging.check(file);
    const open = layout === this.layout ? files.filter(isOpen) : [];
    if (writer !== undefined && open.length > 0) this.parts.writer.restore(writer);
    this.sealed = files
      .filter((file) => !open.includes(file as SavedOpenFile))
      .map(({ id, length }) => ({ id, length }));
    return open;
  }

  private onSealed(file: StagedFile): void {
    this.changes++;
    if (this.options.slot === undefined) this.publisher.add([file]);
    else this.sealed.push(file);
  }

  private sealDue(): void {
    if (!this.isEnding) this.files.sealDue();
  }

  private sealAll(): void {
    this.isEnding = true;
    this.collector.endRun();
    this.files.sealAll();
  }

  private takeOver(own: OwnFolder): void {
    const files = this.isEnding ? [] : own.takeOver();
    if (files.length > 0)
      this.options.notice(`${this.title}: publishing ${plural(files.length, "file")} that an earlier run left`);
    this.publisher.add(files);
  }

  private leftOver(): string {
    return `${this.title} has not taken ${plural(this.publisher.waiting.length, "file")}`;
  }

  /** A timer has no caller to tell. */
  private guard(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.options.run.failure.abort(error);
    }
  }
}

/** A run over files with no state may be reading them for the second time, so it says when a name is taken by another run's file. */
function numberingNotice({ slot, isFromFiles, notice }: StagingOptions): PublisherOptions["onPublished"] {
  const own = new Set<string>();
  let hasWarned = slot !== undefined || !isFromFiles;
  return (path, published) => {
    if (hasWarned) return;
    hasWarned = published !== path && !own.has(path);
    own.add(path);
    if (hasWarned)
      notice(
        `warning: ${path} exists and is kept, so the rows go to ${basename(published)}. With --state, a later run adds only new rows`,
      );
  };
}
