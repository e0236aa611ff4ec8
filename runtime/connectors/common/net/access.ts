// Who may send to a flow's ports.

import { BlockList, isIP } from "node:net";
import type { SourceOptions } from "../../../api/connector.js";
import { UsageError } from "../../../core/errors.js";
import { numberSetting, STALL_TIME } from "../../../core/settings.js";
import { formatAddress, isLoopback } from "./address.js";
import type { Credentials } from "./credentials.js";
import { readCredentials } from "./credentials.js";

export interface Access {
  readonly bind: string;
  /** Undefined if every address may. */
  readonly allows: ((address: string) => boolean) | undefined;
  /** With these, a TCP port takes only TLS. */
  readonly credentials: Credentials | undefined;
  readonly stallMillis: number;
}

/** Each rule is an address, or a network such as `10.0.0.0/8`. */
export function allowList(rules: readonly string[]): Access["allows"] {
  if (rules.length === 0) return undefined;
  const list = new BlockList();
  for (const rule of rules) {
    const [, address = "", bits] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(rule) ?? [];
    const width = isIP(address) === 4 ? 32 : 128;
    if (isIP(address) === 0 || Number(bits) > width) {
      throw new UsageError(`--allow ${rule}: give an IP address, or a network such as 10.0.0.0/8`);
    }
    list.addSubnet(address, Number(bits ?? width), familyOf(address));
  }
  return (address) => list.check(address.replace(/%.*/, ""), familyOf(address));
}

function familyOf(address: string): "ipv4" | "ipv6" {
  return address.includes(":") ? "ipv6" : "ipv4";
}

/** What to say of a port that strangers can send to. */
export function exposure({ allows, credentials }: Access, address: string, port: number): string[] {
  if (isLoopback(address) || allows !== undefined || credentials?.ca !== undefined) return [];
  const place = formatAddress(address, port);
  return [
    credentials === undefined
      ? `warning: ${place} is open beyond loopback with neither TLS nor an allow-list, so anyone who can reach it can send events; see --allow and --tls-cert`
      : `warning: ${place} asks for no client certificate, so anyone who can reach it can send events; see --allow and --tls-ca`,
  ];
}

export function accessOf({ bind, allow, tls, settings }: SourceOptions): Access {
  return {
    bind,
    allows: allowList(allow),
    credentials: tls && readCredentials(tls),
    stallMillis: numberSetting(settings, STALL_TIME),
  };
}
