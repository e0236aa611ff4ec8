// thrift's binary codec alone: the package's index would bring its servers and WebSocket client too.
declare module "thrift/lib/nodejs/lib/thrift/binary_protocol.js" {
  export default class BinaryProtocol {
    constructor(transport: object);
    readMessageBegin(): { fname: unknown; mtype: number; rseqid: number };
    readFieldBegin(): { ftype: number; fid: number };
    readMapBegin(): { ktype: number; vtype: number; size: number };
    readI32(): number;
    readI64(): { buffer: Buffer };
    readString(): string;
    skip(type: number): void;
    writeMessageBegin(name: string, type: number, sequence: number): void;
    writeFieldBegin(name: string, type: number, id: number): void;
    writeFieldStop(): void;
    writeI32(value: number): void;
  }
}
