// thrift's codecs alone: the package's index would bring its servers and WebSocket client too.
declare module "thrift/lib/nodejs/lib/thrift/binary_protocol.js" {
  export default class BinaryProtocol {
    constructor(transport: object);
    readMessageBegin(): { fname: unknown; mtype: number; rseqid: number };
    readStructBegin(): void;
    readStructEnd(): void;
    readFieldBegin(): { ftype: number; fid: number };
    readMapBegin(): { ktype: number; vtype: number; size: number };
    readListBegin(): { etype: number; size: number };
    readBool(): boolean;
    readI16(): number;
    readI32(): number;
    readI64(): { buffer: Buffer; offset: number };
    readString(): string;
    skip(type: number): void;
    writeMessageBegin(name: string, type: number, sequence: number): void;
    writeStructBegin(): void;
    writeStructEnd(): void;
    writeFieldBegin(name: string, type: number, id: number): void;
    writeFieldStop(): void;
    writeMapBegin(keys: number, values: number, size: number): void;
    writeListBegin(items: number, size: number): void;
    writeBool(value: boolean): void;
    writeI16(value: number): void;
    writeI32(value: number): void;
    writeI64(value: { buffer: Buffer }): void;
    writeString(value: string | Buffer): void;
  }
}

declare module "thrift/lib/nodejs/lib/thrift/compact_protocol.js" {
  export { default } from "thrift/lib/nodejs/lib/thrift/binary_protocol.js";
}
