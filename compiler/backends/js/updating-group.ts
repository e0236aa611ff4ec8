import { modulo } from "../../../runtime/core/calendar/civil.js";
import { commonDivisor } from "../../../runtime/operators/windows/window-shape.js";
import type { Code, RuntimeName } from "../../codegen/code.js";
import { binary, code } from "../../codegen/code.js";
import type { Row } from "../../codegen/row.js";
import type { ChangelogNode, GroupLifetime, Presence, UpdatingGroupNode } from "../../ir/plan.js";
import { emitValue } from "./expression.js";

/** The operator that keeps a step's groups, and how generated code asks it for the slot of a row's totals. */
export interface GroupingMethod {
  readonly runtimeClass: RuntimeName;
  readonly shape: object;
  readonly slot: Code;
  /** The arguments of that method after the group. */
  timing(row: Row): Code[];
}

/** OVER RANGE of more ticks than this moves in longer steps, so that a group's memory is bounded. */
const MOST_STEPS = 3600;

/** The same range in longer steps. The rows of one step all come and go at the same ticks, so the totals stay exact. */
function inTicks({ from, until, isRolling }: Extract<GroupLifetime, { kind: "range" }>, tick: number): Presence {
  const exact = commonDivisor(tick, Math.abs(until - (from ?? until)));
  const step = isRolling ? exact * Math.ceil(until / exact / MOST_STEPS) : exact;
  const offset = modulo(until - 1, step);
  return { step, offset, from: from === null ? null : from - 1 - offset + step, until: until - offset };
}

export function updatingMethodOf({ keys, lifetime }: UpdatingGroupNode, { tick, wait }: ChangelogNode): GroupingMethod {
  const [hasKeys, slot] = [keys.length > 0, code`slotAt`];
  switch (lifetime.kind) {
    case "idle":
      return {
        runtimeClass: "UpdatingAggregate",
        shape: { hasKeys, keep: lifetime.keep, isWindowed: false },
        slot,
        timing: () => [],
      };
    case "window":
      return {
        runtimeClass: "UpdatingAggregate",
        shape: { hasKeys, keep: lifetime.keep, isWindowed: true },
        slot: code`slotInWindow`,
        timing: (row) => [row.millis(), row.define(["window end"], code`Number(${emitValue(lifetime.end, row)})`)],
      };
    case "session":
      return {
        runtimeClass: "UpdatingSessions",
        shape: { gap: lifetime.gap, keep: lifetime.keep },
        slot,
        timing: (row) => [row.millis()],
      };
    case "range": {
      const { offset, ...range } = lifetime.step === 1 ? inTicks(lifetime, tick) : lifetime;
      const shape = { hasKeys, step: range.step, from: range.from, until: range.until, waits: wait !== null };
      return { runtimeClass: "SlidingAggregate", shape, slot, timing: (row) => [binary(row.millis(), "+", offset)] };
    }
  }
}
