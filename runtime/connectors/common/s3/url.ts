import { SpecError } from "../../../api/specs/syntax.js";

export interface S3Location {
  readonly bucket: string;
  /** It may be a glob, or the start of other keys. */
  readonly key: string;
}

export function isS3Url(text: string): boolean {
  return /^s3:\/\//i.test(text);
}

export function s3Url({ bucket, key }: S3Location): string {
  return `s3://${bucket}/${key}`;
}

export function parseS3Url(url: string): S3Location {
  const [, bucket, key] = /^s3:\/\/([a-z\d][\w.-]*)\/(.*)$/is.exec(url) ?? [];
  if (bucket === undefined || key === undefined)
    throw new SpecError("name the bucket and then the key, as in s3://logs/2024/*.gz");
  return { bucket, key };
}
