export interface ForwardSpec {
  readonly kind: "forward";
  readonly port: number;
  /** The environment variable that holds the key which each sender must prove that it has. */
  readonly sharedKeyEnv?: string;
}
