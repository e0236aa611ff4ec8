import { FLOW_SETTINGS, type SettingDefinition, type Settings } from "../../runtime/settings.js";
import type { Span } from "../diagnostics/diagnostic.js";
import { nearest } from "../diagnostics/suggest.js";
import type { Catalog } from "./catalog.js";

export const DEFAULT_FILE_SYSTEM = "fs.default.name";

export const SETTINGS: ReadonlyMap<string, SettingDefinition> = new Map([
  ...FLOW_SETTINGS,
  [
    DEFAULT_FILE_SYSTEM,
    {
      initial: "file:///",
      help: "The file system of `FROM FILE` without `LOCAL`; only the local one can be read",
      expected: "a URL such as file:///",
      accepts: (value) => /^[a-z]+:\/|^local$/.test(value),
    },
  ],
]);

/** FlumeBase's other keys. A script may set them, and nothing here reads them. */
const IGNORED: readonly string[] = [
  "flume.home",
  "embedded.flume.master",
  "flumebase.aggregation.buckets",
  "flumebase.aggregation.continuous.output",
  "flumebase.autoconnect",
  "flumebase.console.port",
  "flumebase.flow.autowatch",
  "flumebase.flume.master.host",
  "flumebase.flume.master.port",
  "flumebase.idle.time",
  "flumebase.remote.port",
  "flumebase.slack.time",
];

export function applySetting(key: string, value: string, span: Span | undefined, catalog: Catalog): void {
  const { diagnostics } = catalog;
  const definition = SETTINGS.get(key);
  if (definition?.accepts(value)) {
    catalog.settings.set(key, value);
  } else if (definition !== undefined) {
    diagnostics.error("bad-setting", span, `${key} must be ${definition.expected}, not '${value}'`);
  } else if (!IGNORED.includes(key)) {
    const near = nearest(key, [...SETTINGS.keys(), ...IGNORED]);
    diagnostics.warn(
      "unknown-setting",
      span,
      `the setting ${key} is unknown, and has no effect`,
      near && `did you mean ${near}?`,
    );
  }
}

export function flowSettings(catalog: Catalog): Settings {
  return Object.fromEntries([...catalog.settings].filter(([key]) => FLOW_SETTINGS.has(key)));
}
