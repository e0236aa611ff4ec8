import { expect, test } from "vitest";
import { APPLICATION, CLASSIC, NETWORK } from "../../support/balancer-lines.js";
import { readRows, sendRows } from "../../support/reading.js";

test.each([
  [
    APPLICATION,
    "time TIMESTAMP, type STRING, client_ip STRING, client_port INT, target_ip STRING",
    ["2024-03-01T12:00:00.186641000Z", "https", "192.0.2.39", 2817, "10.0.0.1"],
  ],
  [
    APPLICATION,
    "target_processing_time DOUBLE, elb_status_code INT, target_status_code INT, received_bytes INT, sent_bytes INT",
    [0.048, 502, 200, 34, 57],
  ],
  [
    APPLICATION,
    "method STRING, path STRING, query STRING, protocol STRING, user_agent STRING",
    ["GET", "/a", "b=1", "HTTP/1.1", 'curl "7" x'],
  ],
  [
    APPLICATION,
    "actions_executed LIST<STRING>, target_status_code_list LIST<INT>, error_reason STRING, conn_trace_id STRING",
    [["authenticate", "forward"], [200, 503], null, "TID_12"],
  ],
  [`${APPLICATION} "a b" 7`, "extra1 STRING, extra2 INT, extra3 STRING, listener STRING", ["a b", 7, null, null]],
  [APPLICATION.split(' "shop.example"')[0], "trace_id STRING, domain_name STRING", ["Root=1-5833", null]],
  [
    APPLICATION.replace(/192\S+ \S+ \S+ \S+ \S+ 502 200/, "2001:db8::1:443 - -1 -1 -1 460 -"),
    "client STRING, client_port INT, target STRING, target_port INT, target_processing_time DOUBLE, target_status_code INT",
    ["2001:db8::1", 443, null, null, -1, null],
  ],
  [APPLICATION.replace(/"GET [^"]*"/, '"- http://shop.example:80- -"'), "method STRING, path STRING", [null, null]],
  [
    CLASSIC,
    "elb STRING, backend_ip STRING, backend_processing_time DOUBLE, path STRING, agent STRING, ssl_cipher STRING",
    ["shop", "10.0.0.1", 0.001048, "/", "curl/7.38.0", null],
  ],
  [
    CLASSIC.replace(/200 200.*/, '- - 82 305 "- - - " "-" - -'),
    "status INT, bytes INT, method STRING, url STRING",
    [null, 305, null, null],
  ],
  [
    NETWORK,
    "time TIMESTAMP, destination_port INT, connection_time INT, sent_bytes INT, tls_protocol_version STRING",
    ["2024-03-01T12:00:02.000Z", 443, 5, 246, "tlsv12"],
  ],
  [
    NETWORK,
    "domain_name STRING, alpn_client_preference_list LIST<STRING>, tls_connection_creation_time TIMESTAMP",
    ["shop.example", ["h2", "http/1.1"], "2024-03-01T11:59:40.000Z"],
  ],
])("case %#", async (line, columns, row) => {
  expect(await readRows("alb", columns, line)).toEqual({ rows: [row], stderr: "" });
});

test.each(["alb", "elb", "nlb"])(
  "%s reads all three kinds, goes by their times, and rejects what is cut short",
  async (format) => {
    const lines = [
      APPLICATION,
      APPLICATION.slice(0, 130),
      CLASSIC,
      CLASSIC.slice(0, 80),
      "Enable AccessLog for ELB",
      NETWORK,
    ];
    const select = "sent_bytes, second(event_timestamp())";
    const { rows, stderr } = await readRows(format, "sent_bytes INT", lines.join("\n"), select);
    expect(rows).toEqual([
      [57, 0],
      [29, 1],
      [246, 2],
    ]);
    expect(stderr).toMatch(/bytes:2: .* is cut short.*3 events rejected/s);
    expect((await sendRows(format, "sent_bytes INT", [[lines.join("\n")]], select)).rows).toEqual(rows);
  },
);
