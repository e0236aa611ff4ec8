// avsc's codec alone, which is half the size of the package. Only the parts in use are declared.
declare module "avsc/lib/types.js" {
  export interface Tap {
    buf: Buffer;
    pos: number;
  }

  export interface AvscType {
    readonly typeName: string;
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
      LongType: new () => AvscType;
    };
  };
  export default codec;
}
