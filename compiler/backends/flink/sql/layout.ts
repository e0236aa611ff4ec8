// Breaks an expression that is too long for a line, at its loosest joints first.
const WIDTH = 116;
const SHORT_TAIL = 32;
const DEEPEST_INDENT = 60;
const TOKEN = /'(?:[^']|'')*'|`(?:[^`]|``)*`| (?:WHEN|ELSE|THEN|OR|AND|\|\||[+-])(?= )|\w+|./gs;
const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", CASE: "END" };
const JOINTS = [[","], [" WHEN", " ELSE"], [" THEN"], [" OR"], [" AND"], [" ||"], [" +", " -"]];

interface Piece {
  readonly text: string;
  /** For brackets and CASE: the opener, what is inside, and the closer. */
  readonly group?: readonly [open: string, inside: readonly Piece[], close: string];
}

/** The lines after the first begin with `indent` spaces or more. */
export function layOut(text: string, indent: number): string {
  if (indent + text.length <= WIDTH) return text;
  return render(piecesOf((text.match(TOKEN) ?? []).reverse()), indent);
}

/** `tokens` is a stack, and `close` is taken off it too. */
function piecesOf(tokens: string[], close?: string): Piece[] {
  const pieces: Piece[] = [];
  for (let text = tokens.pop(); text !== undefined && text !== close; text = tokens.pop()) {
    const closer = Object.hasOwn(CLOSERS, text) ? CLOSERS[text] : undefined;
    const inside = closer === undefined ? [] : piecesOf(tokens, closer);
    pieces.push(
      closer === undefined ? { text } : { text: text + flat(inside) + closer, group: [text, inside, closer] },
    );
  }
  return pieces;
}

function flat(pieces: readonly Piece[]): string {
  return pieces.map(({ text }) => text).join("");
}

function margin(depth: number): string {
  return `\n${" ".repeat(depth)}`;
}

function render(pieces: readonly Piece[], indent: number): string {
  const line = flat(pieces).trim();
  if (indent + line.length <= WIDTH || indent > DEEPEST_INDENT) return line;
  const marks = isWrapper(pieces) ? undefined : JOINTS.find((some) => cut(pieces, some).length > 1);
  if (marks === undefined) return opened(pieces, indent);
  const depth = marks[0] === " THEN" ? indent + 2 : indent;
  return cut(pieces, marks)
    .map((run, index) => render(run, index === 0 ? indent : depth))
    .join(margin(depth));
}

/** A call with little after it, such as `f(...), 3`, which is not worth a line of its own. */
function isWrapper(pieces: readonly Piece[]): boolean {
  const [word, call, ...rest] = pieces.slice(pieces[0]?.text === " " ? 1 : 0);
  return /^\w+$/.test(word?.text ?? "") && call?.group !== undefined && flat(rest).length <= SHORT_TAIL;
}

/** Breaks the longest group. */
function opened(pieces: readonly Piece[], indent: number): string {
  const longest = pieces.reduce((best, piece) => (piece.group && piece.text.length > best.text.length ? piece : best), {
    text: "",
  });
  if (longest.group === undefined) return flat(pieces).trim();
  const [open, inside, close] = longest.group;
  const staysOnLine = close !== "END" && isWrapper(inside) && indent + 2 + flat(inside).length > WIDTH;
  const middle = staysOnLine ? opened(inside, indent) : margin(indent + 2) + render(inside, indent + 2);
  const text = open + middle + (close === "END" ? margin(indent) : "") + close;
  return flat(pieces.map((piece) => (piece === longest ? { text } : piece))).trim();
}

/** A comma ends a run, and any other mark begins one. */
function cut(pieces: readonly Piece[], marks: readonly string[]): Piece[][] {
  const runs: Piece[][] = [[]];
  for (const piece of pieces) {
    const isJoint = marks.includes(piece.text);
    if (isJoint && piece.text !== ",") runs.push([]);
    runs.at(-1)?.push(piece);
    if (isJoint && piece.text === ",") runs.push([]);
  }
  return runs.filter((run) => run.length > 0);
}
