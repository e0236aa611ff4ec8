import { MAX_SCRIPT_LENGTH } from "../compiler/language/limits.js";

/** A whole statement without its semicolon, or a backslash command. */
export interface Entry {
  readonly kind: "statement" | "command" | "too long";
  readonly text: string;
  /** Where it begins, from 1. */
  readonly line: number;
  /** The text on one line, with no comment, for the history. */
  readonly recall: string;
}

const CLOSERS: Readonly<Record<string, string>> = { "'": "'", '"': '"', "`": "`", "/*": "*/" };
const BARE_WORD = /^\s*(?:help|exit|quit)\s*$/i;

/** Gathers lines into entries. It looks at each character once, however long a statement goes on. */
export class EntryReader {
  private text = "";
  private recall = "";
  private endsInSpace = false;
  /** The mark that would end the string, name or comment that is open. */
  private closer: string | undefined;
  private lines = 0;
  private firstLine = 0;

  /** Some statement has been begun. */
  get isOpen(): boolean {
    return this.text !== "" || this.closer !== undefined;
  }

  get pending(): string {
    return this.text;
  }

  cancel(): void {
    this.text = this.recall = "";
    this.closer = undefined;
  }

  read(line: string): Entry[] {
    this.lines++;
    if (/\\c\s*$/.test(line) && !/^\s*\\\w+\s/.test(line)) {
      this.cancel();
      return [];
    }
    const entries: Entry[] = [];
    const bare = !this.isOpen && BARE_WORD.test(line) ? `${line};` : line;
    for (let at = 0; at < bare.length; ) {
      const mayCommand = this.closer === undefined && (at === 0 || this.text === "");
      if (mayCommand && /^\s*\\/.test(at === 0 ? bare : (bare[at] as string))) {
        const text = bare.slice(at).trim();
        return [...entries, { kind: "command", text: text.replace(/\s*;$/, ""), line: this.lines, recall: text }];
      }
      if (this.closer === undefined && bare[at] === ";") entries.push(...this.finish());
      at += this.closer === undefined ? this.readCode(bare, at) : this.readQuoted(bare, at, this.closer);
    }
    if (this.text !== "") this.add("\n", this.closer === "'" ? "\\n" : " ");
    return entries;
  }

  /** At the end of the input, the last statement needs no semicolon. */
  finish(): Entry[] {
    const { text, recall, firstLine: line } = this;
    this.cancel();
    if (text === "") return [];
    const kind = text.length > MAX_SCRIPT_LENGTH ? "too long" : "statement";
    return [{ kind, text: text.trimEnd(), line, recall: `${recall.trim()};` }];
  }

  /** Each of these gives how many characters it took. */
  private readCode(line: string, at: number): number {
    const [mark, pair] = [line[at] as string, line.slice(at, at + 2)];
    if (pair === "--" || pair === "//") {
      if (this.text !== "") this.add(line.slice(at), "");
      return line.length - at;
    }
    const token = pair === "/*" ? pair : mark;
    this.closer = CLOSERS[token];
    const isSpace = pair === "/*" || /\s/.test(mark);
    if (mark !== ";" && (this.text !== "" || !isSpace)) this.add(token, isSpace ? " " : token);
    return token.length;
  }

  private readQuoted(line: string, at: number, closer: string): number {
    const closes = line.startsWith(closer, at);
    const length = closes ? closer.length : closer === "'" && line[at] === "\\" ? 2 : 1;
    const piece = line.slice(at, at + length);
    if (this.text !== "") this.add(piece, closer === "*/" ? "" : piece);
    if (closes) this.closer = undefined;
    return length;
  }

  private add(text: string, recall: string): void {
    if (this.text === "") this.firstLine = this.lines;
    if (this.text.length > MAX_SCRIPT_LENGTH) return;
    this.text += text;
    const isQuoted = this.closer === "'" || this.closer === '"' || this.closer === "`";
    if (recall !== " " || isQuoted || !this.endsInSpace) this.recall += recall;
    if (recall !== "") this.endsInSpace = recall === " ";
  }
}
