// Files in Hadoop's file system, through WebHDFS.

import type { Connector, Permission } from "../../api/connector.js";
import { PLAIN_STREAM } from "../../api/connector.js";
import { SpecError } from "../../api/specs/syntax.js";
import { alternativesOf } from "../common/files/glob.js";
import type { HdfsSpec } from "./spec.js";
import { urlOf } from "./spec.js";

function parse(scheme: string, authority: string, path: string): HdfsSpec {
  if (!/^[\w.:[\]-]+$/.test(authority) || !URL.canParse(`http://${authority}`)) {
    throw new SpecError(`name the NameNode, as in ${scheme}://namenode/path`);
  }
  return { kind: "hdfs", scheme: scheme.toLowerCase(), authority, file: `/${path}`.replace(/\/+/g, "/") };
}

/** A grant of any folder above the file allows it, unless its path may leave that folder. */
function permissions(spec: HdfsSpec): Permission[] {
  const url = urlOf(spec);
  const climbs = alternativesOf(spec.file).some((path) => path.split("/").includes(".."));
  const folders = url.split("/").map((_, index, steps) => steps.slice(0, index + 1).join("/"));
  return [{ kind: "readRemote", url, grantedBy: climbs ? [] : folders }];
}

export const hdfs: Connector<HdfsSpec> = {
  sources: {
    hdfs: {
      calls: [],
      urls: { schemes: ["hdfs", "webhdfs", "swebhdfs"], parse },
      describe: (spec) => `file ${JSON.stringify(urlOf(spec))}`,
      capabilities: () => ({ ...PLAIN_STREAM, bounded: true, replayable: true, table: true }),
      permissions,
      open: async (spec, options) => (await import("./source.js")).openHdfs(spec, options),
    },
  },
  sinks: {},
};
