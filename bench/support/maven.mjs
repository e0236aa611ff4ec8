import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, WORK } from "./folders.mjs";

/** Has Maven fetch what the peer's pom.xml names. */
export function classPath(peer) {
  const output = join(WORK, `${peer}.classpath`);
  const args = ["-q", "-B", "-f", join(ROOT, "test/peers", peer, "pom.xml"), "dependency:build-classpath"];
  const { status, stdout } = spawnSync("mvn", [...args, `-Dmdep.outputFile=${output}`]);
  if (status !== 0) throw new Error(`the comparison with ${peer} needs Java and Maven\n${stdout ?? ""}`);
  return readFileSync(output, "utf8");
}
