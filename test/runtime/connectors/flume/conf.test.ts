import { expect, test } from "vitest";
import { flumeConf } from "../../../../compiler/flume-conf/index.js";
import { portTaps } from "../../../../compiler/flume-conf/ports.js";
import { readProperties } from "../../../../compiler/flume-conf/properties.js";
import { translate } from "../../../../compiler/index.js";
import { sqlString } from "../../../support/programs.js";

const reading = (...sources) =>
  sources.map((source, index) => `CREATE STREAM s${index} (a INT) FROM ${source}; SELECT a FROM s${index};`).join("");
const applied = (sql, agent) =>
  Object.fromEntries(readProperties(agent + flumeConf(portTaps(translate(sql).plan), agent)));

const AGENT = `# web.sources = old
web.sources : access \\
   errors
web.channels disk
web.sinks=hdfs
web.sources.access.channels = disk
web.sources.errors.channels = disk spare
web.sources.errors.selector.optional = spare\r
db.sources = slow`;

test("the lines extend an agent's own lists, and twice is the same as once", () => {
  const sql = `\\set flumebase.flume.collector.host=flows.example\n${reading("NODE 'other'", "NODE 'web'", "NODE 'web'")}`;
  expect(applied(sql, AGENT)).toMatchObject({
    "web.channels": "disk rtsql45001",
    "web.sinks": "hdfs rtsql45001",
    "web.sources.access.channels": "disk rtsql45001",
    "web.sources.errors.channels": "disk spare rtsql45001",
    "web.sources.access.selector.optional": "rtsql45001",
    "web.sources.errors.selector.optional": "spare rtsql45001",
    "web.channels.rtsql45001.keep-alive": "0",
    "web.sinks.rtsql45001.hostname": "flows.example",
    "web.sinks.rtsql45001.port": "45001",
  });
  expect(applied(sql, AGENT + flumeConf(portTaps(translate(sql).plan), AGENT))).toEqual(applied(sql, AGENT));
});

test("AGENT.SOURCE taps one source", () => {
  expect(applied(reading("NODE 'web.errors'"), AGENT)).toMatchObject({
    "web.sources.access.channels": "disk",
    "web.sources.errors.channels": "disk spare rtsql45000",
  });
});

test.each([
  [reading("FILE 'a'"), undefined, "nothing to tap"],
  [reading("SOURCE 'collectorSource(0)'"), undefined, "no fixed port"],
  [reading("NODE 'mail'"), AGENT, "an agent in that file: web, db"],
  [reading("NODE 'web'"), "", "no line AGENT.sources"],
  [reading("NODE 'web'"), `${AGENT}\nweb.sources.errors.selector.type = multiplexing`, "has a multiplexing selector"],
])("what cannot be tapped is refused: %s", (sql, agent, message) => {
  expect(() => flumeConf(portTaps(translate(sql).plan), agent)).toThrow(message);
});

test("a name cannot add a line", () => {
  const keys = (name) => [
    ...readProperties(flumeConf(portTaps(translate(reading(`NODE ${sqlString(name)}`)).plan))).keys(),
  ];
  expect(keys("a\nb = c\\").map((key) => key.replace("a\\u000ab\\u0020\\u003d\\u0020c\\u005c", "a"))).toEqual(
    keys("a"),
  );
});
