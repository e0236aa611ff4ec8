import {
  FLOW_SETTINGS,
  flagSetting,
  type SettingDefinition,
  type Settings,
  SLACK_TIME,
} from "../../runtime/core/settings.js";
import type { Span } from "../diagnostics/diagnostic.js";
import { nearest } from "../diagnostics/suggest.js";
import { MAX_BUCKETS } from "../language/limits.js";
import type { Catalog } from "./catalog.js";

const BUCKETS = "flumebase.aggregation.buckets";
const CONTINUOUS = "flumebase.aggregation.continuous.output";
export const DEFAULT_FILE_SYSTEM = "fs.default.name";

export const SETTINGS: ReadonlyMap<string, SettingDefinition> = new Map([
  [
    BUCKETS,
    {
      initial: "100",
      help: "How many steps a window's width is cut into",
      expected: `a whole number from 1 to ${MAX_BUCKETS}`,
      accepts: (value) => /^\d+$/.test(value) && Number(value) >= 1 && Number(value) <= MAX_BUCKETS,
    },
  ],
  [CONTINUOUS, flagSetting(false, "Whether a group gets a row at every step while its window holds an event")],
  ...FLOW_SETTINGS,
  [
    DEFAULT_FILE_SYSTEM,
    {
      initial: "file:///",
      help: "The file system of `FROM FILE` without `LOCAL`, such as `hdfs://namenode:8020`",
      expected: "a URL such as file:///",
      accepts: (value) => /^[a-z]+:\/|^local$/.test(value),
    },
  ],
]);

/** FlumeBase's other keys. A script may set them, and nothing here reads them. */
const IGNORED: readonly string[] = [
  "flume.home",
  "flumebase.autoconnect",
  "flumebase.console.port",
  "flumebase.flow.autowatch",
  "flumebase.remote.port",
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

export function bucketsSetting({ settings }: Catalog): number {
  return Number(settings.get(BUCKETS) ?? SETTINGS.get(BUCKETS)?.initial);
}

export function isContinuous({ settings }: Catalog): boolean {
  return settings.get(CONTINUOUS)?.toLowerCase() === "true";
}

export function isContinuitySet({ settings }: Catalog): boolean {
  return settings.has(CONTINUOUS);
}

export function slackSetting({ settings }: Catalog): number | null {
  return settings.has(SLACK_TIME) ? Number(settings.get(SLACK_TIME)) : null;
}

/** Not the slack, which each window has its own of, and which a flow's `--set` alone can replace for all. */
export function flowSettings(catalog: Catalog): Settings {
  return Object.fromEntries([...catalog.settings].filter(([key]) => FLOW_SETTINGS.has(key) && key !== SLACK_TIME));
}
