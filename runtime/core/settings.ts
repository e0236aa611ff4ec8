export interface SettingDefinition {
  readonly initial: string;
  readonly expected: string;
  readonly help: string;
  accepts(value: string): boolean;
}

export function parsePort(value: string | number | boolean): number | undefined {
  return /^\d{1,5}$/.test(String(value)) && Number(value) <= 65535 ? Number(value) : undefined;
}

export function portSetting(initial: string, help: string): SettingDefinition {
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

export function flagSetting(initial: boolean, help: string): SettingDefinition {
  return {
    initial: String(initial),
    help,
    expected: "true or false",
    accepts: (value) => /^(?:true|false)$/i.test(value),
  };
}

export function hostSetting(initial: string, help: string): SettingDefinition {
  return { initial, help, expected: "a host's name or address", accepts: (value) => /^[\w.:%-]+$/.test(value) };
}

export const DEFAULT_SLACK = 200;
export const SLACK_TIME = "flumebase.slack.time";
export const IDLE_TIME = "flumebase.idle.time";
export const STALL_TIME = "flumebase.stall.time";
export const SAVE_TIME = "flumebase.save.time";
export const THREADS = "flumebase.threads";
const EMBEDDED_MASTER = "embedded.flume.master";
export const MASTER_HOST = "flumebase.flume.master.host";
export const MASTER_PORT = "flumebase.flume.master.port";
export const HEARTBEAT_PORT = "flume.master.heartbeat.port";
export const COLLECTOR_HOST = "flumebase.flume.collector.host";
export const NAMENODE_HTTP = "dfs.namenode.http-address";
export const PORT_MIN = "flumebase.flume.collector.port.min";
export const PORT_MAX = "flumebase.flume.collector.port.max";

/** The settings that a running flow reads, and that its `--set` can therefore change. */
export const FLOW_SETTINGS: ReadonlyMap<string, SettingDefinition> = new Map([
  [
    SLACK_TIME,
    millisSetting(
      DEFAULT_SLACK,
      "How far out of order events may be, in milliseconds; unless this is set, the flow works it out",
    ),
  ],
  [IDLE_TIME, millisSetting(10_000, "How long a live source is quiet before its time moves on, in milliseconds")],
  [
    SAVE_TIME,
    millisSetting(1000, "How often a flow with `--state` saves, in milliseconds; 0 is after each piece that it reads"),
  ],
  [
    THREADS,
    {
      initial: "auto",
      help: "How many threads read a large file; by default as many as there are cores, up to 4",
      expected: "auto, or a number from 1 to 99",
      accepts: (value) => /^(?:auto|[1-9]\d?)$/.test(value),
    },
  ],
  [PORT_MIN, portSetting("45000", "The first port that `FROM NODE` tries")],
  [PORT_MAX, portSetting("46000", "The last port that `FROM NODE` tries")],
  [
    STALL_TIME,
    {
      ...millisSetting(
        30_000,
        "How long a sender may take over one frame, or a sink or HDFS over an answer, in milliseconds",
      ),
      expected: "a whole number of milliseconds, from 1 to 999999999",
      accepts: (value) => /^[1-9]\d{0,8}$/.test(value),
    },
  ],
  [
    EMBEDDED_MASTER,
    flagSetting(true, "If false, the flow works with the Flume 0.9 master named below; if true, with none"),
  ],
  [MASTER_HOST, hostSetting("localhost", "Where that master is")],
  [MASTER_PORT, portSetting("35873", "Its port for commands")],
  [HEARTBEAT_PORT, portSetting("35872", "Its port for heartbeats and acknowledgements")],
  [COLLECTOR_HOST, hostSetting("auto", "The name by which a tapped node reaches this flow")],
  [
    NAMENODE_HTTP,
    {
      initial: "auto",
      help: "The `HOST:PORT` of WebHDFS, for `hdfs://` paths",
      expected: "HOST:PORT",
      accepts: (value) => value === "auto" || (/^[\w.:[\]-]+:\d+$/.test(value) && URL.canParse(`http://${value}`)),
    },
  ],
]);

export type Settings = Readonly<Record<string, string>>;

export function textSetting(settings: Settings, key: string): string {
  return settings[key] ?? (FLOW_SETTINGS.get(key) as SettingDefinition).initial;
}

export function numberSetting(settings: Settings, key: string): number {
  return Number(textSetting(settings, key));
}

export function hasMaster(settings: Settings): boolean {
  return textSetting(settings, EMBEDDED_MASTER).toLowerCase() === "false";
}

/** Splits at the first `=`. */
export function splitAssignment(text: string): readonly [key: string, value: string] | undefined {
  const equals = text.indexOf("=");
  return equals < 1 ? undefined : [text.slice(0, equals).trim(), text.slice(equals + 1).trim()];
}
