// SQL's three-valued logic, with `null` for unknown.
type Truth = boolean | null;

export function and(a: Truth, b: Truth): Truth {
  return a === false || b === false ? false : a && b;
}

export function or(a: Truth, b: Truth): Truth {
  if (a || b) return true;
  return a === null || b === null ? null : false;
}

export function isTrue(value: Truth): boolean {
  return value === true;
}

export function isFalse(value: Truth): boolean {
  return value === false;
}

export function compareBooleans(a: boolean, b: boolean): number {
  return Number(a) - Number(b);
}
