// Controls, and the marks that reorder or break a line, but not tab and newline.
const UNSAFE = /[^\t\n -~\xa0-\uffff]|[\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const BREAKS: Readonly<Record<string, string>> = { "\t": "\\t", "\n": "\\n", "\r": "\\r" };
const EXCERPT_LENGTH = 60;

/** Text that cannot steer a terminal. The escapes are JSON's, so JSON stays JSON. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function escapeBreaks(text: string): string {
  return /[\t\n\r]/.test(text) ? text.replace(/[\t\n\r]/g, (mark) => BREAKS[mark] ?? mark) : text;
}

export function printableLine(text: string): string {
  return printable(escapeBreaks(text));
}

export function shorten(text: string, length: number = EXCERPT_LENGTH): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text;
}

/** A piece of data as a message shows it. */
export function excerpt(text: string): string {
  return `'${shorten(text)}'`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
