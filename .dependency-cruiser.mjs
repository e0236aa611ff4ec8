// The layers of docs/architecture.md. A folder may import only from itself and from those before it in its list.
const LAYERS = {
  "": ["runtime", "templates", "compiler", "server", "shell", "bin"],
  "runtime/": ["core", "formats", "operators", "api", "connectors", "checkpoint", "engine", "node"],
  "compiler/": [
    "language",
    "diagnostics",
    "parse",
    "types",
    "ir",
    "codegen",
    "library",
    "explain",
    "migration",
    "check",
    "optimize",
    "plan",
    "backends",
    "bundle",
    "session",
    "infer",
    "flume-conf",
  ],
};

const forbid = (name, from, to) => ({ name, severity: "error", from, to });

const layerRules = Object.entries(LAYERS).flatMap(([root, folders]) => [
  ...folders
    .slice(0, -1)
    .map((folder, index) =>
      forbid(
        "imports-a-later-layer",
        { path: `^${root}${folder}/` },
        { path: `^${root}(${folders.slice(index + 1).join("|")})/` },
      ),
    ),
  ...(root
    ? [forbid("folder-is-in-no-layer", {}, { path: `^${root}[^/]+/`, pathNot: `^${root}(${folders.join("|")})/` })]
    : []),
]);

export default {
  forbidden: [
    forbid("import-cycle", {}, { circular: true }),
    forbid("unresolved-import", {}, { couldNotResolve: true, path: "^\\." }),
    ...layerRules,
    forbid(
      "connector-imports-another-or-the-registry",
      { path: "^runtime/connectors/([^/]+)/" },
      { path: "^runtime/connectors/", pathNot: "^runtime/connectors/($1|common)/" },
    ),
    forbid(
      "back-end-imports-the-other",
      { path: "^compiler/backends/([^/]+)/" },
      { path: "^compiler/backends/", pathNot: "^compiler/backends/$1/" },
    ),
  ],
  options: {
    // TypeScript 7 has no parser that JavaScript can call. This one keeps the imports of types.
    parser: "swc",
    // The build makes the modules that have a declaration file.
    exclude: { path: "node_modules|\\.d\\.ts$|(grammar|prebuilt|page|binary)\\.js$" },
  },
};
