// Files of records. No generated text holds a comma, a quote or a backslash, so none is escaped.
import { closeSync, openSync, writeFileSync } from "node:fs";
import avsc from "avsc";

const BLOCK = 1 << 16;

export function textFile(path) {
  const fd = openSync(path, "w");
  let text = "";
  function flush() {
    writeFileSync(fd, text, "latin1");
    text = "";
  }
  return {
    write(more) {
      text += more;
      if (text.length >= BLOCK) flush();
    },
    close() {
      flush();
      closeSync(fd);
    },
  };
}

const FRACTIONS = Array.from({ length: 1000 }, (_, millis) => String(millis).padStart(3, "0"));
let [lastSecond, lastText] = [];
/** SQL's own form, which every engine reads with no option. */
function timeText(millis) {
  const second = Math.floor(millis / 1000);
  if (second !== lastSecond) {
    [lastSecond, lastText] = [second, new Date(millis).toISOString().slice(0, -4).replace("T", " ")];
  }
  return lastText + FRACTIONS[millis - 1000 * second];
}

/** `between` has the text before each value, and then that after the last. */
function linesFile(path, columns, between) {
  const file = textFile(path);
  function write(values) {
    let line = between[0];
    for (let at = 0; at < values.length; at++) {
      line += (columns[at].type === "time" ? timeText(values[at]) : values[at]) + between[at + 1];
    }
    file.write(line);
  }
  return { write, close: file.close };
}

export const csvFile = (path, columns) => linesFile(path, columns, ["", ...columns.slice(1).map(() => ","), "\n"]);

export function jsonFile(path, columns) {
  const members = columns.map(({ name, type }) => `"${name}":${type === "long" ? "?" : '"?"'}`);
  return linesFile(path, columns, `{${members.join(",")}}\n`.split("?"));
}

const AVRO_TYPES = { long: "long", string: "string", time: { type: "long", logicalType: "timestamp-millis" } };
const LONG = avsc.Type.forSchema("long");
const METADATA = avsc.Type.forSchema({ type: "map", values: "string" });
const SYNC = Buffer.from("rtsqlc benchmark");

/** A container file with no compression. */
export function avroFile(path, columns) {
  const fields = columns.map(({ name, type }) => ({ name, type: AVRO_TYPES[type] }));
  const schema = { type: "record", name: "Event", fields };
  const type = avsc.Type.forSchema(schema);
  const fd = openSync(path, "w");
  const metadata = METADATA.toBuffer({ "avro.schema": JSON.stringify(schema), "avro.codec": "null" });
  writeFileSync(fd, Buffer.concat([Buffer.from("Obj\x01"), metadata, SYNC]));
  const block = Buffer.alloc(2 * BLOCK);
  let [records, size] = [0, 0];
  function flush() {
    writeFileSync(fd, Buffer.concat([LONG.toBuffer(records), LONG.toBuffer(size), block.subarray(0, size), SYNC]));
    [records, size] = [0, 0];
  }
  return {
    write(values) {
      size = type.encode(new type.recordConstructor(...values), block, size);
      records++;
      if (size >= BLOCK) flush();
    },
    close() {
      if (records > 0) flush();
      closeSync(fd);
    },
  };
}
