// Finds the module behind each name that the built runtime exports.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";

const INDEX = "runtime/index.js";
const load = (file) => import(pathToFileURL(resolve("dist", file)));

export async function findHomes() {
  const options = { absWorkingDir: resolve("dist"), bundle: true, packages: "external", platform: "node" };
  const { inputs } = (await build({ ...options, entryPoints: [INDEX], write: false, metafile: true })).metafile;
  const runtime = await load(INDEX);
  const homes = {};
  // A module comes after those that it imports.
  for (const file of Object.keys(inputs)) {
    for (const [name, value] of Object.entries(await load(file))) {
      if (name in runtime && runtime[name] === value) homes[name] ??= file;
    }
  }
  return homes;
}
