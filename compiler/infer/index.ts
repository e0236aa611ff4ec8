// `rtsqlc infer`: from the beginning of a file to a CREATE STREAM that reads it.

import { MAX_EVENT_BYTES, mebibytes } from "../../runtime/core/limits.js";
import { lines as eachLine } from "../../runtime/formats/framing/text-framing.js";
import { draftAvro } from "./avro.js";
import { type Draft, inputName, printDraft } from "./draft.js";
import { asText } from "./encoding.js";
import { draftJson } from "./json.js";
import { draftAccessLog, draftSyslog } from "./logs.js";
import { eventsOf, firstLines, type Sample, takeSample } from "./sample.js";
import { draftTable } from "./table.js";
import { draftLines, draftTimedLog } from "./text.js";

export interface Inference {
  readonly statement: string;
  /** A comment of the statement that matters even to someone who pipes it on unread. */
  readonly doubt?: string;
}

/** `path` is `-` for standard input. It reads only as many chunks as it needs, and stops at one that is undefined. */
export async function infer(path: string, chunks: AsyncIterable<Buffer | undefined>): Promise<Inference> {
  const sample = await takeSample(inputName(path), chunks);
  const container = draftAvro(sample);
  if (container !== undefined) return { statement: printDraft(container, path) };

  const { text, properties, doubt } = await asText(sample);
  const draft = (await draftJson(text)) ?? (await draftFromLines(firstLines(text)));
  const notes = doubt === undefined ? draft.notes : [doubt, ...draft.notes];
  return { statement: printDraft({ ...draft, notes, properties: [...draft.properties, ...properties] }, path), doubt };
}

/** The strictest layouts come first, since a log's lines often hold commas. */
async function draftFromLines(text: Sample): Promise<Draft> {
  const lines = await eventsOf(text, eachLine);
  if (lines.length === 0) {
    const isEmpty = text.bytes.toString("latin1").trim() === "";
    throw new Error(
      `${text.name} ${isEmpty ? "is empty" : `has no whole line of up to ${mebibytes(MAX_EVENT_BYTES)}`}`,
    );
  }
  const log = draftAccessLog(text, lines) ?? draftSyslog(text, lines) ?? draftTimedLog(text, lines);
  return log ?? draftTable(text) ?? draftLines(text, lines);
}
