// Generates the parser, then compiles the package into dist/.
import { spawnSync } from "node:child_process";
import { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import peggy from "peggy";

const grammar = "compiler/parse/grammar.peggy";
const parser = "compiler/parse/grammar.js";

writeFileSync(
  parser,
  peggy.generate(readFileSync(grammar, "utf8"), { grammarSource: grammar, output: "source", format: "es" }),
);
rmSync("dist", { recursive: true, force: true });
const { status } = spawnSync("tsc", { stdio: "inherit", shell: true });
if (status !== 0) process.exit(1);
copyFileSync(parser, `dist/${parser}`);
chmodSync("dist/bin/rtsqlc.js", 0o755);
