// JSON's objects as STRUCT and MAP columns.

import { OPEN_ARRAY, OPEN_OBJECT } from "../../runtime/formats/json/scan.js";
import { MAX_COLUMNS, MAX_LIST_DEPTH } from "../language/limits.js";
import { MAX_KEY_DOTS } from "../library/formats/json.js";
import { type ColumnSample, type Columns, chooseColumns } from "./columns.js";
import { type DraftColumn, type DraftOptions, isUsableName, structType } from "./draft.js";
import { begins, itemsOf, MOST_INNER_KEYS, membersOf, scalarSample, type Value } from "./json-values.js";

/** Spells a type, once the types of the scalars in it have been chosen. */
type Shape = (scalars: readonly DraftColumn[]) => string;

const ANY_JSON: Shape = () => "JSON";

const LONGEST_PATH = 100;

/** Adds a sample to `scalars` for each scalar in the values. `isPath`: the name leads to them, and to nothing else. */
function shapeOf(
  name: string,
  values: readonly Value[],
  depth: number,
  scalars: ColumnSample[],
  isPath: boolean = false,
): Shape {
  const [arrays, objects] = [values.filter(begins(OPEN_ARRAY)), values.filter(begins(OPEN_OBJECT))];
  if (arrays.length + objects.length === 0) {
    const index = scalars.push({ ...scalarSample(name, values), isPart: depth > 0 && !isPath }) - 1;
    return (chosen) => (chosen[index] as DraftColumn).type;
  }
  const isMixed = arrays.length < values.length && objects.length < values.length;
  if (isMixed || depth === MAX_LIST_DEPTH || scalars.length >= MAX_COLUMNS) return ANY_JSON;
  if (arrays.length > 0) {
    const item = shapeOf(name, itemsOf(arrays), depth + 1, scalars);
    return (chosen) => `LIST<${item(chosen)}>`;
  }
  const members = membersOf(objects);
  const keys = [...members.keys()];
  if (keys.length > MOST_INNER_KEYS) {
    const value = shapeOf(name, [...members.values()].flat(), depth + 1, scalars);
    return (chosen) => `MAP<STRING, ${value(chosen)}>`;
  }
  if (keys.length === 0 || !keys.every(isUsableName)) return ANY_JSON;
  const fields = [...members].map(([key, inner]) => {
    const path = `${name}.${key}`;
    const isWhole = isPath && path.length <= LONGEST_PATH && !key.includes(".");
    return shapeOf(path.slice(-LONGEST_PATH), inner, depth + 1, scalars, isWhole);
  });
  return (chosen) =>
    structType(
      keys,
      fields.map((field) => field(chosen)),
    );
}

export function nestedColumns(objects: readonly Value[], options: DraftOptions): Columns {
  const scalars: ColumnSample[] = [];
  const members = [...membersOf(objects)];
  const hasPaths = members.every(([name]) => isUsableName(name) && !name.includes("."));
  const shapes = members
    .filter(([name]) => name.split(".").length <= MAX_KEY_DOTS + 1)
    .map(([name, values]) => ({
      name,
      first: scalars.length,
      shape: shapeOf(name, values, 0, scalars, hasPaths && members.length <= MAX_COLUMNS),
    }));
  const { columns: chosen, properties } = chooseColumns(scalars, objects.length, "json", options);
  const columns = shapes.map(({ name, first, shape }) => {
    const type = shape(chosen);
    return { name, type, note: chosen[first]?.type === type ? chosen[first].note : undefined };
  });
  return { columns, properties };
}
