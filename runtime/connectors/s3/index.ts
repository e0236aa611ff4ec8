// Objects in S3, read as files.

import type { Connector } from "../../api/connector.js";
import { PLAIN_STREAM } from "../../api/connector.js";
import { SpecError } from "../../api/specs/syntax.js";
import { foldersAbove } from "../common/files/grants.js";
import { parseS3Url, s3Url } from "../common/s3/url.js";
import type { S3Spec } from "./spec.js";

function parse(_: string, bucket: string, path: string): S3Spec {
  const location = parseS3Url(`s3://${bucket}${path}`);
  if (/(?:^|\/)$/.test(location.key))
    throw new SpecError(`${s3Url(location)} is a folder; add * to read its files, or ** for those below it too`);
  return { kind: "s3", ...location };
}

export const s3: Connector<S3Spec> = {
  sources: {
    s3: {
      calls: [],
      urls: { schemes: ["s3"], parse },
      describe: (spec) => `file ${JSON.stringify(s3Url(spec))}`,
      capabilities: () => ({ ...PLAIN_STREAM, bounded: true, replayable: true, table: true }),
      permissions: (spec) => [{ kind: "readRemote", url: s3Url(spec), grantedBy: foldersAbove(s3Url(spec)) }],
      open: async (spec, options) => (await import("./source.js")).openS3(spec, options),
    },
  },
  sinks: {},
};
