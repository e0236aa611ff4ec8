import type { Groups } from "../../core/patterns/text-pattern.js";
import { TextPattern } from "../../core/patterns/text-pattern.js";
import { excerpt } from "../../core/printable.js";
import type { Bytes } from "../../core/values/binary.js";
import { showBytes } from "../../core/values/binary.js";
import type { Fault } from "../../core/values/fault.js";
import type { EventBatch } from "../events/batch.js";
import type { TextField } from "../fields/text-field.js";
import { unquoted } from "../logfmt/scan.js";
import { unescaped } from "./quoting.js";

/** What `escape=` can be in a `log_format`. */
export type NginxEscaping = "default" | "json" | "none";

/** Reads lines by the patterns that the compiler has made of a `log_format`, with a group for each variable. */
export class NginxLine {
  private readonly patterns: readonly TextPattern[];
  private groups: Groups = [];

  /** The first pattern is quick, and fits most lines. The second lets a value hold the text that follows it. */
  constructor(
    patterns: readonly string[],
    private readonly escaping: NginxEscaping,
    private readonly fault: Fault<null>,
  ) {
    this.patterns = patterns.map((source) => new TextPattern(source));
  }

  /** Reads the current event, or rejects it and gives false. */
  read(events: EventBatch): boolean {
    const line = events.body();
    if (this.parse(line)) return true;
    const hint = "Copy the whole log_format from nginx.conf, and check which one the access_log names.";
    this.fault.raise(`${excerpt(showBytes(line))} does not fit the 'log_format'`, hint);
    return false;
  }

  parse(line: Bytes): boolean {
    for (const pattern of this.patterns) {
      const groups = pattern.exec(line);
      if (!groups) continue;
      this.groups = groups;
      return true;
    }
    return false;
  }

  value(group: number): Bytes {
    const text = this.groups[group] as Bytes;
    if (this.escaping === "none" || !text.includes("\\")) return text;
    return this.escaping === "json" ? unquoted(text) : unescaped(text);
  }

  /** For a column that holds one number, of a variable that has one for each upstream server that was tried. */
  single<T, F>(group: number, field: TextField<T, F>): T | F {
    const text = this.value(group);
    if (!text.includes(" ")) return field.parse(text);
    const problem = `${excerpt(showBytes(text))} has a value for each of several upstream servers`;
    return field.fault.raise(problem, "Declare the column as a LIST, such as LIST<DOUBLE>, to have them all.");
  }

  /** With a bare comma between the items, where nginx has `, ` between servers and ` : ` between groups of them. */
  list(group: number): Bytes | undefined {
    return this.value(group).replace(/, | : /g, ",") || undefined;
  }
}
