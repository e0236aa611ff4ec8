// The parts of an HTTP request's first line, as access logs hold it.

import type { Bytes } from "../../core/values/binary.js";

/** The groups are the method, the URL and the protocol, or the method and, fourth, a URL that has no protocol after it. */
export const REQUEST: RegExp = /^([A-Z][A-Z_-]*) +(?:(\S.*) (HTTP\/[\d.]+)|(\S+))$/s;
/** What comes before the path where a request names its host, as one that is meant for a proxy does. */
export const URL_ORIGIN = "^[A-Za-z][A-Za-z0-9+.-]*://[^/?]*";
const ORIGIN = new RegExp(URL_ORIGIN);

export function pathOf(url: Bytes | undefined, method: Bytes | undefined): Bytes | undefined {
  const mark = url?.indexOf("?") ?? -1;
  const target = mark < 0 ? url : url?.slice(0, mark);
  if (target === undefined || target.startsWith("/")) return target;
  // The target of CONNECT is a host and a port.
  return method === "CONNECT" ? undefined : ORIGIN.test(target) ? target.replace(ORIGIN, "") || "/" : target;
}

export function queryOf(url: Bytes | undefined): Bytes | undefined {
  const mark = url?.indexOf("?") ?? -1;
  return mark < 0 ? undefined : url?.slice(mark + 1);
}

export type RequestPart = "method" | "url" | "path" | "query" | "protocol";

/** Undefined for what is no HTTP request, such as a TLS greeting or nothing at all. */
export function partOfRequest(request: Bytes | undefined, part: RequestPart): Bytes | undefined {
  const [, method, target, protocol, url = target] = REQUEST.exec(request ?? "") ?? [];
  if (part === "path") return pathOf(url, method);
  return part === "query" ? queryOf(url) : part === "url" ? url : part === "method" ? method : protocol;
}
