// Confluent's wire format, and a mock of the part of its registry that a consumer uses.
import { join } from "./avro.js";
import { webServer } from "./servers.js";

export function framed(id, ...parts) {
  const header = Buffer.alloc(5);
  header.writeInt32BE(id, 1);
  return join(header, ...parts);
}

/** `schemas` has an answer for each path. `refuse` may give a status in place of it. */
export function schemaRegistry(schemas, refuse = () => undefined) {
  return webServer(({ request }) => {
    const found = schemas[request.url];
    const missing = [404, JSON.stringify({ error_code: 40403, message: "Schema not found" })];
    return (
      refuse(request) ?? (found ? [200, JSON.stringify({ ...found, schema: JSON.stringify(found.schema) })] : missing)
    );
  });
}
