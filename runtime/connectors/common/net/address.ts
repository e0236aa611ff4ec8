export function formatAddress(host: string, port: number): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** An IPv6 socket spells an IPv4 peer as `::ffff:1.2.3.4`. */
export function plainAddress(address: string | undefined): string {
  return address?.replace(/^::ffff:(?=\d+\.)/i, "") ?? "unknown";
}

export function isLoopback(address: string): boolean {
  return /^(?:127\.|::1$)/.test(plainAddress(address));
}

export function isWildcard(address: string): boolean {
  return address === "0.0.0.0" || address === "::";
}
