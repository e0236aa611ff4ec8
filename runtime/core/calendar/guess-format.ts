// Works out which 'timestamp.format' some text needs, for messages and for `rtsqlc infer`.
import { Recent } from "../functions/recent.js";
import { millisOf } from "../values/timestamp.js";
import { commonScanner } from "./common-forms.js";
import { isInCentury, parseCount } from "./epoch.js";
import { ABSENT, TimeFields, type TimeScanner } from "./fields.js";
import { patternScanner } from "./scan-pattern.js";
import { UTC } from "./zone.js";

export type FormatGuess =
  /** The times are read with no property. With `digits` they are counts since 1970, but could as well be plain numbers. */
  | { readonly kind: "plain"; readonly digits: boolean; readonly yearless: boolean }
  | { readonly kind: "format"; readonly format: string; readonly digits: boolean }
  /** Each of these formats reads all the times, and gives other results. */
  | { readonly kind: "ambiguous"; readonly formats: readonly string[] }
  | { readonly kind: "none" };

const LONGEST_TIME = 80;
const A_LEAP_YEAR = 2000;
const DATE = /^(\[?)(\d{1,4})([/. -])(\d\d?|[a-z]{3})\3(\d{4}|\d\d?)(?!\d)(.*?)(\]?)$/i;
const CLOCK =
  /^(,? +|[T:_-])\d\d?([:.-])\d\d(\2\d\d)?(?:([.,:])(\d{1,9}))?(\s?[AP]M)?(?:( ?)(Z|[+-][\d:]+|[A-Z]{2,5}))?$/i;

const scanners = /* @__PURE__ */ new Recent(patternScanner);
const common = /* @__PURE__ */ commonScanner();
const fields = /* @__PURE__ */ new TimeFields();

function reads(scanner: TimeScanner, text: string): boolean {
  if (!scanner(text, 0, text.length, fields)) return false;
  return !Number.isNaN(fields.localIn(fields.year === ABSENT ? A_LEAP_YEAR : fields.year));
}

/** Milliseconds since 1970, or NaN. */
function readBy(format: string, text: string): number {
  return reads(scanners.get(format), text)
    ? fields.localIn(fields.year) - (fields.statedOffset(0, UTC) || 0)
    : Number.NaN;
}

/** Digits alone are taken for a time only if that is in this century. */
function isLikely(millis: number): boolean {
  return isInCentury(millis / 1000);
}

function clockPattern(text: string): string | undefined {
  if (text === "") return "";
  const match = CLOCK.exec(text);
  if (match === null) return undefined;
  const [, lead = "", colon, seconds, point, fraction = "", half, space, zone] = match;
  return [
    lead.replace(/t/i, "'T'").replace(/ +/, " "),
    `${half ? "h" : "HH"}${colon}mm${seconds ? `${colon}ss` : ""}`,
    seconds && point ? point + "S".repeat(fraction.length) : "",
    half?.replace(/[AP]M/i, "a").replace(/\s/, " ") ?? "",
    zone === undefined ? "" : space + (/^[A-Z]{2}/i.test(zone) ? "z" : "XXX"),
  ].join("");
}

/** The formats that a text has the shape of. */
function candidates(text: string): string[] {
  if (/^\d+$/.test(text)) return ["yyyyMMddHHmmssSSS", "yyyyMMddHHmmss", "yyyyMMddHHmm", "yyyyMMdd"];
  const [, compactClock] = /^\d{8}([ _-]\d{6})$/.exec(text) ?? [];
  if (compactClock !== undefined) return [`yyyyMMdd${compactClock.charAt(0)}HHmmss`];
  const [, open, first = "", mark, middle = "", last = "", rest = "", close] = DATE.exec(text) ?? [];
  const clock = mark === undefined ? undefined : clockPattern(rest);
  if (clock === undefined) return [];
  const month = /\d/.test(middle) ? "MM" : "MMM";
  const year = last.length === 4 ? "yyyy" : "yy";
  const orders = [
    ["dd", month, year],
    ["MM", "dd", year],
    [first.length === 4 ? "yyyy" : "yy", month, "dd"],
  ];
  return orders.map((order) => `${open && "'['"}${order.join(mark)}${clock}${close && "']'"}`);
}

/** Empty samples say nothing, and the caller leaves out those that mean NULL. */
export function guessTimeFormat(samples: readonly string[]): FormatGuess {
  const texts = [...new Set(samples.map((sample) => sample.trim()))].filter((text) => text !== "");
  if (texts.length === 0 || texts.some((text) => text.length > LONGEST_TIME)) return { kind: "none" };
  let yearless = false;
  const plain = texts.every((text) => {
    const read = reads(common, text);
    yearless ||= fields.year === ABSENT;
    return read;
  });
  if (plain) return { kind: "plain", digits: false, yearless };
  if (texts.every((text) => isLikely(millisOf(parseCount(text) ?? Number.NaN))))
    return { kind: "plain", digits: true, yearless: false };

  const longest = texts.reduce((best, text) => (text.length > best.length ? text : best));
  const digits = /^\d+$/.test(longest);
  const fits = (time: number): boolean => (digits ? isLikely(time) : !Number.isNaN(time));
  const fitsAll = (format: string): boolean => texts.every((text) => fits(readBy(format, text)));
  // Some writers leave out a fraction, seconds or a whole time of day that is zero.
  const formats = candidates(longest).flatMap((format) => [format, withOptionalEnd(format)].find(fitsAll) ?? []);
  const [format] = formats;
  if (format === undefined) return { kind: "none" };
  return formats.length > 1 ? { kind: "ambiguous", formats } : { kind: "format", format, digits };
}

function withOptionalEnd(format: string): string {
  return format
    .replace(/[.,:]S+/, "[$&]")
    .replace(/[:.-]ss(?:\[.*\])?/, "[$&]")
    .replace(/(?:,? |'T')[Hh].*/, "[$&]");
}

/** Such as `'timestamp.format' = 'dd/MM/yyyy'`, as it is typed in a query. */
export function formatProperty(format: string): string {
  return `'timestamp.format' = '${format.replaceAll("'", "''")}'`;
}

export function describeOrder(format: string): string {
  const first = /[dMy]/.exec(format)?.[0];
  return `${first === "d" ? "day" : first === "M" ? "month" : "year"} first`;
}
