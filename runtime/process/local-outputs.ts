import { relative } from "node:path";
import { UsageError } from "../errors.js";
import { type Destination, NOWHERE, type OutputFile, openOutputFile } from "../output/destination.js";
import type { OutputDefinition } from "../output/row-writer.js";
import { type LocalOutput, writingTo } from "../sinks/outlet.js";
import type { LocalSink } from "../sinks/spec.js";
import type { KeptFiles } from "../state/kept-files.js";
import type { Host } from "./host.js";
import { fileKey } from "./overwrites.js";

const REJECTS = "rejects";
/** It holds whole events, with the fields that the query leaves out, from logs that few may read. */
const REJECTS_MODE = 0o600;

/** The console and the files that a flow writes. Several queries may share one. */
export class LocalOutputs {
  private readonly keys: ReadonlyMap<LocalSink, string>;
  private readonly files = new Map<string, OutputFile>();
  /** How many files each query has. */
  private readonly counts = new Map<string, number>();

  /** No sink may be given as the same object twice. */
  constructor(
    sinks: readonly LocalSink[],
    private readonly host: Host,
    private readonly kept: KeptFiles | undefined,
  ) {
    this.keys = new Map(
      sinks.map((sink) => [sink, sink.kind === "file" ? `file ${fileKey(sink.path) ?? sink.path}` : sink.kind]),
    );
    for (const sink of sinks.filter(({ format }) => format === "avro")) {
      if (this.isShared(sink)) {
        throw new UsageError("an Avro file holds the rows of one query; give each its own with --output STREAM=PATH");
      }
      if (sink.kind === "console" && host.stdout.terminal) {
        throw new UsageError("Avro is not for a terminal; use --output, or redirect it");
      }
    }
  }

  private isShared(sink: LocalSink): boolean {
    return sink.kind !== "null" && [...this.keys].some(([other, key]) => other !== sink && key === this.keys.get(sink));
  }

  async open(sink: LocalSink, output: OutputDefinition): Promise<LocalOutput> {
    const key = this.keys.get(sink) as string;
    if (sink.kind === "console" && this.kept !== undefined) this.kept.hasStream = true;
    if (sink.kind !== "file") {
      return writingTo(sink.kind === "console" ? this.host.stdout : NOWHERE, output, sink.format, this.isShared(sink));
    }
    const file = await this.openFile(key, sink.path);
    const local = await writingTo(file, output, sink.format, this.isShared(sink));
    const count = (this.counts.get(output.name) ?? 0) + 1;
    this.counts.set(output.name, count);
    const role = output.filesByPath ? `file ${relative(".", sink.path)}` : `${output.name} ${count}`;
    const use = { role, format: sink.format ?? "text", writer: local.writer };
    this.kept?.adopt(file, sink.path, use);
    return local;
  }

  async openRejects(path: string): Promise<Destination> {
    const file = await this.openFile(REJECTS, path, REJECTS_MODE);
    this.kept?.adopt(file, path, { role: REJECTS, format: "json" });
    return file;
  }

  private async openFile(key: string, path: string, mode?: number): Promise<OutputFile> {
    const file = this.files.get(key) ?? (await openOutputFile(path, this.host.stop, this.kept !== undefined, mode));
    this.files.set(key, file);
    return file;
  }

  /** Once everything has been opened, so that a failure to start costs nothing. */
  empty(): void {
    for (const file of this.files.values()) file.empty();
  }
}
