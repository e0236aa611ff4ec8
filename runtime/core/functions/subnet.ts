// An address is eight groups of 16 bits, and an IPv4 one is held as IPv6 maps it: ::ffff:a.b.c.d.
// Node's BlockList makes a native object for each address that it checks, which takes many times as long.
import { isIPv6 } from "node:net";
import { excerpt } from "../printable.js";
import type { Fault } from "../values/fault.js";
import { Problem } from "./problem.js";
import { Recent } from "./recent.js";

type Address = readonly number[];

const DOT = 46;
const ZERO = 48;
const IPV4_PREFIX = 96;
/** With room for a zone, such as %eth0. */
const LONGEST_ADDRESS = 80;

/** A leading zero is refused, since some programs read it as octal. */
function readIpv4(text: string): Address | undefined {
  let value = 0;
  let at = 0;
  for (let part = 0; part < 4; part++) {
    if (part > 0 && text.charCodeAt(at++) !== DOT) return undefined;
    const start = at;
    let byte = 0;
    for (; at < text.length && (text.charCodeAt(at) ^ ZERO) < 10; at++) byte = 10 * byte + text.charCodeAt(at) - ZERO;
    if (at === start || byte > 255 || (at > start + 1 && text.charCodeAt(start) === ZERO)) return undefined;
    value = (value << 8) | byte;
  }
  return at === text.length ? [0, 0, 0, 0, 0, 0xffff, value >>> 16, value & 0xffff] : undefined;
}

function readGroups(text: string): number[] {
  const groups = text === "" ? [] : text.split(":");
  return groups.flatMap((group) => readIpv4(group)?.slice(6) ?? Number.parseInt(group, 16));
}

function readIpv6(text: string): Address | undefined {
  if (text.length > LONGEST_ADDRESS || !isIPv6(text)) return undefined;
  const [head = [], tail = []] = text.replace(/%.*/, "").split("::").map(readGroups);
  return [...head, ...new Array<number>(8 - head.length - tail.length).fill(0), ...tail];
}

function isIpv4(address: Address): boolean {
  return address[5] === 0xffff && address.findIndex((group) => group !== 0) === 5;
}

export class Subnet {
  private readonly isIpv4: boolean;

  constructor(
    private readonly base: Address,
    private readonly prefix: number,
  ) {
    this.isIpv4 = prefix >= IPV4_PREFIX && isIpv4(base);
  }

  has(address: Address): boolean {
    for (let group = 0, left = this.prefix; left > 0; group++, left -= 16) {
      const difference = (address[group] as number) ^ (this.base[group] as number);
      if (difference >> Math.max(16 - left, 0) !== 0) return false;
    }
    // ::/0 is all of IPv6, and none of IPv4.
    return this.isIpv4 || !isIpv4(address);
  }
}

export function readSubnet(cidr: string): Subnet | Problem {
  const [, written = "", digits] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(cidr) ?? [];
  const ipv4 = readIpv4(written);
  const base = ipv4 ?? readIpv6(written);
  const prefix = digits === undefined ? 128 : Number(digits) + (ipv4 === undefined ? 0 : IPV4_PREFIX);
  if (base !== undefined && prefix <= 128) return new Subnet(base, prefix);
  return new Problem(1, `${excerpt(cidr)} is not a subnet`, "write it like '10.0.0.0/8' or '2001:db8::/32'");
}

/** For subnets that come from a column. */
export function subnetReader(): Recent<Subnet | Problem> {
  return new Recent(readSubnet);
}

export function isInSubnet<F>(ip: string, subnet: Subnet | Problem, fault: Fault<F>): boolean | F {
  if (subnet instanceof Problem) return subnet.raise(fault);
  const address = readIpv4(ip) ?? readIpv6(ip);
  if (address !== undefined) return subnet.has(address);
  return fault.raise(`${excerpt(ip)} is not an IP address`, "Take off any port or brackets, or leave out such rows.");
}
