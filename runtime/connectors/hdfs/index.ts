// Files in Hadoop's file system, through WebHDFS.

import type { Connector } from "../../api/connector.js";
import { PLAIN_STREAM } from "../../api/connector.js";
import { SpecError } from "../../api/specs/syntax.js";
import { foldersAbove } from "../common/files/grants.js";
import type { HdfsSpec } from "./spec.js";
import { urlOf } from "./spec.js";

function parse(scheme: string, authority: string, path: string): HdfsSpec {
  if (!/^[\w.:[\]-]+$/.test(authority) || !URL.canParse(`http://${authority}`)) {
    throw new SpecError(`name the NameNode, as in ${scheme}://namenode/path`);
  }
  return { kind: "hdfs", scheme: scheme.toLowerCase(), authority, file: `/${path}`.replace(/\/+/g, "/") };
}

export const hdfs: Connector<HdfsSpec> = {
  sources: {
    hdfs: {
      calls: [],
      urls: { schemes: ["hdfs", "webhdfs", "swebhdfs"], parse },
      describe: (spec) => `file ${JSON.stringify(urlOf(spec))}`,
      capabilities: () => ({ ...PLAIN_STREAM, bounded: true, replayable: true, table: true }),
      permissions: (spec) => [{ kind: "readRemote", url: urlOf(spec), grantedBy: foldersAbove(urlOf(spec)) }],
      open: async (spec, options) => (await import("./source.js")).openHdfs(spec, options),
    },
  },
  sinks: {},
};
