import { expect, test } from "vitest";
import { allowList, exposure } from "../../../../runtime/connectors/common/net/access.js";

test.each([
  ["127.0.0.1", {}, undefined],
  ["::1", {}, undefined],
  ["0.0.0.0", {}, "0.0.0.0:9 is open beyond loopback with neither TLS nor an allow-list"],
  ["::", {}, "[::]:9 is open beyond loopback"],
  ["192.0.2.1", { credentials: {} }, "asks for no client certificate"],
  ["192.0.2.1", { credentials: { ca: "pem" } }, undefined],
  ["0.0.0.0", { allows: allowList(["10.0.0.0/8"]) }, undefined],
])("what is said of a port on %s with %j", (address, access, warning) => {
  expect(exposure(access, address, 9)).toEqual(warning ? [expect.stringContaining(warning)] : []);
});

test("an allow-list knows networks of both families", () => {
  const allows = allowList(["10.1.0.0/16", "2001:db8::/32", "192.0.2.7"]);
  expect(["10.1.255.3", "2001:db8::5%eth0", "192.0.2.7"].map(allows)).toEqual([true, true, true]);
  expect(["10.2.0.0", "2001:db9::", "192.0.2.8", "unknown"].map(allows)).toEqual([false, false, false, false]);
});
