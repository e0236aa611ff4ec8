// What the engines are compared on. A task is one query over one format.

/** `set` names the generator of the files, in data/inputs.mjs. */
export const FORMATS = {
  csv: { title: "CSV", set: "nexmark", ending: "csv" },
  json: { title: "JSON Lines", set: "nexmark", ending: "jsonl" },
  hits: { title: "Web hits", set: "hits", ending: "txt" },
  regex: { title: "Access log", set: "log", ending: "log" },
  avro: { title: "Avro", set: "nexmark", ending: "avro" },
};

const BID = ["bid"];
const BID_AND_AUCTION = ["bid", "auction"];
const AUCTION_AND_PERSON = ["auction", "person"];
const NEXMARK = [
  ["q0", "pass through", BID],
  ["q1", "currency", BID],
  ["q2", "selection", BID],
  ["q3", "local items", AUCTION_AND_PERSON],
  ["q4", "category price", BID_AND_AUCTION],
  ["q5", "hot items", BID],
  ["q6", "seller price", BID_AND_AUCTION],
  ["q7", "highest bid", BID],
  ["q8", "new sellers", AUCTION_AND_PERSON],
  ["q9", "winning bids", BID_AND_AUCTION],
  ["q10", "dated log", BID],
  ["q11", "sessions", BID],
  ["q12", "bids a bidder", BID],
  ["q13", "side table", BID],
  ["q14", "calculation", BID],
  ["q15", "bid statistics", BID],
  ["q16", "by channel", BID],
  ["q17", "by auction", BID],
  ["q18", "last bid", BID],
  ["q19", "top ten bids", BID],
  ["q20", "bid and auction", BID_AND_AUCTION],
  ["q21", "channel id", BID],
  ["q22", "URL parts", BID],
];

function taskOf(format, [query, title, streams]) {
  const { set, ending } = FORMATS[format];
  const files = streams.map((stream) => `${stream}.${ending}`);
  return { name: `${query}.${format}`, query, title, format, set, streams, files };
}

export const TASKS = [
  ...["csv", "json"].flatMap((format) => NEXMARK.map((query) => taskOf(format, query))),
  taskOf("hits", ["filter", "web hits", ["hits"]]),
  taskOf("hits", ["rolling", "web hits", ["hits"]]),
  taskOf("regex", ["errors", "access log", ["access"]]),
  taskOf("avro", ["channels", "Avro", BID]),
  // Only a flow and Flink have MATCH_RECOGNIZE.
  { ...taskOf("hits", ["failures", "row pattern", ["hits"]]), isRowPattern: true },
  { ...taskOf("csv", ["rising", "row pattern", BID]), isRowPattern: true },
];
