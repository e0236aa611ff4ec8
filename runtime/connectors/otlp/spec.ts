export interface OtlpSpec {
  readonly kind: "otlp";
  readonly port: number;
  /** The environment variable that holds the Authorization header which each request must have. */
  readonly authEnv?: string;
}
