export interface TlsFiles {
  readonly cert: string | undefined;
  readonly key: string | undefined;
  readonly ca: string | undefined;
}

export interface ListenOptions {
  readonly bind: string;
  /** The addresses and subnets that may connect; any, if it is empty. */
  readonly allow: readonly string[];
  readonly tls: TlsFiles | undefined;
}
