// Restores what release 0.1.0 saved, where the same script now has other types. compiler/migration/ lists the changes.

import type { RowChange } from "../core/values/change.js";
import { changed } from "../core/values/change.js";
import type { Key } from "../core/values/keys.js";
import { keyPart } from "../core/values/keys.js";
import type { Value } from "../core/values/type.js";
import { isSameFingerprint } from "./fingerprint.js";
import type { FlowSchema } from "./running-flow.js";
import type { SavedFlow } from "./saved-flow.js";
import type { ColumnUpgrade, PartUpgrade } from "./upgrade-plan.js";

type Saved = Readonly<Record<string, unknown>>;

/** A save of this release, or of another script, is given back as it is. */
export function upgraded(saved: SavedFlow, { upgrade, meaning, outputs }: FlowSchema): SavedFlow {
  if (saved.language !== undefined || upgrade === undefined) return saved;
  if (!isSameFingerprint(saved.meaning, upgrade.meaning)) return saved;
  const isRetyped = (role: string): boolean =>
    outputs.some(
      ({ name, filesByPath }, index) =>
        upgrade.outputs[index]?.retyped && (filesByPath || role.replace(/ \d+$/, "") === name),
    );
  const outboxes = Object.entries(saved.outboxes).map(([key, outbox]) => {
    const changes = upgrade.outputs[Number.parseInt(key, 10)]?.changes;
    return [key, { ...outbox, files: outbox.files.map((file) => ({ ...file, changes })) }];
  });
  return {
    ...saved,
    outboxes: Object.fromEntries(outboxes),
    meaning,
    steps: saved.steps.map((step, index) => (upgrade.steps[index] ?? []).reduce<Saved>(withPart, step)),
    // An Avro file's header gives the types of all its rows, so the file cannot go on.
    files: saved.files.map((file) =>
      file.format === "avro" && isRetyped(file.role)
        ? { ...file, format: "avro with the column types of release 0.1.0" }
        : file,
    ),
  };
}

function withPart(step: Saved, part: PartUpgrade): Saved {
  const [outer, inner] = part.path;
  const renewed = (old: unknown): unknown =>
    "columns" in part
      ? withColumns(old as Saved, part.columns)
      : (old as readonly Key[]).map((key) => changedKey(key, part.keys, part.joined));
  const parent = step[outer] as Saved;
  return { ...step, [outer]: inner === undefined ? renewed(parent) : { ...parent, [inner]: renewed(parent[inner]) } };
}

/** A column that no later step reads was not saved. */
function withColumns(saved: Saved, columns: readonly ColumnUpgrade[]): Saved {
  const renewed = columns.flatMap(({ was, now, change, zeros }) => {
    if (!Object.hasOwn(saved, was)) return [];
    const convert = (values: readonly Value[]): readonly Value[] =>
      values.map((value) => (zeros ? 0 : change === undefined ? value : (changed(value, change) ?? null)));
    const old = saved[was] as Value[] | { readonly values: Value[] };
    return [[now, Array.isArray(old) ? convert(old) : { ...old, values: convert(old.values) }]];
  });
  return { ...saved, ...Object.fromEntries(renewed) };
}

/** Text that is no number stays as it is, and so still equals no number. */
function changedKey(key: Key, changes: RowChange, joined: boolean): Value {
  if (key === null) return null;
  const parts = (joined ? partsOfKey(key as string) : [key]).map((part, index) => {
    const change = changes[index];
    return (change && changed(part, change)) ?? part;
  });
  return joined ? parts.map(keyPart).join("") : (parts[0] as Value);
}

/** The reverse of `keyPart`, for a run of parts. */
function partsOfKey(key: string): Value[] {
  const token = /\[|\]|(\d+):|(-?\d+)n|([^,]*),/y;
  const open: Value[][] = [[]];
  for (let match = token.exec(key); match !== null; match = token.exec(key)) {
    const [mark, length, digits, word] = match;
    const items = open.at(-1) as Value[];
    if (mark === "[") open.push([]);
    else if (mark === "]") open.at(-2)?.push(open.pop() as Value[]);
    else if (digits !== undefined) items.push(BigInt(digits));
    else if (word !== undefined) items.push(/^(?:null|true|false)$/.test(word) ? JSON.parse(word) : Number(word));
    else {
      items.push(key.slice(token.lastIndex, token.lastIndex + Number(length)));
      token.lastIndex += Number(length);
    }
  }
  return open[0] as Value[];
}
