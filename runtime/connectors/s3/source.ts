import type { SourceOptions } from "../../api/connector.js";
import type { Source } from "../../api/source.js";
import { numberSetting, STALL_TIME } from "../../core/settings.js";
import { partsSource } from "../common/files/parts.js";
import { S3Client } from "../common/s3/client.js";
import { findParts } from "./objects.js";
import type { S3Spec } from "./spec.js";

export async function openS3(spec: S3Spec, { settings, stop, restored }: SourceOptions): Promise<Source> {
  const client = new S3Client(numberSetting(settings, STALL_TIME));
  const source = await partsSource(await findParts(spec, { client, stop }), restored?.position);
  return { ...source, close: async () => client.close() };
}
