import { chmodSync, cpSync, existsSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { BUILT_IN } from "../compiler/check/expressions/function-call.js";
import { translate } from "../compiler/index.js";
import { COMMON_PROPERTIES, FORMATS } from "../compiler/library/formats/index.js";
import { sinkDefinitions } from "../runtime/connectors/sink-spec.js";
import { sourceDefinitions } from "../runtime/connectors/source-spec.js";
import { FLOW_METRICS } from "../runtime/engine/metrics/metrics.js";
import { ALL_SETTINGS } from "../server/config/settings.js";
import { SERVER_METRICS } from "../server/web.js";
import { ROOT, read, scratch } from "./support/folders.js";
import { CLI, execute, FLUMEBASE } from "./support/programs.js";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const blocks = (page, language) =>
  [...read(ROOT, page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, "gms"))].map((match) => match[1]);

/** Runs the commands of a transcript beside a copy of the examples, and gives the transcript that results. */
async function replay(transcript) {
  const cwd = scratch({ "bin/rtsqlc": `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n` });
  chmodSync(join(cwd, "bin/rtsqlc"), 0o755);
  symlinkSync(FLUMEBASE, join(cwd, "bin/flumebase"));
  cpSync(join(ROOT, "examples"), join(cwd, "examples"), { recursive: true });
  const env = {
    ...process.env,
    FLUMEBASE_CONF_DIR: cwd,
    PATH: [join(cwd, "bin"), dirname(process.execPath), process.env.PATH].join(":"),
  };
  let result = "";
  for (const [line, command] of transcript.matchAll(/^\$ (.*)\n/gm)) {
    result += line + (await execute("sh", ["-c", `exec 2>&1; ${command}`], { cwd, env })).stdout;
  }
  return result;
}

test.each(PAGES)("the examples and links of %s hold", async (page) => {
  for (const transcript of blocks(page, "console")) {
    const actual = await replay(transcript);
    if (process.env.UPDATE_DOCS)
      writeFileSync(
        join(ROOT, page),
        read(ROOT, page).replace(transcript, () => actual),
      );
    else expect(actual).toBe(transcript);
  }
  for (const script of blocks(page, "sql")) expect(translate(script).warnings).toEqual([]);
  for (const program of blocks(page, "js")) {
    const cwd = scratch({ "example.mjs": program }, join(ROOT, ".cache"));
    expect((await execute(process.execPath, ["example.mjs"], { cwd })).stderr).toBe("");
    expect(existsSync(join(cwd, "flow.js"))).toBe(true);
  }
  for (const [, target] of read(ROOT, page).matchAll(/\]\((?!https:|#)([^)#]+)/g)) {
    expect(existsSync(join(ROOT, dirname(page), target)), target).toBe(true);
  }
});

test("the README's query is its example", () => {
  const [, path] = /rtsqlc (examples\/\S+)/.exec(read(ROOT, "README.md"));
  expect(read(ROOT, path)).toContain(blocks("README.md", "sql")[0]);
});

test("every example compiles with no warning", () => {
  const scripts = readdirSync(join(ROOT, "examples"), { recursive: true }).filter((name) => name.endsWith(".sql"));
  expect(scripts.length).toBeGreaterThan(3);
  for (const name of scripts) expect(translate(read(ROOT, "examples", name)).warnings, name).toEqual([]);
});

test("the reference pages say what the definitions do", () => {
  const quoted = (text) => `\`${text}\``;
  const row = (...cells) => `| ${cells.join(" | ")} |`;
  const specRow = ({ names, parameters, help }) => row(names.map((name) => quoted(name + parameters)).join(", "), help);
  const properties = Object.assign({}, COMMON_PROPERTIES, ...[...FORMATS.values()].map((format) => format.properties));
  const rows = [
    ...[...BUILT_IN.values()].map(({ name, help, aliasOf }) => (aliasOf ? quoted(name) : row(quoted(name), help))),
    ...[...sourceDefinitions(), ...sinkDefinitions()].map(specRow),
    ...Object.entries(properties).map(([key, help]) => row(quoted(key), help)),
    ...[...ALL_SETTINGS].map(([key, { initial, help }]) => row(quoted(key), initial && quoted(initial), help)),
    ...[...FLOW_METRICS, ...SERVER_METRICS].map(({ name, help }) => row(quoted(name), help)),
  ];
  const manual = PAGES.map((page) => read(ROOT, page)).join("\n");
  expect(rows.filter((line) => !manual.includes(line))).toEqual([]);
});
