// avsc's codec alone, which is half the size of the package. Only the parts in use are declared.
declare module "avsc/lib/types.js" {
  export interface Tap {
    buf: Buffer;
    pos: number;
    readLong(): number;
    skipLong(): void;
    unpackLongBytes(): Buffer;
  }

  export interface AvscType {
    readonly typeName: string;
    toBuffer(value: unknown): Buffer;
    _read(tap: Tap): unknown;
    _skip(tap: Tap): void;
  }

  export interface Options {
    wrapUnions?: boolean;
    namespace?: string;
    registry?: Record<string, AvscType>;
    typeHook?(schema: unknown, options: Options): AvscType | undefined;
  }

  const codec: {
    Type: { forSchema(schema: unknown, options?: Options): AvscType };
    builtins: {
      ArrayType: new (schema: unknown, options: Options) => AvscType & { itemsType: AvscType };
      BytesType: new () => AvscType;
      LongType: { __with(methods: object): AvscType };
    };
  };
  export default codec;
}

declare module "avsc/lib/utils.js" {
  const utils: { Tap: new (buffer: Buffer, position: number) => import("avsc/lib/types.js").Tap };
  export default utils;
}
