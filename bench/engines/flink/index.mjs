import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { inBench, ROOT, WORK } from "../../support/folders.mjs";
import { classPath } from "../../support/maven.mjs";
import { scriptFor } from "../../support/scripts.mjs";

/** The collector that spends the least CPU time, and a heap that grows only as it must. */
const JVM = ["-XX:+UseSerialGC", "-Xms192m", "-Xmn96m", "-Xmx4g"];
const SOURCES = [
  join(ROOT, "test/peers/flink/RunSql.java"),
  inBench("engines/flink/AccessFields.java"),
  inBench("engines/flink/SideTable.java"),
];

let built;
/** The command that runs scripts. It is compiled beforehand, so that javac is not measured. */
export function runner() {
  if (built === undefined) {
    const [jars, classes] = [classPath("flink"), join(WORK, "classes")];
    execFileSync("javac", ["-proc:none", "-cp", jars, "-d", classes, ...SOURCES], { stdio: "inherit" });
    built = ["java", ...JVM, "-cp", classes + delimiter + jars, "RunSql"];
  }
  return built;
}

export function writeScript(task, output) {
  const { definitions, select } = scriptFor("flink", task);
  const settings = readFileSync(inBench("engines/flink/settings.sql"), "utf8");
  const sink = `'connector' = 'filesystem', 'path' = '${output}', 'format' = 'csv', 'csv.disable-quote-character' = 'true'`;
  writeFileSync(`${output}.sql`, `${settings}${definitions}CREATE TABLE results WITH (${sink}) AS\n${select};\n`);
  return `${output}.sql`;
}

export const flink = {
  title: "Flink",
  takes: () => true,
  prepare: (task, output) => ({ command: [...runner(), writeScript(task, output)] }),
  version: () => /<flink.version>(.*)</.exec(readFileSync(join(ROOT, "test/peers/flink/pom.xml"), "utf8"))[1],
};
