import type { Bytes } from "../../core/values/binary.js";
import type { Attribute, FlumeEvent } from "../../formats/events/flume-event.js";
import { eventFromHeaders } from "../../formats/events/flume-headers.js";

const HIGHEST_PRIORITY = 191;

/** As in Flume 0.9, the body is all that follows `<PRI>`. The attributes are those of both generations. */
export function syslogEvent(message: Bytes, peerHost: string): FlumeEvent | undefined {
  let end = message.length;
  while (end > 0 && "\r\n\0".includes(message[end - 1] as string)) end--;
  if (end === 0) return undefined;
  const [mark = "", digits] = /^<(\d{1,3})>/.exec(message) ?? [];
  if (!(Number(digits) <= HIGHEST_PRIORITY)) return eventFromHeaders([], message.slice(0, end), peerHost);
  const [facility, severity] = [Number(digits) >> 3, Number(digits) & 7];
  const attributes: Attribute[] = [
    { key: "Facility", value: String(facility) },
    { key: "Severity", value: String(severity) },
    { key: "syslogfacility", value: String.fromCharCode(facility) },
    { key: "syslogseverity", value: String.fromCharCode(severity) },
  ];
  return eventFromHeaders(attributes, message.slice(mark.length, end), peerHost);
}
