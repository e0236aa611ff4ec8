/** Hides the last part of an address. */
export function mask(address: string): string {
  return address.replace(/[^.:]*$/, "x");
}
