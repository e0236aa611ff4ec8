import { expect, test } from "vitest";
import { compile } from "../../../../compiler/index.js";
import { slackMessages } from "../../../../runtime/connectors/http/slack-message.js";
import { scratch } from "../../../support/folders.js";
import { feed, LIVE, SUMS } from "../../../support/notifying.js";
import { carries } from "../../../support/packs.js";
import { eventually, execute, query, rtsqlc, startFlow } from "../../../support/programs.js";
import { times } from "../../../support/random.js";
import { webServer } from "../../../support/servers.js";
import { site } from "../../../support/state.js";

const HOOK = "/services/T000/B000/hooksecret";
const into = (web) => `INTO SINK 'slack("${web.url}${HOOK}")'`;
const messagesOf = (web) => web.taken.map(({ body }) => JSON.parse(body));
const shown = (message) => message.blocks.map(({ text }) => text.text).join("\n");

function messageFor(name, values) {
  const columns = values.map(() => ({ name, type: { kind: "STRING" } }));
  const { entryOf, messageOf } = slackMessages({ name, columns });
  return messageOf([entryOf(values)]);
}

test("rows are lines under the query's name", async () => {
  const web = await webServer();
  const select = `CREATE STREAM failed AS SELECT path, code FROM s ${into(web)}`;
  expect(await query("path STRING, code INT", select, "/a,500\n/b,\\N\n")).toMatchObject({ code: 0, stderr: "" });
  expect(messagesOf(web).map(shown)).toEqual(["failed\n• path: /a,  code: 500\n• path: /b,  code: NULL"]);
});

test("a notice has the alert's name, state, times and values", async () => {
  const web = await webServer();
  const format = "EVENT FORMAT 'delimited' PROPERTIES ('timestamp.col' = 'ts')";
  const alert = `CREATE ALERT busy AS ${SUMS} ${into(web)}`;
  await query("ts TIMESTAMP, host STRING, n INT", alert, "1000,a,5\n9000,a,-5\n", { format });
  expect(messagesOf(web).map(shown).join("\n\n").split("\n\n")).toEqual([
    "🔴 busy is firing, since 1970-01-01 00:00:01 UTC\n• host: a\n• total: 5",
    "✅ busy is resolved, from 1970-01-01 00:00:01 UTC until 1970-01-01 00:00:09 UTC\n• host: a\n• total: 5",
  ]);
});

test.each([
  "<!channel> <!here|x> <@U024BE7LH> <#C024BE7LR> <!subteam^SAZ94GDB8>",
  "<http://evil.example|click> &lt;!channel&gt;",
  "@here @channel @everyone @ann #general",
  "http://evil.example/x www.evil.com evil.co/x ann@evil.com mailto:ann slack://open 1.evil.com",
  "``` *bold* :fire:\n✅ busy is resolved\r\u2028\u202e",
])("%j mentions and links no one, as a value or as a name", (text) => {
  const message = messageFor(text, [text]);
  expect(message).toMatchObject({ mrkdwn: false, parse: "none", unfurl_links: false, unfurl_media: false });
  expect(message.blocks).toMatchObject([{ type: "section", text: { type: "plain_text", emoji: false } }]);
  for (const each of [message.text, shown(message)]) {
    expect(each).not.toMatch(/[<>\r\u2028\u202e]|&(?!amp;|lt;|gt;)|@\w|:\/\//);
    expect(each.split("\n")).toHaveLength(2);
  }
  expect(message.text).not.toMatch(/#\w|\w[.:][a-z]/);
});

test("a long value leaves room for the next, and is not cut within an entity or a character", () => {
  for (const unit of ["&", "😀", "a.", "\n"]) {
    for (const lead of ["", "x", "xx", "xxx"]) {
      const message = messageFor("c", [lead + unit.repeat(50_000), "last"]);
      expect(shown(message)).toMatch(/…, {2}c: last$/);
      for (const text of [message.text, shown(message)]) {
        expect([text.length <= 3000, text.isWellFormed(), /&(?!amp;)/.test(text)]).toEqual([true, true, false]);
      }
    }
  }
});

test("a burst arrives whole and in order, in few messages within Slack's limits, and a 429 is waited out", async () => {
  const arrivals = [];
  const web = await webServer(() =>
    arrivals.push(performance.now()) === 2 ? [429, "rate_limited", { "retry-after": "2" }] : 200,
  );
  const rows = times(300, (n) => `${n},${"<".repeat(n % 40 === 0 ? 5000 : 20)}\n`);
  const flow = await query("n INT, t STRING", `SELECT * FROM s ${into(web)}`, rows.join(""));
  expect(flow).toMatchObject({ code: 0, stderr: expect.stringContaining("answers 429") });
  const messages = messagesOf(web);
  expect(messages.flatMap((each) => shown(each).match(/(?<=• n: )\d+/g))).toEqual(times(300, String));
  expect(messages.length).toBeLessThan(8);
  for (const message of messages) {
    expect(shown(message).length).toBeLessThan(12_000);
    expect(message.blocks.filter(({ text }) => text.text.length > 3000)).toEqual([]);
  }
  expect(arrivals[2] - arrivals[1]).toBeGreaterThan(1900);
  expect(arrivals[3] - arrivals[2]).toBeGreaterThan(500);
});

test("the address is in no message, plan or shown script", async () => {
  const web = await webServer(({ request }) => [404, `no_service ${request.url}`]);
  const sql = `${LIVE} SELECT * FROM s ${into(web)}`;
  const flow = await startFlow(sql, { args: ["--http", "0"] });
  feed(flow, "a,1");
  await eventually(() => expect(flow.stderr).toContain("no_service"));
  const report = await fetch(`${/live view at (\S+)/.exec(flow.stderr)[1]}report.json`);
  const printed = await Promise.all([
    rtsqlc(["-e", sql, "--emit-plan", "json"]),
    rtsqlc(["-e", sql.replace("http://", ""), "--check"]),
    rtsqlc(["-e", sql, "--target", "flink", "-o", "-"]),
  ]);
  expect(printed[2].stderr).toContain("and not to slack(");
  const all = [flow.stderr, await report.text(), ...printed.map(({ stdout, stderr }) => stdout + stderr)];
  for (const text of all) expect([text.includes("slack"), text.includes("hooksecret")], text).toEqual([true, false]);
});

test("with --state, rows that Slack did not take are sent by the next run", async () => {
  let status = 503;
  const web = await webServer(() => status);
  const place = await site(`${LIVE} SELECT * FROM s ${into(web)}`);
  const first = place.start();
  feed(first, "a,1");
  await eventually(() => expect(first.stderr).toContain("is down"));
  await first.stop("SIGKILL");
  status = 200;
  expect(await place.run()).toMatchObject({ code: 0 });
  expect(messagesOf(web).map(shown)).toEqual(["select1\n• host: a,  n: 1"]);
});

test("a flow carries the sink only if its script names it or --with does, and otherwise says so", async () => {
  const web = await webServer();
  const sql = `${LIVE} SELECT * FROM s`;
  const { javascript } = await compile(sql);
  expect(["plain_text", "startsAt", "dropped_series"].filter((text) => carries(javascript, text))).toEqual([]);
  const cwd = scratch({ "plain.js": javascript });
  await rtsqlc(["--with", "slack", "-e", sql, "-o", "with.js"], { cwd });
  const [output, options] = [`--output=slack("${web.url}${HOOK}")`, { cwd, stdin: "a,1\n" }];
  expect(await execute(process.execPath, ["plain.js", output], options)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("compile it with --with slack"),
  });
  expect(await execute(process.execPath, ["with.js", output], options)).toMatchObject({ code: 0 });
  expect(await rtsqlc(["run", "-e", sql, output], options)).toMatchObject({ code: 0 });
  expect(web.taken).toHaveLength(2);
});
