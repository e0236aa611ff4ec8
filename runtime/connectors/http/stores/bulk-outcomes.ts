// `_bulk` answers 200 even if it has not taken some rows. Each row's outcome is kept, so that only those are sent again.

import type { OutgoingEvent } from "../../../api/transport.js";
import { BadRequest, Refused } from "../../../api/transport.js";
import { MAX_FRAME_BYTES } from "../../../core/limits.js";
import { checkStatus } from "../../common/delivery/web-transport.js";
import { jsonOf } from "../../common/net/json-answer.js";
import type { Answer } from "../../common/net/web-client.js";
import type { Delivery } from "../sink.js";
import { reasonOf } from "./documents.js";

/** What to do with a document. A row that gives no `id` is created under its own. */
export interface Action {
  readonly verb: "create" | "index" | "delete";
  readonly index?: string | undefined;
  readonly id?: string | undefined;
}

export function actionIn({ key }: OutgoingEvent): Action {
  return JSON.parse(String(key));
}

interface Item {
  readonly status: number;
  readonly error?: { readonly type?: string; readonly reason?: string };
}

const [BAD_REQUEST, NOT_FOUND, CONFLICT, TOO_LARGE] = [400, 404, 409, 413];
/** These come with a 400, but are the state of the index or of the cluster, and would be the same for every row. */
const NOT_THE_ROW = /^(?:index_closed|validation)_exception$/;

const TAKEN = "";

export class BulkOutcomes {
  /** By each row's number: TAKEN, or why it is refused. A row that must be sent has none. */
  private readonly outcomes = new Map<number, string>();

  async deliver(delivery: Delivery): Promise<void> {
    const { outcomes } = this;
    const { events } = delivery;
    // Rows are offered in order, so those before the first will not come again.
    for (const number of outcomes.keys()) if (number < (events[0] as OutgoingEvent).number) outcomes.delete(number);
    const unsent = events.filter(({ number }) => !outcomes.has(number));
    const delay = unsent.length > 0 ? await this.send(unsent, delivery) : undefined;
    const first = events.findIndex(({ number }) => outcomes.get(number) !== TAKEN);
    if (first < 0) return;
    if (delay === undefined)
      throw new BadRequest(outcomes.get((events[first] as OutgoingEvent).number) as string, false);
    delivery.confirm(first);
    throw delay;
  }

  /** Gives the reason if some of the rows must be sent again. */
  private async send(events: readonly OutgoingEvent[], delivery: Delivery): Promise<Refused | undefined> {
    const items = itemsOf(await delivery.post(events, MAX_FRAME_BYTES), events.length, delivery);
    const written = new Set<string>();
    let delay: Refused | undefined;
    // From the last, since an older version of a document must not be sent again over a newer one.
    for (let index = events.length - 1; index >= 0; index--) {
      const event = events[index] as OutgoingEvent;
      const { status, error } = items?.[index] ?? { status: 200 };
      const action = items && actionIn(event);
      const document = action?.id === undefined ? undefined : JSON.stringify([action.index, action.id]);
      const isDone =
        status < 300 || status === (action?.verb === "create" ? CONFLICT : action?.verb === "delete" && NOT_FOUND);
      const reason = (): string => reasonOf(status, `${error?.type}: ${error?.reason}`, delivery);
      if (isDone && document !== undefined) written.add(document);
      if (isDone) this.outcomes.set(event.number, TAKEN);
      else if ((status === BAD_REQUEST || status === TOO_LARGE) && !NOT_THE_ROW.test(error?.type ?? ""))
        this.outcomes.set(event.number, reason());
      else if (document !== undefined && written.has(document)) this.outcomes.set(event.number, TAKEN);
      else delay ??= new Refused(reason());
    }
    return delay;
  }
}

/** Undefined if every row was taken. */
function itemsOf(answer: Answer, count: number, delivery: Delivery): readonly Item[] | undefined {
  const { errors, items, error } = jsonOf<{ errors: boolean; items: Record<string, Item>[]; error: Item["error"] }>(
    answer,
  );
  // A row at fault has an item of its own, so this blames the address or the index.
  if (answer.status === BAD_REQUEST)
    throw new Refused(reasonOf(BAD_REQUEST, error?.reason ?? answer.body.toString(), delivery));
  checkStatus(answer, delivery.hide);
  if (errors === false) return undefined;
  const found = Array.isArray(items) ? items.map((item) => Object.values(item ?? {})[0]) : [];
  if (found.length === count && found.every((item) => typeof item?.status === "number")) return found as Item[];
  throw new Error("its answer is not that of _bulk, with an item for each row");
}
