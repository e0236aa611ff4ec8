const UNITS: readonly (readonly [millis: number, name: string])[] = [
  [86_400_000, "d"],
  [3_600_000, "h"],
  [60_000, "min"],
  [1000, "s"],
];

/** Exactly, in the largest unit that it is a whole number of. */
export function formatDuration(millis: number): string {
  const [size, name] = UNITS.find(([unit]) => millis >= unit && millis % unit === 0) ?? [1, "ms"];
  return `${millis / size} ${name}`;
}

export function roughSeconds(millis: number): string {
  return `${Number((millis / 1000).toFixed(millis < 10_000 ? 2 : 0))} s`;
}

/** In the largest unit that it has two of, to one decimal place. */
export function roughDuration(millis: number): string {
  const [size, name] = UNITS.find(([unit]) => millis >= 2 * unit) ?? [1000, "s"];
  return `${Number((millis / size).toFixed(1))} ${name}`;
}
