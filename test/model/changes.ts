// A reader of EMIT CHANGES, which refuses any change that does not fit the table that it has so far.

/** `rows` are lists of values, with `_op` first. `key` has places among those, or is null. Gives the rows without it. */
export function applyChanges(rows, key) {
  const table = new Map();
  for (const row of rows) {
    const [op, ...values] = row;
    const name = JSON.stringify(key === null ? values : key.map((place) => row[place]));
    const own = table.get(name) ?? [];
    const isLast = JSON.stringify(own.at(-1)) === JSON.stringify(values);
    const fits = { insert: key === null || own.length === 0, update: key !== null && own.length === 1, delete: isLast };
    if (!fits[op]) throw new Error(`${JSON.stringify(row)} does not follow from ${JSON.stringify(own)}`);
    if (op !== "insert") own.pop();
    if (op !== "delete") own.push(values);
    table.set(name, own);
  }
  return [...table.values()].flat();
}
