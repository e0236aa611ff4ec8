// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are Hadoop's variables
import { expect, test } from "vitest";
import { ALL_SETTINGS } from "../../server/config/settings.js";
import { parseSiteFile } from "../../server/config/site-file.js";
import { machine, siteXml } from "../support/flumebase.js";
import { ROOT, read } from "../support/folders.js";
import { freePort } from "../support/servers.js";

test("Hadoop's format, with keys that mean nothing here", () => {
  const xml = `<?xml version="1.0"?><?xml-stylesheet type="text/xsl" href="configuration.xsl"?>
    <configuration><!-- <property><name>no</name></property> -->
      <property><name> flume.home </name><value>/usr/lib/flume</value><final>true</final><description>x</description></property>
      <property><name>flumebase.allow.read</name><value><![CDATA[\${flume.home}/a&b]]>, \${unknown}</value></property>
      <property name="flumebase.remote.port" value="1"/>
      <property><name>flumebase.remote.port</name><value>2</value></property>
      <property><name>flumebase.console.port</name><value/></property>
      <property><name>flumebase.autoconect</name><value>none</value></property>
    </configuration>`;
  expect(parseSiteFile(xml, "f")).toEqual({
    settings: {
      "flume.home": "/usr/lib/flume",
      "flumebase.allow.read": "/usr/lib/flume/a&b, ${unknown}",
      "flumebase.remote.port": "2",
      "flumebase.autoconect": "none",
    },
    warnings: [
      "f:8: warning: the setting flumebase.autoconect is unknown, and has no effect; did you mean flumebase.autoconnect?",
    ],
  });
});

test.each([
  ["<configuration>\n<property></configuration>", /^f:2:\d+: Missing end tag for element property$/],
  ["<properties/>", "f:1: expected <configuration>, not <properties>"],
  ['<configuration><xi:include href="x"/></configuration>', "f:1: expected <property>, not <xi:include>"],
  ["<configuration>\n<property><name>a</name></property></configuration>", "f:2: this property has no <value>"],
  [siteXml({ "flumebase.remote.port": "x" }), "f:2: flumebase.remote.port must be a port number, not 'x'"],
  [siteXml({ a: "x${a}" }), "f:2: its value refers to itself"],
  [siteXml({ a: "${a}".repeat(9) }), "f:2: its value is over the limit"],
  ['<!DOCTYPE c [<!ENTITY e SYSTEM "x">]><configuration>&e;</configuration>', "Named entity isn't defined"],
  ["<a>".repeat(100_000), "nested too deep"],
])("a bad file is refused (%#)", (xml, message) => {
  expect(() => parseSiteFile(xml, "f")).toThrow(message);
});

test("the template holds the defaults", () => {
  const { settings, warnings } = parseSiteFile(read(ROOT, "etc/flumebase-site.xml.template"), "f");
  expect([Object.keys(settings).length, warnings]).toEqual([3, []]);
  for (const [key, value] of Object.entries(settings)) expect(ALL_SETTINGS.get(key).initial).toBe(value);
});

test("the server and the shell both follow etc/flumebase-site.xml, as Windows saves it", async () => {
  const [port, collector] = [await freePort(), await freePort()];
  const xml = siteXml({
    "flume.home": "/usr/lib/flume",
    "flumebase.remote.port": port,
    "flumebase.autoconnect": "127.0.0.1",
    "flumebase.flow.autowatch": false,
    "flumebase.flume.collector.port.min": collector,
    "flumebase.flume.collector.port.max": collector,
  });
  const place = machine({ "etc/flumebase-site.xml": Buffer.from(`\ufeff${xml.replaceAll("\n", "\r\n")}`, "utf16le") });
  const server = await place.server([], { chosenPort: true });
  const { stdout, stderr } = await place.script("CREATE STREAM s (n INT) FROM NODE 'n'; SELECT n FROM s;\n\\f");
  expect([server.at, stderr]).toEqual([port, `flow 1: listening on 127.0.0.1:${collector}\n`]);
  expect(stdout).toContain("\n\t1\t\tSELECT n FROM s\n");
  expect(server.stderr).toContain("flow 1: listening");
});
