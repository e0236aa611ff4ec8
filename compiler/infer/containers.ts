// The logs of containers, and the format of the messages in them.

import type { Bytes } from "../../runtime/core/values/binary.js";
import { encodeUtf8 } from "../../runtime/core/values/binary.js";
import { withoutColours } from "../../runtime/formats/colours/codes.js";
import { entryAt, type LogEntry } from "../../runtime/formats/containers/entries.js";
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
  /** No line shows that a runtime wrote it, and not a shipper that uses Docker's keys. */
  readonly isDoubtful: boolean;
  /** It has no whole message yet, which could show their format. */
  readonly isSilent: boolean;
  /** The messages, as if they were the lines of a file. */
  readonly messages: Sample;
}

/** A shipper's records have further keys, which only the json format gives. */
const DOCKER_KEYS = ["log", "stream", "time", "attrs"];

/** The frames of Java, JavaScript and .NET, of Python, and of Ruby. */
const STACK_FRAME =
  /^[ \t]+(?:at \S[^\n]{0,500}(?:\)|:\d+|:line \d+)|File "[^"\n]{1,500}", line \d|from \S{1,500}:\d+:in )/m;
/**
 * A container mixes the lines of several programs, in layouts that the sample may not show. So every line begins an event,
 * unless it looks like a part of a stack trace.
 */
const NOT_IN_TRACE = String.raw`^(?![ \t]|Caused by: |Traceback \(|During handling of |The above exception |[\w$.]*(?:Exception|Error|Throwable)(?::|$))`;

function entryOf(line: Bytes): LogEntry | undefined {
  const bytes = Buffer.from(line, "latin1");
  const entry = entryAt(new EventBatch({ name: "", unit: "line", count: 0 }, bytes), 0, bytes.length);
  if (entry === undefined || /^\d/.test(line)) return entry;
  const parts = partsOf(bytes, line.indexOf("{"), line.lastIndexOf("}") + 1);
  return parts.every(({ key = "" }) => DOCKER_KEYS.includes(key)) ? entry : undefined;
}

/** Undefined unless most of the lines are those of a container's runtime. */
export async function containerIn(text: Sample, lines: readonly Bytes[]): Promise<ContainerSample | undefined> {
  const entries = lines.map(withoutColours).filter((line) => /std(?:out|err)/.test(line) && entryOf(line));
  if (2 * entries.length <= lines.length) return undefined;
  const messages = await eventsOf(text, containerFraming({ skipsBlanks: true }));
  const format = /^\d/.test(entries[0] as Bytes) ? "cri" : "docker";
  const isPiece = (line: Bytes): boolean => entryOf(line)?.isPartial === true;
  const isNamed = namesInPath(encodeUtf8(text.name)).container !== undefined;
  return {
    format,
    isDoubtful: format === "docker" && !isNamed && !entries.some((line) => /\\n"\s*[,}]/.test(line) || isPiece(line)),
    isSilent: messages.length === 0 || entries.every(isPiece),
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
  const hasTraces =
    inner?.properties.some(({ key }) => key === "multiline.start") &&
    contents.some(({ messages }) => STACK_FRAME.test(withoutColours(messages.bytes.toString("latin1"))));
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
            ...inner.properties.filter(({ key }) => key !== "timestamp.col" && key !== "multiline.start"),
            ...(hasTraces
              ? [{ key: "multiline.start", value: NOT_IN_TRACE, note: "a stack trace joins the line before it" }]
              : []),
          ],
    notes: [],
  };
}
