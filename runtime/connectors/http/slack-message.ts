// Rows as Slack's messages. They are shown in `plain_text` sections, in which Slack looks for no markup, mention or link.
import { printableLine, shorten } from "../../core/printable.js";
import { millisOf, type Timestamp } from "../../core/values/timestamp.js";
import type { Value } from "../../core/values/type.js";
import type { OutputColumn, OutputDefinition } from "../../formats/writing/row-writer.js";
import { plainText } from "../common/delivery/labels.js";

/** A message ends once it has this many bytes. With its last row it stays under the 12,000 characters that blocks may have. */
export const MESSAGE_BYTES = 8000;
const SECTION_LENGTH = 3000;
const ENTRY_LENGTH = 2800;
const SHORTEST_VALUE = 60;
const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };
const ZERO_WIDTH_SPACE = "\u200b";
/** The marks after which a mention or an address would go on. */
const MENTION_OR_SCHEME = /@|:(?=\/\/)/g;
const CHANNEL_OR_DOMAIN = /#|[.:。](?=[\p{L}\p{N}+])(?!(?<=\d.)\d)/gu;

interface SlackMessages {
  /** The text of one row, ready to be sent. */
  entryOf(values: readonly Value[]): string;
  messageOf(entries: readonly string[]): object;
}

export function slackMessages({ name, columns, changes }: OutputDefinition): SlackMessages {
  const first = changes?.leading ?? 0;
  const own = columns.slice(first);
  const title = printableLine(shorten(name));
  const isAlert = changes?.kind === "alert";
  // A long value must leave room for the columns after it.
  const share = Math.max(SHORTEST_VALUE, Math.floor(ENTRY_LENGTH / own.length) - SHORTEST_VALUE);

  function pairsOf(values: readonly Value[]): string[] {
    return own.map(({ name, type }: OutputColumn, at) => {
      const text = shorten(plainText(values[first + at] ?? null, type), share);
      return cut(escaped(printableLine(`${shorten(name)}: ${text}`)), share + SHORTEST_VALUE / 2);
    });
  }

  function noticeOf(values: readonly Value[]): string {
    const [state, since, at] = values as [string, Timestamp, Timestamp];
    const [heading, period] =
      state === "firing"
        ? [`🔴 ${title} is firing`, `since ${timeOf(since)}`]
        : [`✅ ${title} is resolved`, `from ${timeOf(since)} until ${timeOf(at)}`];
    return [`${escaped(heading)}, ${period}`, ...pairsOf(values).map((pair) => `• ${pair}`)].join("\n");
  }

  const rowOf = (values: readonly Value[]): string =>
    `• ${changes ? `${values[0]}  ` : ""}${pairsOf(values).join(",  ")}`;

  return {
    entryOf: (values) => cut(isAlert ? noticeOf(values) : rowOf(values), ENTRY_LENGTH),
    messageOf(entries): object {
      const sections = isAlert ? joined(entries, "\n\n") : joined([escaped(title), ...entries], "\n");
      return {
        // Notifications show this text. A webhook may link what looks like a domain in it, whatever `parse` says.
        text: cut((sections[0] as string).replace(CHANNEL_OR_DOMAIN, `$&${ZERO_WIDTH_SPACE}`), SECTION_LENGTH),
        blocks: sections.map((text) => ({ type: "section", text: { type: "plain_text", text, emoji: false } })),
        mrkdwn: false,
        parse: "none",
        link_names: false,
        unfurl_links: false,
        unfurl_media: false,
      };
    },
  };
}

function timeOf(time: Timestamp): string {
  return new Date(millisOf(time)).toISOString().replace(/T(.{8}).*/, " $1 UTC");
}

function escaped(text: string): string {
  return text.replace(/[&<>]/g, (mark) => ENTITIES[mark] as string).replace(MENTION_OR_SCHEME, `$&${ZERO_WIDTH_SPACE}`);
}

/** Shortens escaped text, and leaves no half of an entity or of a character. */
function cut(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).replace(/&[a-z]*$|[\ud800-\udbff]$/, "")}…` : text;
}

/** As few sections as hold the entries. */
function joined(entries: readonly string[], separator: string): string[] {
  const sections: string[] = [];
  for (const entry of entries) {
    const longer = sections.at(-1)?.concat(separator, entry);
    if (longer !== undefined && longer.length <= SECTION_LENGTH) sections[sections.length - 1] = longer;
    else sections.push(entry);
  }
  return sections;
}
