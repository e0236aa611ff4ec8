import type { EventBatch } from "../../events/batch.js";
import { type Kernels, loadKernels } from "../../simd/kernels.js";
import type { Bytes } from "../../values/binary.js";

/** Finds where the first `count` fields of each event end. */
export class FieldEnds {
  private readonly kernels: Kernels | undefined;
  private readonly ends: Int32Array;
  private readonly first: number;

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
    if (kernels?.batch.hold(events)) kernels.run.findFieldEnds(events.start, events.end, this.first, this.count);
    else this.search(events);
    return this.ends;
  }

  private search(events: EventBatch): void {
    const { bytes, end } = events;
    const { delimiter, first } = this;
    const isWhole = (at: number): boolean => at + delimiter.length <= end && events.text.startsWith(delimiter, at);
    for (let field = 0, at = events.start; field < this.count; field++, at += delimiter.length) {
      while (at < end && (bytes[at] !== first || (delimiter.length > 1 && !isWhole(at)))) at++;
      this.ends[field] = at;
    }
  }
}
