import type { Bytes } from "../../core/values/binary.js";
import type { EventBatch } from "../events/batch.js";
import { type Kernels, loadKernels } from "../simd/kernels.js";

/** Finds where the first `count` fields of each event end. */
export class FieldEnds {
  private readonly kernels: Kernels | undefined;
  private readonly ends: Int32Array;
  private readonly first: number;
  /** The last batch that had delimiters inside its values, and a copy of its bytes without those. */
  private hiding: EventBatch | undefined = undefined;
  private shown: { readonly bytes: Uint8Array } = { bytes: new Uint8Array(0) };

  constructor(
    private readonly delimiter: Bytes,
    private readonly count: number,
  ) {
    const kernels = delimiter.length === 1 ? loadKernels() : undefined;
    this.kernels = kernels !== undefined && count <= kernels.places.length ? kernels : undefined;
    this.ends = this.kernels?.places ?? new Int32Array(count);
    this.first = delimiter.charCodeAt(0);
  }

  /** Valid for the current event. A field that it lacks begins and ends beyond it. */
  of(events: EventBatch): Int32Array {
    const { kernels } = this;
    const searched = events.hidden === undefined ? events : this.withoutHidden(events, events.hidden);
    if (kernels?.batch.hold(searched)) kernels.run.findFieldEnds(events.start, events.end, this.first, this.count);
    else this.search(searched.bytes, events.start, events.end);
    return this.ends;
  }

  private withoutHidden(events: EventBatch, hidden: readonly number[]): { readonly bytes: Uint8Array } {
    if (this.hiding === events) return this.shown;
    const { length } = events.bytes;
    const { buffer } = this.shown.bytes;
    const bytes = new Uint8Array(buffer.byteLength < length ? new ArrayBuffer(2 * length) : buffer, 0, length);
    bytes.set(events.bytes);
    for (const at of hidden) bytes[at] = this.first === 0 ? 1 : 0;
    this.hiding = events;
    this.shown = { bytes };
    return this.shown;
  }

  private search(bytes: Uint8Array, start: number, end: number): void {
    for (let field = 0, at = start; field < this.count; field++, at += this.delimiter.length) {
      while (at < end && (bytes[at] !== this.first || !this.isWhole(bytes, at, end))) at++;
      this.ends[field] = at;
    }
  }

  private isWhole(bytes: Uint8Array, start: number, end: number): boolean {
    const { delimiter } = this;
    for (let at = 1; at < delimiter.length; at++) if (bytes[start + at] !== delimiter.charCodeAt(at)) return false;
    return start + delimiter.length <= end;
  }
}
