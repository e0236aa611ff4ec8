// The checker reads no file. What the files of a script hold is inferred beforehand, and handed to it.

import { Diagnostics } from "../../diagnostics/diagnostic.js";
import type { Select, Statement } from "../../parse/ast.js";
import type { SourceStream } from "../relation.js";
import { type FileReference, type FileRequest, requestOf } from "./file-request.js";

export type InferredFile =
  /** `statement` is a CREATE STREAM, as `rtsqlc infer` prints it. */
  | { readonly statement: string; readonly warnings?: readonly string[] }
  | { readonly problem: string; readonly hint?: string };

/** By the path, as FROM has it. */
export type InferredFiles = Readonly<Record<string, InferredFile>>;

/** What is stored of the files: their statements, without the warnings that have been given. */
export function statementsOf(files: InferredFiles): InferredFiles {
  return Object.fromEntries(
    Object.entries(files).flatMap(([key, file]) => ("statement" in file ? [[key, { statement: file.statement }]] : [])),
  );
}

interface Node {
  readonly kind?: unknown;
}

/** Every object in a parse tree, in the order of the script. */
function nodesIn(root: object): Node[] {
  const nodes = new Set<Node>();
  for (const pending = [root]; pending.length > 0; ) {
    const node = pending.pop() as Node;
    if (nodes.size === nodes.add(node).size) continue;
    for (const part of Object.values(node).reverse()) if (typeof part === "object" && part !== null) pending.push(part);
  }
  return [...nodes];
}

/** Those whose references have no errors, each once. */
export function requestsIn(root: object): FileRequest[] {
  const requests = nodesIn(root)
    .filter(({ kind }) => kind === "file" || kind === "function")
    .flatMap((node) => quietRequestOf(node as FileReference) ?? []);
  return [...new Map(requests.map((request) => [request.key, request])).values()];
}

function quietRequestOf(reference: FileReference): FileRequest | undefined {
  try {
    return requestOf(reference, new Diagnostics(""));
  } catch {
    // It has too many errors, which the checker will report.
    return undefined;
  }
}

/** A name that `taken` does not hold, and then does. */
export function claimName(wanted: string, taken: Set<string>): string {
  let name = wanted;
  for (let count = 2; taken.has(name); count++) name = `${wanted}_${count}`;
  taken.add(name);
  return name;
}

/** The streams that the paths in some statements stand for. */
export class FileStreams {
  /** By the key of each request. A stream whose file has a problem is here as undefined. */
  readonly streams = new Map<string, SourceStream | undefined>();
  /** The names of the streams that the statements declare, and of those that have been inferred. */
  readonly names: Set<string>;
  private starred: ReadonlySet<string> | undefined;

  constructor(
    private readonly files: InferredFiles = {},
    private readonly statements: readonly Statement[] = [],
  ) {
    this.names = new Set(statements.flatMap((each) => (each.kind === "createStream" ? each.name.value : [])));
  }

  inferenceOf({ key }: FileRequest): InferredFile | undefined {
    return Object.hasOwn(this.files, key) ? this.files[key] : undefined;
  }

  /** Whether a `*` may stand for the file's columns. */
  isStarred({ key }: FileRequest): boolean {
    this.starred ??= new Set(
      nodesIn(this.statements)
        .filter((node): node is Select => node.kind === "select")
        .filter(({ items }) => items.some(({ kind }) => kind === "star"))
        .flatMap(({ from, joins }) => requestsIn([from, joins]).map((request) => request.key)),
    );
    return this.starred.has(key);
  }
}
