export const NOTHING = "–";
export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];

function formatter(options: Intl.NumberFormatOptions): (value: number) => string {
  return new Intl.NumberFormat("en-US", options).format;
}

export const formatCount = formatter({ maximumFractionDigits: 0 });
const threeDigits = formatter({ maximumSignificantDigits: 3 });
const twoDecimals = formatter({ maximumFractionDigits: 2 });
const compact = formatter({ notation: "compact", maximumSignificantDigits: 12 });
const scientific = formatter({ notation: "scientific", maximumSignificantDigits: 6 });

const isExtreme = (value: number): boolean => value !== 0 && (Math.abs(value) >= 1e15 || Math.abs(value) < 1e-4);

export function formatRate(value: number): string {
  return value >= 100 ? formatCount(value) : threeDigits(Math.round(value * 10) / 10);
}

export function formatValue(value: number): string {
  if (isExtreme(value)) return scientific(value);
  return Math.abs(value) < 1 ? threeDigits(value) : twoDecimals(value);
}

export function formatTick(value: number): string {
  return isExtreme(value) ? scientific(value) : compact(value);
}

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function formatDuration(millis: number): string {
  const inUnit = (unit: number, name: string): string =>
    `${threeDigits(millis < 10 * unit ? Math.round((10 * millis) / unit) / 10 : Math.round(millis / unit))} ${name}`;
  if (millis < SECOND) return inUnit(1, "ms");
  if (millis < MINUTE) return inUnit(SECOND, "s");
  if (millis < HOUR) return inUnit(MINUTE, "min");
  return millis < DAY ? inUnit(HOUR, "h") : `${formatRate(millis / DAY)} d`;
}

/** Such as `2024-03-01 12:00:02.000`, in UTC. */
export function formatTime(time: number): string {
  // Unlike toISOString, toJSON does not throw for a time beyond a Date's range.
  const iso: string | null = new Date(time).toJSON();
  return iso?.replace("T", " ").slice(0, -1) ?? String(time);
}

/** Without a fraction of a second that is zero. */
export function formatMoment(time: number): string {
  return `${formatTime(time).replace(/\.000$/, "")} UTC`;
}

export function formatClock(time: number): string {
  return formatTime(time).slice(-12, -4);
}
