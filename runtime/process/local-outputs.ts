import { UsageError } from "../errors.js";
import { type Destination, NOWHERE, type OutputFile, openOutputFile } from "../output/destination.js";
import type { OutputDefinition } from "../output/row-writer.js";
import { type LocalOutput, writingTo } from "../sinks/outlet.js";
import type { LocalSink } from "../sinks/spec.js";
import type { Host } from "./host.js";
import { fileKey } from "./overwrites.js";

/** The console and the files that a flow writes. Several queries may share one. */
export class LocalOutputs {
  private readonly keys: ReadonlyMap<LocalSink, string>;
  private readonly destinations: Map<string, Destination>;
  private readonly files: OutputFile[] = [];

  /** No sink may be given as the same object twice. */
  constructor(
    sinks: readonly LocalSink[],
    private readonly host: Host,
  ) {
    this.keys = new Map(
      sinks.map((sink) => [sink, sink.kind === "file" ? `file ${fileKey(sink.path) ?? sink.path}` : sink.kind]),
    );
    this.destinations = new Map([
      ["console", host.stdout],
      ["null", NOWHERE],
    ]);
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
    const destination = this.destinations.get(key) ?? (await this.openFile((sink as { path: string }).path));
    this.destinations.set(key, destination);
    return writingTo(destination, output, sink.format, this.isShared(sink));
  }

  async openFile(path: string): Promise<Destination> {
    this.files.push(await openOutputFile(path, this.host.stop));
    return this.files.at(-1) as OutputFile;
  }

  /** Once everything has been opened, so that a failure to start costs nothing. */
  empty(): void {
    for (const file of this.files) file.empty();
  }
}
