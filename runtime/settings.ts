import { parsePort } from "./spec-syntax.js";

export interface SettingDefinition {
  readonly initial: string;
  readonly expected: string;
  readonly help: string;
  accepts(value: string): boolean;
}

function portSetting(initial: string, help: string): SettingDefinition {
  return { initial, help, expected: "a port number", accepts: (value) => parsePort(value) !== undefined };
}

function millisSetting(initial: number, help: string): SettingDefinition {
  return {
    initial: String(initial),
    help,
    expected: "a whole number of milliseconds",
    accepts: (value) => /^\d{1,15}$/.test(value),
  };
}

export const DEFAULT_SLACK = 200;
export const SLACK_TIME = "flumebase.slack.time";
export const IDLE_TIME = "flumebase.idle.time";
export const PORT_MIN = "flumebase.flume.collector.port.min";
export const PORT_MAX = "flumebase.flume.collector.port.max";

/** The settings that a running flow reads, and that its `--set` can therefore change. */
export const FLOW_SETTINGS: ReadonlyMap<string, SettingDefinition> = new Map([
  [
    SLACK_TIME,
    millisSetting(
      DEFAULT_SLACK,
      "How far out of order events may be, in milliseconds; a file's is measured unless this is set",
    ),
  ],
  [IDLE_TIME, millisSetting(10_000, "How long a live source is quiet before its time moves on, in milliseconds")],
  [PORT_MIN, portSetting("45000", "The first port that `FROM NODE` tries")],
  [PORT_MAX, portSetting("46000", "The last port that `FROM NODE` tries")],
]);

export type Settings = Readonly<Record<string, string>>;

export function numberSetting(settings: Settings, key: string): number {
  return Number(settings[key] ?? FLOW_SETTINGS.get(key)?.initial);
}

/** Splits at the first `=`. */
export function splitAssignment(text: string): readonly [key: string, value: string] | undefined {
  const equals = text.indexOf("=");
  return equals < 1 ? undefined : [text.slice(0, equals).trim(), text.slice(equals + 1).trim()];
}
