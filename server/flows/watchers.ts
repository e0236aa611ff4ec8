import type { Relation } from "../../compiler/check/relation.js";
import { textWriter } from "../../runtime/formats/text/writer.js";
import type { Watching } from "../../runtime/node/hosted/messages.js";
import type { Session } from "../environment/session.js";

/** The sessions that watch one flow. */
export class Watchers {
  /** The session that started the flow, which hears its messages and its end even if it does not watch. */
  owner: Session | undefined;
  private readonly sessions = new Set<Session>();
  /** A flow that cannot start gives no header. */
  private begun = false;

  constructor(
    private readonly flow: number,
    private readonly query: Relation,
    private readonly changed: (watching: Watching) => void,
  ) {}

  get count(): number {
    return this.sessions.size;
  }

  get watching(): Watching {
    if (this.sessions.size === 0) return "none";
    return [...this.sessions].some(({ patient }) => patient) ? "patient" : "lossy";
  }

  has(session: Session): boolean {
    return this.sessions.has(session);
  }

  add(session: Session): void {
    if (this.sessions.has(session)) return;
    if (this.begun) this.greet(session);
    this.sessions.add(session);
    this.changed(this.watching);
  }

  begin(): void {
    if (!this.begun) for (const session of this.sessions) this.greet(session);
    this.begun = true;
  }

  remove(session: Session): void {
    if (!this.sessions.delete(session)) return;
    session.forget(this.flow);
    session.post({ kind: "end", flow: this.flow, text: "" });
    this.changed(this.watching);
  }

  tell(text: string): void {
    for (const session of this.audience()) session.post({ kind: "note", flow: this.flow, text });
  }

  /** Resolves when the flow may send more. */
  async give(text: string, count: number, lost: number): Promise<void> {
    this.begin();
    await Promise.all([...this.sessions].map((session) => session.offer(this.flow, text, count, lost)));
  }

  /** `text` says why, if the watchers would not know. */
  end(text: string, failed: boolean): void {
    const detail = failed ? "failed" : undefined;
    if (this.begun) for (const session of this.audience()) session.post({ kind: "end", flow: this.flow, text, detail });
    this.sessions.clear();
    this.owner = undefined;
  }

  private audience(): Set<Session> {
    if (this.owner?.closed) this.owner = undefined;
    return new Set(this.owner === undefined ? this.sessions : [this.owner, ...this.sessions]);
  }

  private greet(session: Session): void {
    const { columns } = this.query;
    const text = textWriter({ name: "", columns }, false).take(false).toString();
    session.post({ kind: "header", flow: this.flow, text, detail: columns.map(({ type }) => type.kind).join() });
  }
}
