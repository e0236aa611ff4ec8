// The sources that listen.

import type { Source } from "../../api/source.js";
import { numberSetting, PORT_MAX, PORT_MIN, STALL_TIME } from "../../core/settings.js";
import { type Access, allowList } from "../common/net/access.js";
import { readCredentials } from "../common/net/credentials.js";
import type { SourceOptions } from "../open-source.js";
import type { SourceSpec, SourceSpecOf } from "../source-spec.js";
import { openSyslogTcp } from "../syslog/tcp.js";
import { openSyslogUdp } from "../syslog/udp.js";
import { openCollector } from "./collector.js";
import { masterOf } from "./master/master.js";
import { openTap } from "./master/tap.js";

export type PortSpec = SourceSpecOf<"collector" | "node" | "syslogTcp" | "syslogUdp">;

export function isPortSpec(spec: SourceSpec): spec is PortSpec {
  return spec.kind === "node" || "port" in spec;
}

export function openPort(
  spec: PortSpec,
  {
    bind,
    allow,
    tls,
    port,
    settings,
    log,
  }: Pick<SourceOptions, "bind" | "allow" | "tls" | "port" | "settings" | "log">,
): Promise<Source> {
  const access: Access = {
    bind,
    allows: allowList(allow),
    credentials: tls && readCredentials(tls),
    stallMillis: numberSetting(settings, STALL_TIME),
  };
  const master = masterOf(settings);
  if (spec.kind === "node") {
    const range = { first: numberSetting(settings, PORT_MIN), last: numberSetting(settings, PORT_MAX) };
    const ports = port === undefined ? range : { first: port, last: port };
    if (master === undefined) return openCollector(ports, access);
    return openTap(spec.name, { master, ports, range, access, settings, log });
  }
  const ports = { first: spec.port, last: spec.port };
  if (spec.kind === "collector") return openCollector(ports, access, master && ((tag) => master.acknowledge(tag)));
  return spec.kind === "syslogTcp" ? openSyslogTcp(ports, access) : openSyslogUdp(spec.port, access);
}
