import type { Relation } from "../../compiler/check/relation.js";
import { changesOf } from "../../compiler/check/relation.js";
import { textWriter } from "../../runtime/formats/text/writer.js";
import type { Audience } from "../../runtime/node/hosted/messages.js";
import type { Session } from "../environment/session.js";
import { HIDDEN_COLUMN, TABLE_HEADER } from "../environment/session.js";

/** The sessions that watch one flow. */
export class Watchers {
  /** The session that started the flow, which hears its messages and its end even if it does not watch. */
  owner: Session | undefined;
  private readonly sessions = new Set<Session>();
  /** Those that came late, and get no change until they have had the table. */
  private readonly joining = new Set<Session>();
  /** A flow that cannot start gives no header. */
  private begun = false;

  constructor(
    private readonly flow: number,
    private readonly query: Relation,
    private readonly changed: (audience: Audience) => void,
  ) {}

  get count(): number {
    return this.sessions.size;
  }

  get audience(): Audience {
    const takers = [...this.sessions].filter((session) => !this.draws(session));
    const watching = takers.some(({ patient }) => patient) ? "patient" : takers.length > 0 ? "lossy" : "none";
    return { watching, draws: takers.length < this.sessions.size, isJoined: this.joining.size > 0 };
  }

  has(session: Session): boolean {
    return this.sessions.has(session);
  }

  /** `isLate`: the flow may have given rows already. */
  add(session: Session, isLate: boolean): void {
    if (this.sessions.has(session)) return;
    if (isLate && hasTable(this.query) && !this.draws(session)) this.joining.add(session);
    if (this.begun) this.greet(session);
    this.sessions.add(session);
    this.changed(this.audience);
  }

  begin(): void {
    if (!this.begun) for (const session of this.sessions) this.greet(session);
    this.begun = true;
  }

  remove(session: Session): void {
    if (!this.sessions.delete(session)) return;
    this.joining.delete(session);
    session.forget(this.flow);
    session.post({ kind: "end", flow: this.flow, text: "" });
    this.changed(this.audience);
  }

  tell(text: string): void {
    for (const session of this.listeners()) session.post({ kind: "note", flow: this.flow, text });
  }

  /** Resolves when the flow may send more. */
  async give(text: string, count: number, lost: number): Promise<void> {
    this.begin();
    const takers = [...this.sessions].filter((session) => !this.draws(session) && !this.joining.has(session));
    await Promise.all(takers.map((session) => session.offer(this.flow, text, count, lost)));
  }

  /** The rows of the current table. */
  givePresent(text: string, count: number, lost: number): void {
    this.begin();
    for (const session of this.joining) void session.offer(this.flow, text, count, lost);
    this.joining.clear();
  }

  giveTable(text: string, isWhole: boolean): void {
    this.begin();
    const item = { kind: "table", flow: this.flow, text, detail: isWhole ? "whole" : undefined } as const;
    for (const session of this.sessions) if (this.draws(session)) session.replace(item);
  }

  /** `text` says why, if the watchers would not know. */
  end(text: string, failed: boolean): void {
    const detail = failed ? "failed" : undefined;
    if (this.begun)
      for (const session of this.listeners()) session.post({ kind: "end", flow: this.flow, text, detail });
    this.sessions.clear();
    this.joining.clear();
    this.owner = undefined;
  }

  private listeners(): Set<Session> {
    if (this.owner?.closed) this.owner = undefined;
    return new Set(this.owner === undefined ? this.sessions : [this.owner, ...this.sessions]);
  }

  /** An alert's notices scroll for everyone. */
  private draws({ drawsTables }: Session): boolean {
    return drawsTables && hasTable(this.query) && changesOf(this.query)?.kind === "changes";
  }

  private greet(session: Session): void {
    if (this.draws(session)) {
      session.post({ kind: "header", flow: this.flow, text: "", detail: TABLE_HEADER });
      return;
    }
    const { columns } = this.query;
    const text = textWriter({ name: "", columns }, false).take(false).toString();
    const kinds: string[] = columns.map(({ type }) => type.kind);
    if (session.drawsTables && changesOf(this.query)?.kind === "changes") kinds[0] = HIDDEN_COLUMN;
    session.post({ kind: "header", flow: this.flow, text, detail: kinds.join() });
  }
}

/** As `withViews` decides in the flow's process. */
function hasTable(query: Relation): boolean {
  return (
    query.kind === "step" &&
    query.changes !== undefined &&
    (query.step.kind === "changelog" || query.changes.order.length > 0)
  );
}
