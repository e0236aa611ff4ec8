import type { SourceSpec } from "../../connectors/source-spec.js";
import { commandsOf } from "../../connectors/source-spec.js";
import { shorten } from "../../core/printable.js";
import { hideAddresses } from "../../core/secrets.js";
import type { Message } from "./report.js";

const MESSAGES_KEPT = 20;
const LONGEST_MESSAGE = 1000;
/** A web service may repeat the request's path or token in its answer, as Express does in "Cannot POST /path". */
const ANSWER = /(\banswers \d{3}) with '.*'/s;

/** A message as those may see it who can reach the page, but not the flow's standard error. */
export function withoutSecrets(message: string): string {
  return shorten(hideAddresses(message.replace(ANSWER, "$1")), LONGEST_MESSAGE);
}

/** The latest lines of a flow's standard error. */
export class MessageLog {
  /** Newest first. */
  readonly latest: Message[] = [];
  /** A command's own messages are printed under its name. They are not kept, since they may hold its arguments. */
  private readonly commandPrefixes: readonly string[];

  constructor(sources: readonly SourceSpec[]) {
    this.commandPrefixes = sources.flatMap(commandsOf).map(({ program }) => `${program}: `);
  }

  add(at: number, line: string): void {
    if (this.commandPrefixes.some((prefix) => line.startsWith(prefix))) return;
    const text = withoutSecrets(line);
    // A message that repeats must not push out the others.
    const earlier = this.latest.findIndex((message) => message.text === text);
    const count = 1 + (earlier < 0 ? 0 : (this.latest.splice(earlier, 1)[0] as Message).count);
    if (this.latest.unshift({ at, text, count }) > MESSAGES_KEPT) this.latest.pop();
  }
}
