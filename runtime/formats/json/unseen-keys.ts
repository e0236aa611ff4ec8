// A missing key is NULL, so a misspelt column would be NULL in every row with nothing said.

import { excerpt, plural, shorten } from "../../core/printable.js";
import { type Bytes, showBytes } from "../../core/values/binary.js";
import type { EventBatch, Origin } from "../events/batch.js";
import type { Framing } from "../framing/framer.js";
import type { Listener } from "../times/messages.js";
import type { Slot } from "./key-tree.js";
import { partsOf } from "./parts.js";
import { OPEN_OBJECT, passSpace } from "./scan.js";

/** A source that has no end is judged by this many events. */
const ENOUGH_EVENTS = 100;
const LONGEST_LIST = 200;

const watchers = new WeakMap<Origin, Set<UnseenKeys>>();

function reviewKeys(origin: Origin, ended: boolean): void {
  for (const watcher of watchers.get(origin) ?? []) watcher.review(origin, ended);
}

/** Has the keys reviewed when an input has ended, or has paused and may never end. */
export function withKeyReview(inner: Framing, adapt: Framing["adapt"] = inner.adapt): Framing {
  const framing: Framing = (origin, deliver) => {
    const framer = inner(origin, deliver);
    return {
      get held(): number {
        return framer.held;
      },
      push: (chunk) => framer.push(chunk),
      async waited(millis): Promise<void> {
        await framer.waited?.(millis);
        reviewKeys(origin, millis === Number.POSITIVE_INFINITY);
      },
      async finish(): Promise<void> {
        await framer.finish();
        reviewKeys(origin, true);
      },
    };
  };
  return Object.assign(framing, { adapt });
}

export class UnseenKeys {
  private origin: Origin | undefined;
  private count = 0;
  private firstEvent: Buffer = Buffer.alloc(0);
  private reviewed = false;

  constructor(
    private readonly stream: string,
    private readonly slots: readonly Slot[],
    private readonly listener: Listener,
    /** The keys of an event that a column of this name might have been meant for. */
    private readonly keysIn: (event: Buffer, name: Bytes) => Bytes[],
  ) {}

  /** After each object. */
  note(events: EventBatch): void {
    const { origin } = events;
    if (this.count++ === 0) this.firstEvent = Buffer.from(events.body(), "latin1");
    if (origin !== this.origin) this.watch(origin);
    if (this.count === ENOUGH_EVENTS && events.live) this.review(origin, false);
  }

  private watch(origin: Origin): void {
    const all = (watchers.get(origin) ?? new Set()).add(this);
    watchers.set(origin, all);
    origin.isWatched = () => [...all].some(({ slots }) => slots.some(({ seen }) => !seen));
    this.origin = origin;
  }

  review(origin: Origin, ended: boolean): void {
    if (this.reviewed || (!ended && this.count < ENOUGH_EVENTS)) return;
    this.reviewed = true;
    const unseen = this.slots.filter(({ seen }) => !seen);
    if (unseen[0] === undefined) return;
    const keys = shorten(unseen.map(({ name }) => excerpt(showBytes(name))).join(" or "), LONGEST_LIST);
    const problem = `no event has had the key ${keys}, in ${plural(this.count, "event")} of ${this.stream}`;
    const known = shorten(this.keysIn(this.firstEvent, unseen[0].name).map(showBytes).join(", "), LONGEST_LIST);
    const wraps = /^records$/i.test(known) ? ` If the events are in that array, set 'records' = '${known}'.` : "";
    const hint = known === "" ? "" : ` Check the spelling: the first event has ${known}.${wraps}`;
    this.listener.notice?.(`warning: ${origin.name}: ${problem}; gave NULL.${hint}`);
  }
}

/** The keys of the innermost object that a column's name leads into, spelled as columns. */
export function keysBeside(event: Buffer, name: Bytes): Bytes[] {
  let prefix = "";
  let parts = partsOf(event, passSpace(event, 0, event.length), event.lastIndexOf("}") + 1);
  for (;;) {
    const owner = parts.find(
      ({ key, start }) =>
        event[start] === OPEN_OBJECT && name.toLowerCase().startsWith(`${prefix}${key}.`.toLowerCase()),
    );
    if (owner === undefined) return parts.slice(0, LONGEST_LIST).map(({ key = "" }) => prefix + key);
    prefix += `${owner.key}.`;
    parts = partsOf(event, owner.start, owner.end);
  }
}
