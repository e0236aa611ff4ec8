// Text that is not UTF-8 does not say what it is. Only Western text is guessed at, since a wrong guess reads quietly.

import { type Bytes, decodeUtf8 } from "../../runtime/core/values/binary.js";
import { mayBeUtf16, UTF8 } from "../../runtime/formats/framing/encodings.js";
import { isSpace } from "../../runtime/formats/json/scan.js";
import type { DraftProperty } from "./draft.js";
import { decoded, type Sample } from "./sample.js";

const WESTERN = "windows-1252";
const OTHERS = ["windows-1250", "macintosh", "windows-1251", "shift_jis", "gbk", "euc-kr"];
/** An accent or two, or a mark such as €, among plain letters. */
const WESTERN_RUN = /^(?:[\xc0-\xff]{1,2}|.)$/s;

export interface DecodedSample {
  readonly text: Sample;
  /** The properties with which a flow decodes the file to the same text. */
  readonly properties: readonly DraftProperty[];
  readonly doubt?: string;
}

async function readings(sample: Sample, word: Bytes, encodings: readonly string[]): Promise<string> {
  const bytes = Buffer.from(word, "latin1");
  const read = async (encoding: string): Promise<string> =>
    `'${encoding}' ${(await decoded({ ...sample, bytes }, encoding)).bytes}`;
  const all = await Promise.all(encodings.map(read));
  return all.filter((reading) => !reading.includes("\ufffd")).join(", ");
}

/** A crash, or a writer that reserves room as IIS does, leaves a run of zeros after a log's good lines. */
function withoutZeroRuns(text: Sample): Sample {
  const zero = text.bytes.indexOf(0);
  if (zero < 0 || !text.bytes.subarray(0, zero).includes("\n")) return text;
  return { ...text, bytes: Buffer.from(text.bytes.toString("latin1").replace(/\0{4,}/g, ""), "latin1") };
}

export async function asText(sample: Sample, encoding?: string): Promise<DecodedSample> {
  if (encoding !== undefined)
    return { text: await decoded(sample, encoding), properties: [{ key: "encoding", value: encoding }] };
  const text = withoutZeroRuns(await decoded(sample, UTF8));
  const latin = text.bytes.toString("latin1");
  const controls = text.bytes.filter((byte) => byte < 32 && !isSpace(byte)).length;
  if (mayBeUtf16(text.bytes) || (controls > 4 + latin.length / 20 && latin.includes("\0"))) {
    const hint = "If it is UTF-16 with no byte-order mark, write its statement by hand and set 'encoding'";
    throw new Error(`${sample.name} is neither text nor an Avro container file. ${hint}`);
  }
  const runs = latin.match(/[\x80-\xff]+/g) ?? [];
  // The end of the sample may cut a character.
  if (!sample.whole && latin.charCodeAt(latin.length - 1) > 127) runs.pop();
  const foreign = runs.filter((run) => decodeUtf8(run) === undefined);
  if (2 * foreign.length <= runs.length) return { text, properties: [] };

  const [word = ""] = /[A-Za-z]{0,4}[\x80-\xff][A-Za-z\x80-\xff]{0,7}/.exec(latin) ?? [];
  const choices = await readings(sample, word, [WESTERN, ...OTHERS]);
  if (foreign.filter((run) => WESTERN_RUN.test(run)).length < 0.8 * foreign.length) {
    return { text, properties: [], doubt: `It is not UTF-8, so set 'encoding'. One word reads as: ${choices}` };
  }
  return {
    text: await decoded(sample, WESTERN),
    properties: [{ key: "encoding", value: WESTERN, note: "a guess" }],
    doubt: `It is not UTF-8, so check 'encoding'. One word reads as: ${choices}`,
  };
}
