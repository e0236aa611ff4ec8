// The keys of flumebase-site.xml that are about the shell and the server. Those about queries are the compiler's.
import { SETTINGS } from "../../compiler/check/settings.js";
import { nearest } from "../../compiler/diagnostics/suggest.js";
import {
  flagSetting,
  hostSetting,
  portSetting,
  type SettingDefinition,
  type Settings,
} from "../../runtime/core/settings.js";

export const AUTOCONNECT = "flumebase.autoconnect";
export const AUTOWATCH = "flumebase.flow.autowatch";
export const REMOTE_PORT = "flumebase.remote.port";
export const CONSOLE_PORT = "flumebase.console.port";
export const TOKEN_FILE = "flumebase.token.file";
export const CLIENT_TLS = "flumebase.client.tls";
export const SERVER_BIND = "flumebase.server.bind";
export const SERVER_TLS = "flumebase.server.tls";
export const STATE_FOLDER = "flumebase.server.state";
export const SERVER_HTTP = "flumebase.server.http";
export const ALLOW_READ = "flumebase.allow.read";
export const ALLOW_WRITE = "flumebase.allow.write";
export const ALLOW_EXEC = "flumebase.allow.exec";
export const ALLOW_FUNCTIONS = "flumebase.allow.functions";
export const ALLOW_NETWORK_SINKS = "flumebase.allow.network.sinks";
export const ALLOW_ENV = "flumebase.allow.env";
export const COLLECTOR_BIND = "flumebase.collector.bind";
export const COLLECTOR_ALLOW = "flumebase.collector.allow";
export const COLLECTOR_TLS = "flumebase.collector.tls";
export const MAX_FLOWS = "flumebase.max.flows";
export const SPOOL_SIZE = "flumebase.spool.size";

/** Options of a submitted query that are no settings. */
export const SUBMITTER_SESSION = "flumebase.query.submitter.session.id";
export const FIRST_LINE = "flumebase.query.line";

export const TOKEN_VARIABLE = "FLUMEBASE_TOKEN";

/** FlumeBase read these, and nothing here needs them. */
const OBSOLETE = ["flumebase.aggregation.max.prior.interval", "flumebase.client.select.target", "flumebase.conf.dir"];

function anyText(help: string, initial: string = ""): SettingDefinition {
  return { initial, help, expected: "text", accepts: () => true };
}

function countSetting(initial: number, help: string): SettingDefinition {
  const accepts = (value: string): boolean => /^[1-9]\d{0,6}$/.test(value);
  return { initial: String(initial), help, expected: "a whole number from 1 to 9999999", accepts };
}

const ENVIRONMENT_SETTINGS: ReadonlyMap<string, SettingDefinition> = new Map([
  [AUTOCONNECT, anyText("Where the shell connects at its start: `local`, `none`, `HOST` or `HOST:PORT`", "local")],
  [AUTOWATCH, flagSetting(true, "Whether the shell watches each flow that it starts")],
  [REMOTE_PORT, portSetting("9292", "The server's port")],
  [
    CONSOLE_PORT,
    portSetting("9293", "The first port at which the shell offers to be called back by FlumeBase's own server"),
  ],
  [TOKEN_FILE, anyText("A file that holds the token, which the server demands and the shell sends")],
  [CLIENT_TLS, flagSetting(false, "Whether the shell uses TLS even where no other setting implies it")],
  [`${CLIENT_TLS}.ca`, anyText("The authorities that the shell trusts, if not the usual ones")],
  [`${CLIENT_TLS}.cert`, anyText("The shell's own certificate: PEM or PKCS #12")],
  [`${CLIENT_TLS}.key`, anyText("Its key, if that is not in the same file")],
  [SERVER_BIND, hostSetting("127.0.0.1", "The address on which the server listens for clients")],
  [`${SERVER_TLS}.cert`, anyText("The server's certificate: PEM or PKCS #12. With it, the server takes only TLS")],
  [`${SERVER_TLS}.key`, anyText("Its key, if that is not in the same file")],
  [`${SERVER_TLS}.ca`, anyText("The authorities whose client certificates the server accepts")],
  [STATE_FOLDER, anyText("The folder in which streams and flows outlive the server")],
  [SERVER_HTTP, anyText("The `PORT` or `HOST:PORT` of the list of flows, their live views and metrics")],
  [
    ALLOW_READ,
    anyText(
      "The folders that queries may read, with commas between; also `hdfs://` and `s3://` ones, `postgres://` databases, `kafka://` topics and schema registries",
    ),
  ],
  [ALLOW_WRITE, anyText("The folders that queries may write; also `s3://` ones")],
  [ALLOW_EXEC, flagSetting(false, "Whether queries may run commands")],
  [ALLOW_FUNCTIONS, flagSetting(false, "Whether queries may use CREATE FUNCTION")],
  [ALLOW_NETWORK_SINKS, flagSetting(false, "Whether queries may send rows over the network")],
  [ALLOW_ENV, anyText("The environment variables that a sink's `authEnv`, or a login to Kafka, may use")],
  [COLLECTOR_BIND, hostSetting("127.0.0.1", "The address of the ports that take events")],
  [COLLECTOR_ALLOW, anyText("The addresses and networks that may send to them")],
  [`${COLLECTOR_TLS}.cert`, anyText("Their certificate, with which they take only TLS")],
  [`${COLLECTOR_TLS}.key`, anyText("Its key, if that is not in the same file")],
  [`${COLLECTOR_TLS}.ca`, anyText("The authorities whose certificates senders must have")],
  [MAX_FLOWS, countSetting(100, "How many flows may run at once")],
  [SPOOL_SIZE, countSetting(1024, "How many MiB of a port's or a named flow's events may wait for the slowest reader")],
]);

export const ALL_SETTINGS: ReadonlyMap<string, SettingDefinition> = new Map([...SETTINGS, ...ENVIRONMENT_SETTINGS]);

export function settingOf(settings: Settings, key: string): string {
  return settings[key] ?? (ALL_SETTINGS.get(key) as SettingDefinition).initial;
}

export function flagOf(settings: Settings, key: string): boolean {
  return settingOf(settings, key).toLowerCase() === "true";
}

export function listOf(settings: Settings, key: string): string[] {
  return settingOf(settings, key)
    .split(/[,\n]/)
    .map((item) => item.trim())
    .filter(Boolean);
}

/** `prefix` has `.cert`, `.key` and `.ca` under it. */
export function tlsFilesOf(settings: Settings, prefix: string): Record<"cert" | "key" | "ca", string | undefined> {
  const [cert, key, ca] = ["cert", "key", "ca"].map((part) => settings[`${prefix}.${part}`] || undefined);
  return { cert, key, ca };
}

/** Throws for a bad value. Gives a warning for a key that looks like ours and is not. */
export function checkSetting(key: string, value: string): string | undefined {
  const definition = ALL_SETTINGS.get(key);
  if (definition?.accepts(value) === false) throw new Error(`${key} must be ${definition.expected}, not '${value}'`);
  if (definition !== undefined || OBSOLETE.includes(key)) return undefined;
  const near = nearest(key, ALL_SETTINGS.keys());
  const isOurs = key.startsWith("flumebase.") || (near !== undefined && !/^(?:flume|fs|dfs)\./.test(key));
  return isOurs
    ? `the setting ${key} is unknown, and has no effect${near ? `; did you mean ${near}?` : ""}`
    : undefined;
}
