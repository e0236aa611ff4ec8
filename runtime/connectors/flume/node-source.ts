import type { SourceOptions } from "../../api/connector.js";
import type { Source } from "../../api/source.js";
import { numberSetting, PORT_MAX, PORT_MIN } from "../../core/settings.js";
import { accessOf } from "../common/net/access.js";
import { openCollector } from "./collector.js";
import { masterOf } from "./master/master.js";
import { openTap } from "./master/tap.js";
/** `FROM NODE`: a collector port, which with a master is put into the node's configuration as a tap. */
export function openNode(name: string, port: number | undefined, options: SourceOptions): Promise<Source> {
  const { settings, log } = options;
  const [access, master] = [accessOf(options), masterOf(settings)];
  const range = { first: numberSetting(settings, PORT_MIN), last: numberSetting(settings, PORT_MAX) };
  const ports = port === undefined ? range : { first: port, last: port };
  if (master === undefined) return openCollector(ports, access);
  return openTap(name, { master, ports, range, access, settings, log });
}
