import type { SourceOptions } from "../../api/connector.js";
import type { Source } from "../../api/source.js";
import { accessOf } from "../common/net/access.js";
import { openCollector } from "./collector.js";
import { masterOf } from "./master/master.js";
export function openCollectorSource(port: number, options: SourceOptions): Promise<Source> {
  const master = masterOf(options.settings);
  return openCollector({ first: port, last: port }, accessOf(options), master && ((tag) => master.acknowledge(tag)));
}
