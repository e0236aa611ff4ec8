/** What "the same" allows, between a tenth of the input and all of it. */
export const SAME = 1.2;

const target = (bound, isMet) => (label, value, limit, unit) => ({
  label,
  value,
  unit,
  limit: `${bound} ${limit}`,
  met: isMet(value, limit),
});
export const atMost = target("at most", (value, limit) => value <= limit);
export const atLeast = target("at least", (value, limit) => value >= limit);
export const under = target("under", (value, limit) => value < limit);
export const over = target("over", (value, limit) => value > limit);
