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

export const PORT_MIN = "flumebase.flume.collector.port.min";
export const PORT_MAX = "flumebase.flume.collector.port.max";

/** The settings that a running flow reads, and that its `--set` can therefore change. */
export const FLOW_SETTINGS: ReadonlyMap<string, SettingDefinition> = new Map([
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
