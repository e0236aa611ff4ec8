// What the owner of a server lets its users' queries do.

import { statSync } from "node:fs";
import { dirname } from "node:path";
import {
  type FileUse,
  type Folders,
  isOpenTo,
  isWithin,
  realPathOf,
} from "../../runtime/connectors/common/files/confinement.js";
import { alternativesOf, isGlob } from "../../runtime/connectors/common/files/glob.js";
import { secretsOf } from "../../runtime/connectors/kafka/spec.js";
import { isLocal, leavesOf, type SinkSpec, type SinkTls } from "../../runtime/connectors/sink-spec.js";
import { pathsOf, type SourceSpec, type SourceSpecOf } from "../../runtime/connectors/source-spec.js";
import { oldDirOf } from "../../runtime/connectors/tail/archives.js";
import { UsageError } from "../../runtime/core/errors.js";
import type { Settings } from "../../runtime/core/settings.js";
import {
  ALLOW_ENV,
  ALLOW_EXEC,
  ALLOW_FUNCTIONS,
  ALLOW_NETWORK_SINKS,
  ALLOW_READ,
  ALLOW_WRITE,
  flagOf,
  listOf,
} from "../config/settings.js";

const KEYS: Readonly<Record<FileUse, string>> = { read: ALLOW_READ, write: ALLOW_WRITE };
const isUrl = (folder: string): boolean => /^\w+:\/\//.test(folder);

export function flagFor(key: string): string {
  return key.replace("flumebase.", "").replaceAll(".", "-");
}

function refusal(problem: string, key: string): Error {
  return new Error(`${problem}; the server's owner can allow it with --${flagFor(key)}, or ${key}`);
}

export class Policy {
  readonly folders: Folders;

  /** `secrets` are the server's own files and folders. */
  constructor(
    private readonly settings: Settings,
    secrets: readonly string[],
  ) {
    const foldersOf = (key: string): string[] =>
      listOf(settings, key)
        .filter((folder) => !isUrl(folder))
        .map((folder) => {
          const exists = statSync(folder, { throwIfNoEntry: false })?.isDirectory();
          if (!exists) throw new UsageError(`${key}: there is no folder ${folder}`);
          return realPathOf(folder);
        });
    // A process's environment and open files can be read in /proc.
    const closed = [...secrets, "/proc"].map((path) => realPathOf(path));
    this.folders = { read: foldersOf(ALLOW_READ), write: foldersOf(ALLOW_WRITE), closed };
  }

  /** Relative paths are in `folder`. The flow checks each file again when it opens it. */
  checkSource(spec: SourceSpec, folder: string): void {
    if (spec.kind === "exec" && !flagOf(this.settings, ALLOW_EXEC))
      throw refusal("a query may not run commands", ALLOW_EXEC);
    if (spec.kind === "hdfs") this.checkHdfs(spec);
    if (spec.kind === "kafka") this.checkKafka(spec, folder);
    const paths = spec.kind === "tailDir" ? [spec.folder] : pathsOf(spec);
    if ("olddir" in spec && spec.olddir !== undefined) {
      for (const path of paths)
        this.checkPath(oldDirOf(spec.kind === "tailDir" ? path : dirname(path), spec.olddir), "read", folder);
    }
    for (const path of paths.flatMap((each) => (spec.kind === "file" && isGlob(each) ? rootsOf(each) : each))) {
      this.checkPath(path, "read", folder);
    }
  }

  checkSink(spec: SinkSpec, folder: string): void {
    for (const leaf of leavesOf(spec)) {
      if (leaf.kind === "file") this.checkPath(leaf.path, "write", folder);
      if (isLocal(leaf)) continue;
      if (!flagOf(this.settings, ALLOW_NETWORK_SINKS))
        throw refusal("a query may not send rows over the network", ALLOW_NETWORK_SINKS);
      const variables =
        leaf.kind === "kafka" ? secretsOf(leaf) : "authEnv" in leaf && leaf.authEnv ? [leaf.authEnv] : [];
      this.checkSecrets(variables, leaf as SinkTls, folder);
    }
  }

  checkFunctions(): void {
    if (!flagOf(this.settings, ALLOW_FUNCTIONS))
      throw refusal("a query may not bring its own functions", ALLOW_FUNCTIONS);
  }

  private checkSecrets(variables: readonly string[], { ca, cert, key }: SinkTls, folder: string): void {
    for (const variable of variables) {
      if (!listOf(this.settings, ALLOW_ENV).includes(variable))
        throw refusal(`a query may not use the variable ${variable}`, ALLOW_ENV);
    }
    for (const path of [ca, cert, key]) if (path !== undefined) this.checkPath(path, "read", folder);
  }

  private checkKafka(spec: SourceSpecOf<"kafka">, folder: string): void {
    const open = listOf(this.settings, ALLOW_READ).map((url) => url.replace(/\/+$/, ""));
    for (const broker of spec.brokers.split(",")) {
      const url = `kafka://${broker}/${spec.topic}`;
      if (!open.includes(url) && !open.includes(`kafka://${broker}`))
        throw refusal(`a query may not read ${url}`, ALLOW_READ);
    }
    if (spec.registry !== undefined && !open.includes(spec.registry))
      throw refusal(`a query may not read ${spec.registry}`, ALLOW_READ);
    this.checkSecrets(secretsOf(spec).concat(spec.registryAuthEnv ?? []), spec, folder);
  }

  private checkPath(path: string, use: FileUse, folder: string): void {
    const real = realPathOf(path, folder);
    if (isOpenTo(real, use, this.folders)) return;
    const open = this.folders[use];
    if (open.some((each) => isWithin(real, each)))
      throw new Error(`${path} is the server's own, and no query may ${use} it`);
    const problem = open.length === 0 ? `a query may not ${use} files` : `a query may ${use} only ${open.join(", ")}`;
    throw refusal(`${problem}, and so cannot ${use} ${path}`, KEYS[use]);
  }

  private checkHdfs({ scheme, authority, file }: SourceSpecOf<"hdfs">): void {
    const url = `${scheme}://${authority}${file}`;
    const climbs = alternativesOf(file).some((path) => path.split("/").includes(".."));
    const folders = listOf(this.settings, ALLOW_READ).filter(isUrl);
    if (climbs || !folders.some((folder) => `${url}/`.startsWith(`${folder.replace(/\/+$/, "")}/`)))
      throw refusal(`a query may not read ${url}`, ALLOW_READ);
  }
}

/** The folders in which a glob begins to search. */
function rootsOf(glob: string): string[] {
  return alternativesOf(glob).map((alternative) => {
    const steps = alternative.split("/");
    const first = steps.findIndex(isGlob);
    if (first < 0) return alternative;
    if (steps.slice(first).includes(".."))
      throw new Error(`on a server, .. cannot follow a wildcard, as it does in ${glob}`);
    return [...steps.slice(0, first), "."].join("/");
  });
}
