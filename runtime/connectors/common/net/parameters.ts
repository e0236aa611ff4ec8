// The parameters that network connectors have in common.

import type { Permission } from "../../../api/connector.js";
import type { Parameter } from "../../../api/specs/calls.js";
import { NAMED_TEXT, named, whole } from "../../../api/specs/calls.js";
import { SpecError } from "../../../api/specs/syntax.js";

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** The paths of a client's certificate authority, certificate and key. */
export interface TlsPaths {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

export const HOST: Parameter<string> = {
  expected: 'a host\'s name or address, in "double quotes"',
  quoted: true,
  read: (value) =>
    typeof value === "string" ? /^\[?([\w.-]+|[\da-f.]*:[\da-f.]*:[\w:.%]*)\]?$/i.exec(value)?.[1] : undefined,
};

export const TLS_PATHS = { ca: NAMED_TEXT, cert: NAMED_TEXT, key: NAMED_TEXT };

export function batchSize(initial: number): Parameter<number> {
  return named(whole(1, 100_000), initial);
}

export function checkTlsPaths(name: string, { cert, key }: TlsPaths): void {
  if (key !== undefined && cert === undefined) throw new SpecError(`${name} has a key= but no cert=`);
}

export function tlsPermissions({ ca, cert, key }: TlsPaths): Permission[] {
  return [
    ...(ca === undefined ? [] : [{ kind: "read", path: ca } as const]),
    ...[cert, key].flatMap((path) => (path === undefined ? [] : ({ kind: "read", path, secret: true } as const))),
  ];
}

export function variablePermissions(...names: readonly (string | undefined)[]): Permission[] {
  return names.flatMap((name) => (name === undefined ? [] : ({ kind: "variable", name } as const)));
}
