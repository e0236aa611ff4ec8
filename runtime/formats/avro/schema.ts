import avsc, { type AvscType, type Options } from "avsc/lib/types.js";
import { causeOf } from "../../core/errors.js";
import { shorten } from "../../core/printable.js";
import { type AvroDecoder, avroDecoder } from "./codec.js";
import { FlatRecord } from "./flat-record.js";
import { unescapeName, withSafeNames } from "./names.js";
import type { AvroRecord, AvroType, LogicalType, SchemaTypes } from "./types.js";
import { wireSchema } from "./wire-schema.js";

/** Reading never needs these, and avsc is stricter about them than Java is. */
const UNUSED_KEYS = ["default", "aliases", "order"];

/** The schema of a record, as a script, a file or a sender gives it. */
export class AvroSchema implements SchemaTypes {
  readonly root: AvroType;
  readonly decoder: AvroDecoder<AvroRecord>;
  readonly flat: FlatRecord | undefined;
  /** avsc drops the logical types that it has not been taught. */
  private readonly logicalTypes = new Map<AvroType, LogicalType>();

  /** Throws the reason, if the text is not such a schema. */
  constructor(text: string) {
    try {
      this.root = this.parse(text);
      this.decoder = avroDecoder(wireSchema(this.root));
    } catch (error) {
      const cause =
        error instanceof RangeError ? "it is nested too deeply" : shorten(unescapeName(causeOf(error)), 200);
      throw new Error(`is not an Avro schema: ${cause}`);
    }
    if (this.root.fields === undefined) throw new Error(`must be a record, not ${this.describe(this.root)}`);
    this.flat = FlatRecord.of(this.root);
  }

  private parse(text: string): AvroType {
    const schema = JSON.parse(text, (key, value) =>
      UNUSED_KEYS.includes(key) ? undefined : withSafeNames(key, value),
    );
    return avsc.Type.forSchema(schema, {
      wrapUnions: true,
      typeHook: (part, options) => {
        if (typeof part === "string") return outsideNamespace(part, options);
        if (typeof part !== "object" || part === null || !("logicalType" in part)) return undefined;
        const { logicalType, scale, ...plain } = part as { logicalType: unknown; scale?: unknown };
        const type = avsc.Type.forSchema(plain, options);
        this.logicalTypes.set(type, { name: String(logicalType), scale: Number(scale ?? 0) });
        return type;
      },
    });
  }

  logicalType(type: AvroType): LogicalType | undefined {
    return this.logicalTypes.get(type);
  }

  describe(type: AvroType): string {
    if (type.types !== undefined) return type.types.map((member) => this.describe(member)).join(" or ");
    if (type.itemsType !== undefined) return `an array of ${this.describe(type.itemsType)}`;
    return `"${shorten(this.logicalType(type)?.name ?? type.typeName)}"`;
  }
}

/** As in Java, a name that its namespace lacks may be that of a type with no namespace. */
function outsideNamespace(name: string, { registry = {}, namespace }: Options): AvscType | undefined {
  return Object.hasOwn(registry, name) && !Object.hasOwn(registry, `${namespace}.${name}`) ? registry[name] : undefined;
}
