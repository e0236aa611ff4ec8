import type { S3Location } from "../common/s3/url.js";

export interface S3Spec extends S3Location {
  readonly kind: "s3";
}
