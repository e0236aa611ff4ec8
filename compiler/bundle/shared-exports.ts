// Links the part of the runtime that is bundled for each query to the core, which the build has packed.
import { relative } from "node:path";
import type { Plugin } from "esbuild";

/** The exports of each module of the core, by its path without the ending. An export's number is its place among all. */
export type SharedExports = Readonly<Record<string, readonly string[]>>;

/** The function that gives an export by its number. The bundle must be run where it is defined. */
export const SHARED_AT = "sharedAt";

/** Replaces each module of the core by one that only fetches its exports. */
export function sharedExportsPlugin(root: string, shared: SharedExports): Plugin {
  let count = 0;
  const stubs = new Map(
    Object.entries(shared).map(([module, names]) => [
      module,
      names.map((name) => `export const ${name} = /* @__PURE__ */ ${SHARED_AT}(${count++});`).join("\n"),
    ]),
  );
  const paths = [...stubs.keys()].map((module) => module.replaceAll("/", String.raw`[\\/]`));
  return {
    name: "shared exports",
    setup(build): void {
      build.onLoad({ filter: new RegExp(`(?:${paths.join("|")})\\.[jt]s$`) }, ({ path }) => {
        const contents = stubs.get(relative(root, path).replaceAll("\\", "/").slice(0, -".js".length));
        return contents === undefined ? undefined : { contents };
      });
    },
  };
}
