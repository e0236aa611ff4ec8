// The ids under which the parts of a flow are checkpointed, and where a snapshot keeps the state of each.

import type { Checkpointed } from "../api/checkpointed.js";
import type { Copier } from "../operators/collections/copier.js";
import type { FlowProgram } from "../operators/program.js";
import type { SavedProgram } from "./saved-flow.js";

/** A field of the snapshot that one participant fills, or that field and a key within it. */
export type StateId =
  | "journal"
  | "receipts"
  | "files"
  | "refusals"
  | "beforeEnd"
  | `${"sources" | "clocks" | "steps" | "outboxes" | "staged"}/${string}`;

export type Participant = readonly [id: StateId, part: Checkpointed];
export type States = ReadonlyMap<StateId, unknown>;

export function participantsOf({ propagator, stateful = [] }: FlowProgram): Participant[] {
  return [
    ...[...(propagator?.generators ?? [])].map(([input, generator]): Participant => [`clocks/${input}`, generator]),
    ...stateful.map(({ id, state }): Participant => [`steps/${id}`, state]),
  ];
}

export function prepareAll(participants: readonly Participant[], copier: Copier, isLast: boolean): States {
  const states = participants.map(([id, part]) => [id, part.prepare(copier, isLast)] as const);
  return new Map(states.filter(([, state]) => state !== undefined));
}

/** Adds the states to the snapshot. */
export function withStates<Snapshot extends SavedProgram>(base: Partial<Snapshot>, states: States): Snapshot {
  const steps: object[] = [];
  const snapshot: Record<string, unknown> = { clocks: {}, steps, ...base };
  for (const [id, state] of states) {
    const [field = "", key] = id.split("/");
    if (key === undefined) snapshot[field] = state;
    else if (field === "steps") steps.push({ id: key, ...(state as object) });
    else snapshot[field] = { ...(snapshot[field] as object), [key]: state };
  }
  return snapshot as Snapshot;
}
