// The client of Confluent's Schema Registry, and of those that have its REST interface.

import { validateHeaderValue } from "node:http";
import { attempt, causeOf } from "../../../core/errors.js";
import { MAX_EVENT_BYTES, mebibytes } from "../../../core/limits.js";
import { excerpt, shorten } from "../../../core/printable.js";
import { type Bytes, encodeUtf8 } from "../../../core/values/binary.js";
import { withDefinitions } from "../../../formats/avro/references.js";
import type { FramingError } from "../../../formats/events/batch.js";
import { dialOptionsFor } from "../../common/net/dial.js";
import { jsonOf } from "../../common/net/json-answer.js";
import { WebClient } from "../../common/net/web-client.js";
import type { KafkaSourceSpec } from "../spec.js";
import { FatalError } from "../wire/errors.js";

const SCHEMAS_KEPT = 1000;
const MOST_REFERENCES = 100;
/** The registry's own codes for a subject, a version and a schema that it lacks. Any other 404 is a wrong address. */
const NOT_FOUND = [40401, 40402, 40403];
const TRY_LATER = [408, 429];
const HINT = "Check that registry= names the producer's registry.";

interface Registered {
  readonly schema: string;
  readonly schemaType?: string;
  readonly references?: readonly { readonly name: string; readonly subject: string; readonly version: number }[];
}

/** The registry works, but has no usable schema for an id. */
class NoSchema extends Error {}

export class SchemaRegistry {
  private readonly client: WebClient;
  private readonly headers: Record<string, string> = { accept: "application/vnd.schemaregistry.v1+json, */*" };
  private readonly known = new Map<number, Bytes>();

  constructor(
    private readonly address: string,
    spec: KafkaSourceSpec,
    timeoutMillis: number,
  ) {
    this.client = new WebClient(dialOptionsFor(spec, timeoutMillis));
    const variable = spec.registryAuthEnv;
    if (variable === undefined) return;
    const value = process.env[variable]?.trim();
    if (!value) throw new Error(`the environment variable ${variable}, which registryAuthEnv= names, is not set`);
    attempt(`use the environment variable ${variable}`, () => validateHeaderValue("Authorization", value));
    this.headers.authorization = value;
  }

  /** The schema's text, or why its records are rejected. It throws Hopeless unless another try may succeed. */
  async schemaOf(id: number): Promise<Bytes | FramingError> {
    try {
      const schema = this.known.get(id) ?? encodeUtf8(await this.fetchWhole(id));
      if (this.known.size > SCHEMAS_KEPT) this.known.clear();
      this.known.set(id, schema);
      return schema;
    } catch (error) {
      if (error instanceof NoSchema) return { problem: `its schema, ${id}, ${error.message}`, hint: HINT };
      const problem = `the schema registry ${this.address}: ${causeOf(error)}`;
      throw error instanceof FatalError ? new FatalError(problem) : new Error(problem);
    }
  }

  close(): void {
    this.client.close();
  }

  private async fetchWhole(id: number): Promise<string> {
    const { schema, references = [] } = await this.fetch(`schemas/ids/${id}`);
    if (references.length === 0) return schema;
    const texts = new Map<string, string>();
    const wanted = [...references];
    for (const { name, subject, version } of wanted) {
      if (texts.has(name)) continue;
      if (texts.size === MOST_REFERENCES) throw new NoSchema(`refers to over ${MOST_REFERENCES} others`);
      const other = await this.fetch(`subjects/${encodeURIComponent(subject)}/versions/${Number(version)}`);
      texts.set(name, other.schema);
      wanted.push(...(other.references ?? []));
    }
    try {
      const definitions = new Map([...texts].map(([name, text]) => [name, JSON.parse(text)]));
      return JSON.stringify(withDefinitions(JSON.parse(schema), definitions));
    } catch (error) {
      throw new NoSchema(`is not an Avro schema: ${shorten(causeOf(error), 200)}`);
    }
  }

  private async fetch(path: string): Promise<Registered> {
    const question = { headers: this.headers, mostBytes: MAX_EVENT_BYTES };
    const answer = await this.client.request("GET", new URL(`${this.address}/${path}`), question);
    const { status, body } = answer;
    const said = jsonOf<Registered & { error_code: number }>(answer);
    if (status >= 500 || TRY_LATER.includes(status)) throw new Error(`it answers ${status}`);
    if (status === 404 && NOT_FOUND.includes(said.error_code ?? 0)) throw new NoSchema("is not in the registry");
    if (status === 401 || status === 403)
      throw new FatalError(`it answers ${status}; check the login of registryAuthEnv=`);
    if (status !== 200) throw new FatalError(`it answers ${status}; check the address`);
    if (body.length >= MAX_EVENT_BYTES) throw new NoSchema(`is over the limit of ${mebibytes(MAX_EVENT_BYTES)}`);
    const { schema, schemaType = "AVRO", references } = said;
    if (typeof schema !== "string") throw new FatalError("it does not answer as a registry does; check the address");
    if (schemaType !== "AVRO") throw new NoSchema(`is of the type ${excerpt(String(schemaType))}, and not Avro`);
    return { schema, references: Array.isArray(references) ? references : [] };
  }
}
