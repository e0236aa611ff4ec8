// The logs of containers, and the format of the messages in them.

import type { Bytes } from "../../runtime/core/values/binary.js";
import { encodeUtf8 } from "../../runtime/core/values/binary.js";
import { withoutColours } from "../../runtime/formats/colours/codes.js";
import { entryAt } from "../../runtime/formats/containers/entries.js";
import { containerFraming } from "../../runtime/formats/containers/framing.js";
import { namesInPath } from "../../runtime/formats/containers/names.js";
import { EventBatch } from "../../runtime/formats/events/batch.js";
import { partsOf } from "../../runtime/formats/json/parts.js";
import { INNER_PREFIX, innerNameOf, ownFieldNamed } from "../library/formats/containers/columns.js";
import type { Draft } from "./draft.js";
import type { Sample } from "./sample.js";
import { eventsOf, extentOf } from "./sample.js";

export interface ContainerSample {
  readonly format: "cri" | "docker";
  readonly lineCount: number;
  readonly hasAttrs: boolean;
  /** The messages, as if they were the lines of a file. */
  readonly messages: Sample;
}

/** A shipper's records have further keys, which only the json format gives. */
const DOCKER_KEYS = ["log", "stream", "time", "attrs"];

function isEntry(line: Bytes): boolean {
  const bytes = Buffer.from(line, "latin1");
  if (entryAt(new EventBatch({ name: "", unit: "line", count: 0 }, bytes), 0, bytes.length) === undefined) return false;
  const start = line.indexOf("{");
  return (
    /^\d/.test(line) ||
    partsOf(bytes, start, line.lastIndexOf("}") + 1).every(({ key = "" }) => DOCKER_KEYS.includes(key))
  );
}

/** Undefined unless most of the lines are those of a container's runtime. */
export async function containerIn(text: Sample, lines: readonly Bytes[]): Promise<ContainerSample | undefined> {
  const entries = lines.map(withoutColours).filter((line) => /std(?:out|err)/.test(line) && isEntry(line));
  if (2 * entries.length <= lines.length) return undefined;
  const messages = await eventsOf(text, containerFraming({ skipsBlanks: true }));
  return {
    format: /^\d/.test(entries[0] as Bytes) ? "cri" : "docker",
    lineCount: lines.length,
    hasAttrs: entries.some((line) => line.includes(',"attrs":{')),
    messages: {
      name: text.name,
      bytes: Buffer.from(messages.map((message) => `${message}\n`).join(""), "latin1"),
      whole: true,
    },
  };
}

/** `inner` is the draft of the messages, if they all have one format. */
export function draftContainer(
  texts: readonly Sample[],
  contents: readonly ContainerSample[],
  inner: Draft | undefined,
): Draft {
  const { format } = contents[0] as ContainerSample;
  const names = texts.map(({ name }) => namesInPath(encodeUtf8(name)));
  const fromPath = (["namespace", "pod", "container"] as const).filter((field) =>
    names.some((each) => each[field] !== undefined),
  );
  const hasMessage = inner?.columns.some(({ name }) => name.toLowerCase() === "message");
  const innerColumns = (inner?.columns ?? [])
    .filter(({ name }) => innerNameOf(name) === undefined)
    .map((column) =>
      ownFieldNamed(column.name) === undefined || column.name.toLowerCase() === "message"
        ? column
        : { ...column, name: INNER_PREFIX + column.name },
    );
  const lineCount = contents.reduce((sum, each) => sum + each.lineCount, 0);
  const kind = inner === undefined ? "" : ` with messages in the ${inner.format} format`;
  return {
    summary: `A container's log${kind}, judged by ${extentOf(texts, lineCount, "line")}.`,
    format,
    columns: [
      { name: "time", type: "TIMESTAMP", note: "the event's time" },
      { name: "stream", type: "STRING" },
      ...fromPath.map((name) => ({ name, type: "STRING" })),
      ...(contents.some(({ hasAttrs }) => hasAttrs) ? [{ name: "attrs", type: "MAP<STRING, STRING>" }] : []),
      ...innerColumns.map((column) => (column.note === "the event's time" ? { ...column, note: undefined } : column)),
      ...(hasMessage ? [] : [{ name: "message", type: "STRING", note: inner && "the whole of it" }]),
    ],
    properties:
      inner === undefined
        ? []
        : [
            { key: "message.format", value: inner.format },
            {
              key: "message.others",
              value: "keep",
              note: "any other message is a row too, with NULL in that format's columns",
            },
            ...inner.properties.filter(({ key }) => key !== "timestamp.col"),
          ],
    notes: [],
  };
}
