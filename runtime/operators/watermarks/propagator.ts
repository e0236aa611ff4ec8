import { MIB } from "../../core/limits.js";
import type { FlowContext } from "../context.js";
import { MemoryGuard } from "../memory-guard.js";
import type { Operator } from "../operator.js";
import type { Values } from "../values.js";
import { WatermarkGenerator } from "./generator.js";
import type { Progress, StreamTime } from "./progress.js";
import type { Uptime } from "./uptime.js";

/** One event can close a great many windows, so work pauses for the output after about this many rows. */
const ROWS_BETWEEN_WRITES = 4096;

/** The bytes matter for totals that grow, such as those of DISTINCT. */
const MOST_HELD = { totals: 200_000, bytes: 64 * MIB };
/** The keys that will be in every window all come early, so this share of the totals may come at once. */
const FIRST_SHARE = 0.1;

/** Carries time from the streams through the stateful operators. Only a flow that has some has a watermark propagator. */
export class WatermarkPropagator {
  /** The output must be written, and `resume` called, before another event is read. */
  paused = false;
  /** By the index of the input. */
  readonly generators = new Map<number, WatermarkGenerator>();
  private readonly operators: Operator[] = [];
  private readonly values: Values[] = [];
  private readonly memory: MemoryGuard;
  private rowsLeft = ROWS_BETWEEN_WRITES;
  private next = 0;
  /** The operators that have given rows and may have more, which wait until all after them are done. */
  private readonly unfinished: number[] = [];

  constructor(private readonly flow: FlowContext) {
    this.memory = new MemoryGuard(this.operators, flow.memory);
  }

  generator(input: number, stream: string, measure?: WatermarkGenerator["measure"]): WatermarkGenerator {
    const generator = new WatermarkGenerator(stream, this.flow, () => this.advance(), measure);
    this.generators.set(input, generator);
    return generator;
  }

  /** An operator must be added after those that it reads. */
  add(operator: Operator, ...inputs: readonly Progress[]): void {
    operator.follow(inputs);
    this.operators.push(operator);
  }

  /** The step reads no source, so it must be told when to give its rows. */
  addValues(values: Values): void {
    this.add(values);
    this.values.push(values);
  }

  start(uptime: Uptime, stopping: AbortSignal): void {
    for (const generator of this.generators.values()) generator.start(uptime);
    for (const values of this.values) values.start(stopping);
    if (this.values.length > 0) this.advance();
  }

  /** Gives the rows that are due, until there are none or it is time to pause. */
  advance(): void {
    const { operators, unfinished } = this;
    const { derived, expansion } = this.flow;
    while (!this.paused) {
      const operator = operators[this.next];
      if (operator === undefined) {
        const earlier = unfinished.pop();
        this.next = earlier ?? 0;
        if (earlier === undefined) break;
        continue;
      }
      derived.operator = operator.name;
      const work = operator.step();
      if (work > 0) unfinished.push(this.next);
      this.next++;
      this.rowsLeft -= work;
      this.paused = this.rowsLeft <= 0 || (work > 0 && expansion.paused);
    }
    derived.operator = undefined;
  }

  /**
   * Whether a file can be read with no watermark for now, so that every window stays open. That spares its first reading
   * for as long as the steps that follow the file keep only totals, and those grow so slowly that they will be few.
   */
  canHoldAll(shareRead: number): boolean {
    const { heap, outsideHeap } = this.flow.memory;
    return (
      this.operators.every(({ keepsOnlyTotals, followsSource }) => keepsOnlyTotals || !followsSource) &&
      this.operators.reduce((sum, { size }) => sum + size, 0) <=
        MOST_HELD.totals * Math.min(1, FIRST_SHARE + shareRead) &&
      heap.used() + outsideHeap <= Math.min(MOST_HELD.bytes, this.memory.limit / 4)
    );
  }

  /** To be called once, before a stop ends the clocks. */
  interrupt(): void {
    for (const operator of this.operators) operator.interrupt();
  }

  /** The output has been written. */
  resume(): void {
    this.memory.check();
    this.rowsLeft = ROWS_BETWEEN_WRITES;
    if (!this.paused) return;
    this.paused = false;
    this.advance();
  }

  tick(now: number, uptime: Uptime): void {
    const hasPresentPartner = (own: StreamTime): boolean =>
      this.operators.some(
        ({ streams }) =>
          streams.includes(own) && streams.some((generator) => generator !== own && generator.isAtPresent(now)),
      );
    for (const generator of this.generators.values()) generator.tick(now, uptime, hasPresentPartner(generator));
    for (const operator of this.operators) operator.tick?.();
    this.advance();
  }

  /**
   * Whether a source with these streams should let another catch up, because a join would only have to hold what
   * it read. That merges files by event time. A file can wait for any source, and a log or a topic for one with a backlog.
   */
  isAhead(own: readonly StreamTime[]): boolean {
    // A source that several streams share is never held, since it might wait for itself.
    if (own.length === 1 && own[0]?.isHeld) return true;
    const position = Math.min(...own.map((generator) => generator.position));
    return this.operators.some(({ streams }) => {
      const mine = streams.find((generator) => own.includes(generator));
      const canWaitFor = ({ live, hasBacklog, isHeld }: StreamTime): boolean =>
        !isHeld && (!live || mine?.source?.mode === "file" || (mine?.source?.retainsEvents === true && hasBacklog));
      return mine !== undefined && streams.some((other) => other.position < position && canWaitFor(other));
    });
  }
}
