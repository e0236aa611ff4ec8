// What the owner of a server lets its users' queries do.

import { statSync } from "node:fs";
import type { Permission } from "../../runtime/api/connector.js";
import {
  type FileUse,
  type Folders,
  isOpenTo,
  isWithin,
  realPathOf,
} from "../../runtime/connectors/common/files/confinement.js";
import { alternativesOf, isGlob } from "../../runtime/connectors/common/files/glob.js";
import { describeSink, leavesOf, type SinkSpec, sinkPermissions } from "../../runtime/connectors/sink-spec.js";
import type { SourceSpec } from "../../runtime/connectors/source-spec.js";
import { describeSource, sourcePermissions } from "../../runtime/connectors/source-spec.js";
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
    this.checkAll(describeSource(spec), sourcePermissions(spec), folder);
  }

  checkSink(spec: SinkSpec, folder: string): void {
    for (const leaf of leavesOf(spec)) this.checkAll(describeSink(leaf), sinkPermissions(leaf), folder);
  }

  checkFunctions(): void {
    this.checkFlag(ALLOW_FUNCTIONS, "bring its own functions");
  }

  private checkAll(name: string, permissions: readonly Permission[], folder: string): void {
    if (permissions.length === 0) throw new Error(`${name} declares no permissions, so a server cannot run it`);
    for (const permission of permissions) this.check(permission, folder);
  }

  private check(permission: Permission, folder: string): void {
    switch (permission.kind) {
      case "read":
      case "write":
        this.checkPath(permission.path, permission.kind, folder);
        break;
      case "addFiles":
        this.checkPath(permission.path, "write", folder);
        break;
      case "readGlob":
        for (const root of rootsOf(permission.glob)) this.checkPath(root, "read", folder);
        break;
      case "readRemote":
      case "writeRemote": {
        const use = permission.kind === "readRemote" ? "read" : "write";
        const open = listOf(this.settings, KEYS[use]).filter(isUrl);
        if (open.some((url) => permission.grantedBy.includes(url.replace(/\/+$/, "")))) break;
        throw refusal(`a query may not ${use} ${permission.url}`, KEYS[use]);
      }
      case "variable":
        if (listOf(this.settings, ALLOW_ENV).includes(permission.name)) break;
        throw refusal(`a query may not use the variable ${permission.name}`, ALLOW_ENV);
      case "command":
        this.checkFlag(ALLOW_EXEC, "run commands");
        break;
      case "send":
        this.checkFlag(ALLOW_NETWORK_SINKS, "send rows over the network");
        break;
      // The server's own settings say where ports listen, and its flows have no standard input.
      case "listen":
      case "stdin":
      case "none":
        break;
      default:
        throw new Error(`a server cannot grant ${JSON.stringify(permission satisfies never)}`);
    }
  }

  private checkFlag(key: string, action: string): void {
    if (!flagOf(this.settings, key)) throw refusal(`a query may not ${action}`, key);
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
