import { NIL } from "../collections/slots.js";
import { TimeQueue } from "../collections/time-queue.js";
import type { FlowContext } from "../context.js";
import { hasEnded } from "../end-of-input.js";
import { WORK_PER_STEP } from "../operator.js";
import type { Region } from "./region.js";
import { RegionTime } from "./region.js";
import { type TableClock, useClock } from "./table-clock.js";

const NEVER = Number.NEGATIVE_INFINITY;
const END = Number.POSITIVE_INFINITY;
/** After a round that calculates everything, the next waits a millisecond for so many rows. That keeps them to a small share of the time. */
const ROWS_PER_MILLI = 500;

export interface RoundShape {
  /** The least milliseconds between two rounds. */
  readonly every: number;
  /** The streams' time counts in steps of so many milliseconds. */
  readonly tick: number;
  /** A round comes at each step of the streams' time at which something changes. Otherwise rounds go by the clock. */
  readonly isInStreamTime: boolean;
}

/** Takes the rows of a round, and says how they differ from the last. */
export interface Differ {
  readonly clock: TableClock;
  readonly isInterrupted: boolean;
  /** The first time at which it has something to say though no row changes. */
  readonly nextTime: number;
  /** The rows that now come are all that the id has; with NIL, all that there are. */
  replace(id: number): void;
  retire(id: number): void;
  /** Gives some of the changes, and how many they were; 0 once there are no more. */
  giveChanges(time: number): number;
}

/** Decides when a changing table is calculated, and takes its steps through that. */
export class Rounds {
  /** Its inputs have ended, and the last round is over. */
  isOver = false;
  private start = NEVER;
  private notBefore = NEVER;
  private hasTicked = false;
  private round: Iterator<number> | undefined;
  private isLast = false;
  private readonly isIncremental: boolean;
  private readonly streams: RegionTime;
  /** The ids whose rows are to be calculated again at some time, since they read `now()`; and by id, that time. */
  private readonly wakes = new TimeQueue<number>();
  private readonly wakeTimes: number[] = [];

  constructor(
    private readonly shape: RoundShape,
    private readonly region: Region,
    private readonly differ: Differ,
    private readonly flow: FlowContext,
  ) {
    this.streams = new RegionTime(region, shape.tick);
    this.isIncremental = region.steps.length === 0 && region.tables.length === 1;
  }

  tick(): void {
    this.hasTicked = true;
  }

  /** Does a piece of a round if one is due, and gives about how many rows that was. */
  step(): number {
    useClock(this.differ.clock);
    for (;;) {
      const time = this.round === undefined ? this.dueTime() : undefined;
      if (time !== undefined) this.round = this.run(time);
      const next = this.round?.next();
      if (next === undefined) return 0;
      if (!next.done) return next.value;
      this.round = undefined;
      // A file may hold a great many rounds, between which the output must get its turn.
      if (this.shape.isInStreamTime) return 1;
    }
  }

  /** The time of the round that is to begin now, if one is. */
  private dueTime(): number | undefined {
    const { region, shape, hasTicked } = this;
    this.hasTicked = false;
    if (this.isOver || !region.awaited.every(hasEnded)) return undefined;
    const isLast = region.inputs.every(hasEnded);
    const reached = this.streams.reached(this.differ.isInterrupted);
    if (shape.isInStreamTime && region.timed.length > 0) return this.dueInStreamTime(reached, isLast);

    const { now } = this.differ.clock;
    const isByClock = region.timed.length === 0 || (isLast && reached === NEVER);
    // A late event can still correct the table, so its time need not wait for the watermark.
    const steps = Math.max(Math.ceil(this.streams.newestEvent() / shape.tick), Math.floor((reached - 1) / shape.tick));
    const time = Math.max(now, isByClock ? this.flow.now() : steps * shape.tick);
    if (time === NEVER) return undefined;
    // Between the rounds of a file, what has left a range must still be let go.
    if (time > now && region.timed.length > 0) this.moveTo(time);
    this.isLast = isLast;
    const isDue = hasTicked && this.flow.now() >= this.notBefore && this.nextChange() <= time;
    return isLast || isDue || (hasTicked && this.isIdleDue()) ? time : undefined;
  }

  private isIdleDue(): boolean {
    const now = this.flow.now();
    return (
      now >= this.notBefore &&
      this.region.timed.length > 0 &&
      this.region.tables.some(({ idleTime }) => idleTime <= now)
    );
  }

  private dueInStreamTime(reached: number, isLast: boolean): number | undefined {
    const { clock } = this.differ;
    const { tick } = this.shape;
    const first = Math.min(...this.region.gates.map(({ nextTime }) => nextTime));
    if (clock.isProvisional && this.streams.newestEvent() !== NEVER) {
      clock.isProvisional = false;
      if (this.streams.newestEvent() < clock.now) clock.now = clock.wake = this.start = NEVER;
    }
    // Time begins with the first event, though that may never reach a gate; or by itself, if the source is silent.
    if (this.start === NEVER && reached !== NEVER)
      this.start = Math.max(Math.min(reached, isLast ? reached - tick : END), this.streams.newestEvent());
    const start = this.start === NEVER ? first : Math.min(first, this.start);
    const next = clock.now === NEVER ? start : Math.max(clock.now + tick, Math.min(first, this.nextChange()));
    const time = Math.ceil(next / tick) * tick;
    if (Number.isFinite(time) && time < reached) return time;
    this.isOver = isLast;
    return undefined;
  }

  private nextChange(): number {
    const { tables } = this.region;
    const idle =
      this.shape.isInStreamTime || this.region.timed.length === 0 ? tables.map(({ idleTime }) => idleTime) : [];
    return Math.min(
      this.differ.clock.wake,
      this.wakes.earliest,
      this.differ.nextTime,
      ...idle,
      ...tables.map((table) => (table.changed.isEmpty ? table.nextTime : NEVER)),
    );
  }

  private moveTo(time: number): void {
    this.differ.clock.now = time;
    for (const table of this.region.tables) table.moveTo(time);
  }

  /** Only this id's rows then need be calculated, and not all. */
  private wakeLater(id: number): void {
    const { wakeTimes } = this;
    const { clock } = this.differ;
    while (wakeTimes.length <= id) wakeTimes.push(END);
    if (clock.wake < (wakeTimes[id] as number)) this.wakes.push(id, clock.wake);
    wakeTimes[id] = Math.min(wakeTimes[id] as number, clock.wake);
    clock.wake = END;
  }

  private *run(time: number): Generator<number, void> {
    const { region, differ, flow, shape } = this;
    const { tables, steps } = region;
    const { clock } = differ;
    const isWhole = !this.isIncremental || clock.wake <= time;
    const rowTime = shape.isInStreamTime ? time : flow.now();
    this.moveTo(time);
    for (const gate of region.gates) {
      if (gate.nextTime <= time || clock.lastEvent > time) clock.lastEvent = time;
      flow.derived.operator = gate.name;
      gate.open(time);
    }
    this.moveTo(time);
    for (const table of tables) {
      table.forgetIdle?.(rowTime);
      // After a restart, the first round must find out which rows each id has before any can be retired.
      if (clock.wake !== NEVER) table.retireWindows?.(time, (id) => differ.retire(id));
    }
    if (isWhole) {
      clock.wake = END;
      differ.replace(NIL);
    }
    let [work, total] = [0, 0];
    for (const table of tables) {
      while (this.wakes.earliest <= time) {
        const id = this.wakes.shift();
        if ((this.wakeTimes[id] as number) > time) continue;
        this.wakeTimes[id] = END;
        table.changed.add(id);
      }
      const changed = table.changed.take();
      for (const id of isWhole ? table.ids() : changed) {
        if (this.isIncremental) differ.replace(id);
        flow.derived.operator = table.name;
        work += table.giveRows(id, rowTime);
        if (this.isIncremental && clock.wake !== END) this.wakeLater(id);
        if (work < WORK_PER_STEP) continue;
        total += work;
        yield work;
        work = 0;
      }
      table.watermark = table.idleWatermark = END;
    }
    for (const step of steps) {
      flow.derived.operator = step.name;
      for (let rows = step.step(); rows > 0; rows = step.step()) {
        yield rows;
        flow.derived.operator = step.name;
      }
    }
    for (const step of [...tables, ...steps]) step.watermark = step.idleWatermark = NEVER;
    for (const step of steps) step.restart();
    for (let rows = differ.giveChanges(rowTime); rows > 0; rows = differ.giveChanges(rowTime)) yield rows;
    this.notBefore = rowTime + Math.max(shape.every, isWhole ? total / ROWS_PER_MILLI : 0);
    this.isOver = this.isLast;
  }
}
