// An access log's parts as they are found in the bytes, against those that are found in the text.
import { expect, test } from "vitest";
import { UNREPORTED } from "../../../../runtime/core/values/faults.js";
import { EventBatch } from "../../../../runtime/formats/events/batch.js";
import { AccessLog } from "../../../../runtime/formats/logs/access-log.js";
import { randomSource, times } from "../../../support/random.js";

const HEADS = ["10.1.2.3 - -", "::1 - ann", "example.com:443 10.0.0.1 - -", "1.1.1.1, 2.2.2.2 - ann lee"];
const TIMES = ["15/Jan/2024:18:57:00 +0000", "15/Jan/2024:18:57:01 +0000"];
const REQUESTS = ["GET /a/b?c=d HTTP/1.1", "POST / HTTP/2.0", "GET /a b HTTP/1.0", "GET http://x/y HTTP/1.1", "-"];
const ENDINGS = ["200 12", '304 - "-" "curl/8"', '200 5 "http://r/" "A b" "1.1.1.1" 0.1, 0.2', '500 7 "" "x" rt="1 2"'];
const NOISE = [...' "[]-,:?\\0A/', "\x1b[0m", " [", '] "', '" "', ""];
const NAMED = ["client", "method", "url", "path", "status", "bytes"];
const AS_IT_IS = { parse: (text) => text, fault: { absent: () => undefined } };

function randomLine(random) {
  let line = `${random.pick(HEADS)} [${random.pick(TIMES)}] "${random.pick(REQUESTS)}" ${random.pick(ENDINGS)}`;
  for (let left = random.below(3); left > 0; left--) {
    const at = random.below(line.length + 1);
    line = line.slice(0, at) + random.pick(NOISE) + line.slice(at + random.below(2));
  }
  return line;
}

const partsOf = (log, plain) => [
  ...NAMED.map((part) => plain(part) ?? log[part]),
  ...[0, 1].map((part) => plain(part) ?? log.trailing(part, AS_IT_IS)),
  ...["time", "user", "vhost", "request", "extra"].map((part) => log[part]),
];

test("a line has the same parts either way, however it is damaged", () => {
  const random = randomSource(1);
  const [log, model] = times(2, () => new AccessLog(UNREPORTED.orSkip("line")));
  const text = times(30_000, () => `${randomLine(random)}\n`).join("");
  const events = new EventBatch({ name: "f", unit: "line", count: 0 }, Buffer.from(text));
  let plainLines = 0;
  while (events.next()) {
    const actual = log.read(events) && partsOf(log, (part) => log.plainText(part, events));
    const expected = model.readText(events) && partsOf(model, () => undefined);
    if (JSON.stringify(actual) !== JSON.stringify(expected)) expect(actual, events.body()).toEqual(expected);
    if (!actual) continue;
    if (log.plainText("status", events) !== undefined) plainLines++;
    const time = TIMES.indexOf(model.time);
    if (log.knownTime !== undefined && log.knownTime !== time) expect(log.knownTime, events.body()).toBe(time);
    log.keepTime(time);
  }
  expect(plainLines).toBeGreaterThan(10_000);
});
