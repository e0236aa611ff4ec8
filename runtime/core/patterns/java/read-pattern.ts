// Reads the syntax of java.util.regex.
import { complement, setOf } from "./character-set.js";
import { LINE_ENDS, VERTICAL_SPACE } from "./named-sets.js";
import { SetReader } from "./read-set.js";
import { type Anchor, type ParsedPattern, type PatternNode, PatternText } from "./syntax.js";

const ANCHORS: Readonly<Record<string, Anchor>> = {
  A: "start",
  Z: "end",
  z: "veryEnd",
  b: "boundary",
  B: "noBoundary",
};
const LINE_BREAK: PatternNode = {
  kind: "choice",
  parts: [
    { kind: "sequence", parts: ["\r", "\n"].map((mark) => ({ kind: "set", set: setOf(mark) })) },
    { kind: "set", set: VERTICAL_SPACE },
  ],
};

/** `flags` are the letters that are on at the start. */
export function readPattern(source: string, flags: string): ParsedPattern {
  const reader = new PatternReader(new PatternText(withoutQuoting(source)), new Set(flags));
  return { root: reader.whole(), groupCount: reader.groupCount, groupNumbers: reader.groupNumbers };
}

/** Spells out each `\Q...\E` with escapes. */
function withoutQuoting(source: string): string {
  return source.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, quoted?: string) =>
    quoted === undefined ? whole : quoted.replace(/[^A-Za-z]/gu, (mark) => `\\x{${mark.codePointAt(0)?.toString(16)}}`),
  );
}

class PatternReader {
  groupCount = 0;
  readonly groupNumbers = new Map<string, number>();

  constructor(
    private readonly text: PatternText,
    private flags: ReadonlySet<string>,
  ) {}

  whole(): PatternNode {
    const root = this.choice();
    if (this.text.take(/\)/y)) this.text.fail("has a ) with no (", "a plain one is \\)");
    return root;
  }

  private sets(): SetReader {
    return new SetReader(this.text, this.flags);
  }

  private choice(): PatternNode {
    const parts = [this.sequence()];
    while (this.text.take(/\|/y)) parts.push(this.sequence());
    return parts.length === 1 ? (parts[0] as PatternNode) : { kind: "choice", parts };
  }

  private sequence(): PatternNode {
    const parts: PatternNode[] = [];
    for (;;) {
      this.sets().skipComments();
      if (this.text.take(/(?=[|)]|$)/y))
        return parts.length === 1 ? (parts[0] as PatternNode) : { kind: "sequence", parts };
      const flags = this.text.take(/\(\?([a-zA-Z-]+)\)/y)?.[1];
      if (flags === undefined) parts.push(this.repeated(this.atom()));
      else this.setFlags(flags);
    }
  }

  private setFlags(letters: string): void {
    const [on = "", off = ""] = letters.split("-");
    const unknown = /[^imsx]/.exec(on)?.[0];
    if (unknown !== undefined) this.text.refuse(`the flag (?${unknown})`, "the flags are i, m, s and x");
    this.flags = new Set([...this.flags, ...on].filter((flag) => !off.includes(flag)));
  }

  private repeated(part: PatternNode): PatternNode {
    this.sets().skipComments();
    const [whole, sign, least, comma, most, mode] =
      this.text.take(/(?:([*+?])|\{(\d{1,9})(,(\d{1,9})?)?\})([?+]?)/y) ?? [];
    if (whole === undefined) return part;
    if (mode === "+") this.text.refuse(`the possessive quantifier ${whole}`, "drop its last +");
    const min = sign === undefined ? Number(least) : Number(sign === "+");
    const unbounded = sign === undefined ? comma !== undefined && most === undefined : sign !== "?";
    const max = unbounded ? Number.POSITIVE_INFINITY : Number(most ?? least ?? 1);
    if (max < min) this.text.fail(`has the backward count ${whole}`);
    return { kind: "repeat", min, max, lazy: mode === "?", parts: [part] };
  }

  private atom(): PatternNode {
    const { text, flags } = this;
    if (text.take(/\(/y)) return text.nested(() => this.group());
    const stray = text.take(/[*+?{]/y)?.[0];
    if (stray !== undefined) text.fail(`has a ${stray} that repeats nothing`, `a plain one is \\${stray}`);
    if (text.take(/\./y)) return { kind: "set", set: complement(flags.has("s") ? [] : LINE_ENDS) };
    if (text.take(/\^/y)) return { kind: "anchor", anchor: flags.has("m") ? "lineStart" : "start" };
    if (text.take(/\$/y)) return { kind: "anchor", anchor: flags.has("m") ? "lineEnd" : "end" };
    if (text.take(/\\R/y)) return LINE_BREAK;
    const anchor = text.take(/\\([AZzbB])/y)?.[1];
    if (anchor !== undefined) return { kind: "anchor", anchor: ANCHORS[anchor] as Anchor };
    return this.reference() ?? { kind: "set", set: this.sets().read() };
  }

  private reference(): PatternNode | undefined {
    const [whole, digits, name = ""] = this.text.take(/\\([1-9]\d?)|\\k<(\w+)>/y) ?? [];
    if (whole === undefined) return undefined;
    if (this.flags.has("i")) this.text.refuse("a back-reference with (?i)");
    let number = digits === undefined ? this.groupNumbers.get(name) : Number(digits);
    if (digits?.length === 2 && Number(digits) > this.groupCount) {
      this.text.position--;
      number = Number(digits[0]);
    }
    if (number === undefined || number > this.groupCount)
      return this.text.fail(`has ${whole}, but no such group before it`);
    return { kind: "reference", number };
  }

  private group(): PatternNode {
    const { text, flags: outerFlags } = this;
    if (text.take(/\?>/y)) text.refuse("an atomic group, (?>...)", "use (?:...)");
    const look = text.take(/\?<?[=!]/y)?.[0];
    const flags = look === undefined ? text.take(/\?([a-zA-Z-]*):/y)?.[1] : undefined;
    const number = look === undefined && flags === undefined ? ++this.groupCount : undefined;
    const name = number === undefined ? undefined : text.take(/\?<([A-Za-z]\w*)>/y)?.[1];
    if (name !== undefined) this.groupNumbers.set(name, this.groupCount);
    if (text.take(/\?P</y)) text.refuse("Python's (?P<name>...)", "write (?<name>...)");
    if (flags !== undefined) this.setFlags(flags);

    const part = this.choice();
    if (!text.take(/\)/y)) text.fail("has a ( with no )", "a plain one is \\(");
    this.flags = outerFlags;
    if (number !== undefined) return { kind: "capture", number, parts: [part] };
    return look === undefined
      ? { kind: "sequence", parts: [part] }
      : { kind: "look", behind: look.includes("<"), negated: look.endsWith("!"), parts: [part] };
  }
}
