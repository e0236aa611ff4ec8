// The output of commands.

import type { Connector } from "../../api/connector.js";
import { PLAIN_STREAM } from "../../api/connector.js";
import { define, FLAG, optional, TEXT, whole } from "../../api/specs/calls.js";
import { printCall } from "../../api/specs/syntax.js";
import type { ExecSpec } from "./spec.js";
import { shownCommand, splitCommand } from "./spec.js";

const period = whole(0, 2 ** 31 - 1);

function checked(values: Omit<ExecSpec, "kind">): ExecSpec {
  splitCommand(values.command);
  return { kind: "exec", ...values };
}

export const exec: Connector<ExecSpec> = {
  sources: {
    exec: {
      calls: [
        define(
          ["exec"],
          {
            command: TEXT,
            aggregate: optional(FLAG, false),
            restart: optional(FLAG, false),
            period: optional(period, 0),
          },
          "Runs a command. `aggregate` makes all its output one event; `restart` runs it again `period` milliseconds after it ends",
          checked,
        ),
        define(
          ["execStream"],
          { command: TEXT },
          "Runs a command once; each line of its output is an event",
          ({ command }) => checked({ command, aggregate: false, restart: false, period: 0 }),
        ),
        define(
          ["execPeriodic"],
          { command: TEXT, period },
          "Runs a command again and again; each run's output is an event",
          (values) => checked({ ...values, aggregate: true, restart: true }),
        ),
      ],
      describe: ({ command, aggregate, restart, period }) =>
        printCall("exec", shownCommand(command), aggregate, restart, period),
      redact: (spec) => ({ ...spec, command: shownCommand(spec.command) }),
      capabilities: () => PLAIN_STREAM,
      permissions: ({ command }) => [{ kind: "command", command, program: splitCommand(command)[0] }],
      open: async (spec, { onCommand }) => (await import("./source.js")).openExec(spec, onCommand),
    },
  },
  sinks: {},
};
