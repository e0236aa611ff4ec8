// The settings of AWS's own tools: the environment, and then ~/.aws.

import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { orNothing } from "../../../core/errors.js";

export interface AwsSettings {
  readonly env: NodeJS.ProcessEnv;
  /** The chosen profile's entries in the credentials file and the config file. */
  readonly profile: Readonly<Record<string, string | undefined>>;
  readonly region: string;
  /** For a server that is not Amazon's. */
  readonly endpoint: URL | undefined;
}

export function awsSettings(env: NodeJS.ProcessEnv = process.env): AwsSettings {
  const name = env.AWS_PROFILE || "default";
  const usual = (file: string): string => join(env.HOME || (orNothing(homedir) ?? "/"), ".aws", file);
  const config = sectionOf(env.AWS_CONFIG_FILE || usual("config"), name === "default" ? name : `profile ${name}`);
  const keys = sectionOf(env.AWS_SHARED_CREDENTIALS_FILE || usual("credentials"), name);
  if (env.AWS_PROFILE && (config ?? keys) === undefined)
    throw new Error(`AWS_PROFILE is ${name}, and there is no such profile`);
  const profile = { ...config, ...keys };
  const endpoint = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || profile.endpoint_url;
  if (endpoint && !(/^https?:\/\//i.test(endpoint) && URL.canParse(endpoint)))
    throw new Error("AWS_ENDPOINT_URL must be an address such as http://minio:9000");
  const region = env.AWS_REGION || env.AWS_DEFAULT_REGION || profile.region || "us-east-1";
  if (!isRegion(region)) throw new Error(`${JSON.stringify(region)} is not the name of a region`);
  return { env, profile, region, endpoint: endpoint ? new URL(endpoint) : undefined };
}

/** A region becomes a part of a host's name. */
export function isRegion(text: unknown): text is string {
  return typeof text === "string" && /^[\w-]+$/.test(text);
}

/** The entries of one section of an INI file, if there is such a file and it has that section. */
function sectionOf(path: string, name: string): Record<string, string> | undefined {
  const sections = (orNothing(() => readFileSync(path, "utf8")) ?? "").split(/^\s*\[/m).slice(1);
  const section = sections.find((text) => text.slice(0, text.indexOf("]")).trim().replace(/\s+/, " ") === name);
  if (section === undefined) return undefined;
  return Object.fromEntries(
    Array.from(section.matchAll(/^(\w+)[ \t]*=[ \t]*(\S*)/gm), ([, key, value]) => [key?.toLowerCase(), value]),
  );
}

export function domainOf(region: string): string {
  return region.startsWith("cn-") ? "amazonaws.com.cn" : "amazonaws.com";
}
