// Models of the stores' HTTP interfaces, written from their documentation.
import { jsonLines } from "./folders.js";
import { webServer } from "./servers.js";

/** `judge` may give an item's `[status, error type]`, in place of carrying it out. `loses` drops a request's answer. */
export async function elasticsearch({ judge = () => undefined, loses = () => false } = {}) {
  const documents = new Map();
  const writes = [];
  function carryOut(verb, id, document) {
    const had = documents.has(id);
    if (verb === "create" && had) return [409, "version_conflict_engine_exception"];
    if (verb === "delete") documents.delete(id);
    else documents.set(id, document);
    writes.push(id);
    return [had ? 200 : verb === "delete" ? 404 : 201];
  }
  const server = await webServer(({ request, body }) => {
    if (
      !request.url.endsWith("/_bulk") ||
      request.headers["content-type"] !== "application/x-ndjson" ||
      body.at(-1) !== 10
    )
      return [400, '{"error":{"reason":"no bulk request"}}'];
    const items = [];
    for (const lines = jsonLines(String(body)); lines.length > 0; ) {
      const [[verb, { _id, _index }]] = Object.entries(lines.shift());
      const document = verb === "delete" ? undefined : lines.shift();
      const [status, type] = judge(document, _id) ?? carryOut(verb, _index ? `${_index}/${_id}` : _id, document);
      items.push({ [verb]: { _id, status, error: type && { type, reason: "as the model has it" } } });
    }
    const errors = items.some((item) => Object.values(item)[0].error);
    return loses() ? 502 : [200, JSON.stringify({ took: 1, errors, items })];
  });
  return { ...server, documents, writes };
}

/** Like Loki, it keeps one of equal entries, and takes the good ones of a request that it answers with 400. */
export async function loki({ refuses = () => false } = {}) {
  const entries = new Set();
  const server = await webServer(({ request, body }) => {
    if (request.url !== "/loki/api/v1/push" || request.headers["content-type"] !== "application/json") return 404;
    let status = 204;
    for (const { stream, values } of JSON.parse(body).streams) {
      const labels = Object.entries(stream);
      const isValid =
        labels.length > 0 && labels.every(([name, value]) => /^[a-z_]\w*$/i.test(name) && typeof value === "string");
      for (const [time, line] of values) {
        if (!isValid || typeof time !== "string" || typeof line !== "string" || refuses(line)) status = 400;
        else entries.add(JSON.stringify([stream, time, line]));
      }
    }
    return status;
  });
  return { ...server, entries: () => [...entries].map((entry) => JSON.parse(entry)) };
}
