import type { Options } from "yargs";
import { causeOf, UsageError } from "../runtime/core/errors.js";
import type { Settings } from "../runtime/core/settings.js";
import { parseAssignment } from "../runtime/node/options.js";
import * as keys from "../server/config/settings.js";
import { flagFor } from "../server/environment/policy.js";
import { parseOptions } from "./command-line.js";

const ACTIONS = {
  shell: "Starts the shell. With a pipe or a file as standard input, it runs that script.",
  server: "Runs a server in the foreground.",
  start: "Starts a server in the background.",
  stop: "Stops that server, which first restores the Flume nodes that it has tapped.",
} as const;
type Action = keyof typeof ACTIONS;

const USAGE = `FlumeBase's shell and server, on rtsqlc.

${Object.entries(ACTIONS)
  .map(([action, help]) => `  flumebase ${action.padEnd(8)}${help}`)
  .join("\n")}

Each has its own --help.`;

const tlsFlags = (prefix: string): Record<string, string> =>
  Object.fromEntries(["cert", "key", "ca"].map((part) => [`tls-${part}`, `${prefix}.${part}`]));
const LISTS = [keys.ALLOW_READ, keys.ALLOW_WRITE, keys.ALLOW_ENV];
const PERMISSIONS = [...LISTS, keys.ALLOW_EXEC, keys.ALLOW_FUNCTIONS, keys.ALLOW_NETWORK_SINKS];
const SERVER_FLAGS = {
  port: keys.REMOTE_PORT,
  bind: keys.SERVER_BIND,
  state: keys.STATE_FOLDER,
  http: keys.SERVER_HTTP,
  ...Object.fromEntries(PERMISSIONS.map((key) => [flagFor(key), key])),
  "token-file": keys.TOKEN_FILE,
  ...tlsFlags(keys.SERVER_TLS),
};

/** Each flag stands for a setting. */
const FLAGS: Readonly<Record<Action, Readonly<Record<string, string>>>> = {
  shell: {
    connect: keys.AUTOCONNECT,
    "token-file": keys.TOKEN_FILE,
    tls: keys.CLIENT_TLS,
    ...tlsFlags(keys.CLIENT_TLS),
  },
  server: SERVER_FLAGS,
  start: SERVER_FLAGS,
  stop: { port: keys.REMOTE_PORT },
};

const COMMON: Record<string, Options> = {
  config: { type: "string", requiresArg: true, describe: "The settings file, in place of etc/flumebase-site.xml" },
  set: { type: "string", array: true, requiresArg: true, describe: "KEY=VALUE, over what that file says" },
  // FlumeBase's guide has it. The log is always whole.
  debug: { type: "boolean", hidden: true },
};

export interface FlumebaseInvocation {
  readonly action: Action;
  readonly config: string | undefined;
  readonly overrides: Settings;
  readonly warnings: readonly string[];
}

function optionFor(key: string): Options {
  const { help = "", expected } = keys.ALL_SETTINGS.get(key) ?? {};
  const describe = help.replaceAll("`", "");
  return expected === "true or false"
    ? { type: "boolean", describe }
    : { type: "string", requiresArg: true, array: LISTS.includes(key), describe };
}

export function parseFlumebaseArguments([first = "", ...rest]: readonly string[]): FlumebaseInvocation {
  if (!Object.hasOwn(ACTIONS, first)) {
    if (first.startsWith("-") || first === "help") parseOptions([first === "help" ? "--help" : first], USAGE, {});
    throw new UsageError(`say what to do: ${Object.keys(ACTIONS).join(", ")}`);
  }
  const action = first as Action;
  const flags = Object.entries(FLAGS[action]);
  const options = { ...Object.fromEntries(flags.map(([flag, key]) => [flag, optionFor(key)])), ...COMMON };
  const args = rest.map((arg) => (arg === "-debug" ? "--debug" : arg));
  const values = parseOptions(args, `${ACTIONS[action]}\n\n  flumebase ${action} [options]`, options);
  const [stray] = values._ as string[];
  if (stray !== undefined)
    throw new UsageError(
      `unexpected argument ${stray}${action === "shell" ? `; to run a script, use < ${stray}` : ""}`,
    );
  const overrides = [
    ...((values.set ?? []) as string[]).map(parseAssignment),
    ...flags.flatMap(([flag, key]) => (values[flag] === undefined ? [] : [[key, String(values[flag])] as const])),
  ];
  try {
    const warnings = overrides.flatMap(([key, value]) => keys.checkSetting(key, value) ?? []);
    return { action, config: values.config as string | undefined, overrides: Object.fromEntries(overrides), warnings };
  } catch (error) {
    throw new UsageError(causeOf(error));
  }
}
