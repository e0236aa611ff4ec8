import { relative } from "node:path";
import type { RunContext } from "../api/run-context.js";
import type { OutputFiles } from "../checkpoint/output-files.js";
import { type LocalOutput, writingTo } from "../connectors/common/delivery/direct-sink.js";
import { NOWHERE } from "../connectors/file/destination.js";
import { type OutputFile, openOutputFile } from "../connectors/file/open-file.js";
import { RegularFile } from "../connectors/file/regular-file.js";
import type { LocalSinkSpec } from "../connectors/sink-spec.js";
import { UsageError } from "../core/errors.js";
import { limitedNotice } from "../core/rate-limit.js";
import { isGzipPath } from "../formats/compression/gzip.js";
import { formatDescriptor, formatOfPath, isBinary, type OutputFormat } from "../formats/registry.js";
import type { OutputDefinition, RowWriter } from "../formats/writing/row-writer.js";
import type { Host } from "./host.js";
import { fileKey } from "./overwrites.js";

const REJECTS = "rejects";
/** The rejects file is private, since it holds whole events, with the fields that the query leaves out. */
const REJECTS_MODE = 0o600;

/** The console and the files that a flow writes. Several queries may share one. */
export class LocalOutputs {
  private readonly keys: ReadonlyMap<LocalSinkSpec, string>;
  private readonly files = new Map<string, { readonly file: OutputFile; readonly writers: RowWriter[] }>();
  /** How many files each query has. */
  private readonly counts = new Map<string, number>();

  /** No sink may be given as the same object twice. */
  constructor(
    sinks: readonly LocalSinkSpec[],
    private readonly host: RunContext & Pick<Host, "stdout" | "onReopen">,
    private readonly kept: OutputFiles | undefined,
    private readonly isLive: boolean,
  ) {
    this.keys = new Map(
      sinks.map((sink) => [sink, sink.kind === "file" ? `file ${fileKey(sink.path) ?? sink.path}` : sink.kind]),
    );
    for (const sink of sinks.filter((each) => isBinary(formatOf(each)))) {
      if (this.isShared(sink)) {
        throw new UsageError(
          "an Avro or Parquet file holds the rows of one query; give each its own with --output STREAM=PATH",
        );
      }
      if (sink.kind === "console" && host.stdout.terminal) {
        throw new UsageError("Avro or Parquet is not for a terminal; use --output, or redirect it");
      }
    }
  }

  private isShared(sink: LocalSinkSpec): boolean {
    return sink.kind !== "null" && [...this.keys].some(([other, key]) => other !== sink && key === this.keys.get(sink));
  }

  async open(sink: LocalSinkSpec, output: OutputDefinition): Promise<LocalOutput> {
    const key = this.keys.get(sink) as string;
    const isGrowing = this.isLive || this.kept !== undefined;
    if (isGrowing) checkAppendable(sink.format);
    if (sink.kind === "console" && this.kept !== undefined) this.kept.hasStream = true;
    if (sink.kind === "console" && !sink.format && output.consoleWriter)
      return { writer: output.consoleWriter(this.isShared(sink)), destination: this.host.stdout };
    if (sink.kind !== "file") {
      return writingTo(sink.kind === "console" ? this.host.stdout : NOWHERE, output, sink.format, this.isShared(sink));
    }
    const { file, writers } = await this.openFile(key, sink.path);
    const count = (this.counts.get(output.name) ?? 0) + 1;
    this.counts.set(output.name, count);
    const role = output.filesByPath ? `file ${relative(".", sink.path)}` : `${output.name} ${count}`;
    const format = sink.format ?? this.formatByName(file, role);
    if (isGrowing) checkAppendable(format);
    const local = await writingTo(file, output, format, this.isShared(sink));
    writers.push(local.writer);
    this.kept?.adopt(file, { role, format: format ?? "text", writer: local.writer });
    return local;
  }

  /** A file that an earlier run began as text goes on so, whatever its name. */
  private formatByName(file: OutputFile, role: string): OutputFormat | undefined {
    const named = formatOfPath(file.path);
    if (named === undefined || this.kept?.formatBegun(file, role) !== "text") return named;
    this.host.log(
      `warning: ${file.path} was begun as text and goes on so; for ${named}, stop the flow and move it away`,
    );
    return "text";
  }

  async openRejects(path: string): Promise<OutputFile> {
    const { file } = await this.openFile(REJECTS, path, REJECTS_MODE);
    this.kept?.adopt(file, { role: REJECTS, format: "json" });
    return file;
  }

  private async openFile(
    key: string,
    path: string,
    mode?: number,
  ): Promise<{ file: OutputFile; writers: RowWriter[] }> {
    const options = { stop: this.host.stop, notice: limitedNotice(this.host), gzip: isGzipPath(path), mode };
    const opened = this.files.get(key) ?? { file: await openOutputFile(path, options), writers: [] };
    this.files.set(key, opened);
    return opened;
  }

  /** Empties or continues the files. It comes after all has been opened, so that a failed start costs no output. */
  begin(): void {
    for (const { file, writers } of this.files.values()) {
      if (!(file instanceof RegularFile)) continue;
      this.host.onReopen?.(() => file.reopen());
      if (this.kept !== undefined) continue;
      if (!this.isLive) file.cutTo(0);
      else if (!file.continueWith(writers)) file.moveAside();
    }
  }
}

export function formatOf(sink: LocalSinkSpec): OutputFormat | undefined {
  return sink.format ?? (sink.kind === "file" ? formatOfPath(sink.path) : undefined);
}

/** For a file that must be readable whenever the flow dies. */
export function checkAppendable(format: OutputFormat | undefined): void {
  if (format !== undefined && formatDescriptor(format).hasFooter)
    throw new UsageError(
      `a ${format} file cannot grow, as with a live source or --state; use files("%F/%H.${format}")`,
    );
}
