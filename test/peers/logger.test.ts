import { expect, test } from "vitest";
import { eventually, execute, startFlow } from "../support/programs.js";

test.each([
  ["syslogUdp", "--udp --rfc3164"],
  ["syslogUdp", "--udp --rfc5424"],
  ["syslogTcp", "--tcp --rfc3164"],
  ["syslogTcp", "--tcp --rfc5424 --octet-count"],
])("%s takes what `logger %s` sends", async (source, flags) => {
  const flow = await startFlow(
    `CREATE STREAM s (message STRING) FROM SOURCE '${source}(0)'
      EVENT FORMAT 'regex' PROPERTIES ('regex' = ' shop[: ].*(paid .*)');
    SELECT message, priority() AS priority, bin2str(#"Facility") AS facility, host() AS host FROM s`,
  );
  const port = await flow.port();
  const args = [...flags.split(" "), "--server=127.0.0.1", `--port=${port}`, "--tag=shop", "--priority=local3.warning"];
  expect((await execute("logger", args, { stdin: "paid 1\npaid 2 zoë\n" })).code).toBe(0);
  await eventually(() => expect(flow.rows).toEqual(["paid 1\tWARN\t19\t127.0.0.1", "paid 2 zoë\tWARN\t19\t127.0.0.1"]));
  expect((await flow.stop()).stderr).toBe(`listening on 127.0.0.1:${port}\n`);
});
