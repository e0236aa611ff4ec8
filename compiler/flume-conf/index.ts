// The lines that make a Flume 1.x agent send a copy of its events to a flow, or to the topic of a job.
import { printableLine } from "../../runtime/core/printable.js";
import { propertyWord, readProperties } from "./properties.js";

export interface Tap {
  /** Undefined for a `collectorSource`. */
  readonly node: string | undefined;
  /** The name of the tap's channel and of its sink. */
  readonly name: string;
  readonly title: string;
  /** The name of the receiver to which the sink sends. */
  readonly receiver: string;
  /** The sink's properties, with their values as they are to be written. */
  readonly sink: Readonly<Record<string, string | number> & { type: string }>;
}

/** With the text of the agent's own configuration, the lines can be appended to it as they are. */
export function flumeConf(taps: readonly Tap[], agentConf?: string): string {
  if (taps.length === 0)
    throw new Error("no query reads a stream FROM NODE or from a collectorSource, so there is nothing to tap");
  const sections = agentConf === undefined ? taps.map(forAnyAgent) : forAgentsIn(readProperties(agentConf), taps);
  return sections.map((lines) => `\n${lines.map(printableLine).join("\n")}\n`).join("");
}

function forAnyAgent(tap: Tap): string[] {
  const agent = propertyWord(tap.node ?? "agent");
  const { name } = tap;
  return [
    `# ${tap.title}`,
    `# Put the agent's name for ${agent} and its source's for SOURCE, and add ${name} to these three lists.`,
    "# With --agent-conf FILE, rtsqlc does that.",
    ...["channels", "sinks", "sources.SOURCE.channels"].map((list) => `#   ${agent}.${list} = ... ${name}`),
    `${agent}.sources.SOURCE.selector.type = replicating`,
    `${agent}.sources.SOURCE.selector.optional = ${name}`,
    ...components(agent, tap),
  ];
}

function forAgentsIn(properties: Map<string, string>, taps: readonly Tap[]): string[][] {
  const agents = [...properties.keys()].flatMap((key) => /^([^.]+)\.sources$/.exec(key)?.[1] ?? []);
  if (agents.length === 0) throw new Error("the agent's configuration has no line AGENT.sources");
  const listOf = (key: string): string[] => properties.get(key)?.match(/\S+/g) ?? [];

  function extend(key: string, name: string): string {
    properties.set(key, [...new Set([...listOf(key), name])].join(" "));
    return `${key} = ${properties.get(key)}`;
  }

  function select(source: string, name: string): string[] {
    const selector = properties.get(`${source}.selector.type`) ?? "replicating";
    if (!/replicating/i.test(selector))
      throw new Error(`${source} has a ${selector} selector, and only a replicating one can be tapped`);
    return [
      extend(`${source}.channels`, name),
      `${source}.selector.type = replicating`,
      extend(`${source}.selector.optional`, name),
    ];
  }

  const sections = taps.flatMap((tap) => {
    const [named, only] = tap.node?.split(".") ?? [];
    const agent =
      agents.find((each) => each === named) ?? (agents.length === 1 && taps.length === 1 ? agents[0] : undefined);
    if (agent === undefined) return [];
    const all = listOf(`${agent}.sources`);
    const sources = agent === named && all.includes(only as string) ? [only] : all;
    const { name } = tap;
    const lists = [extend(`${agent}.channels`, name), extend(`${agent}.sinks`, name)];
    return [
      [
        `# ${tap.title}`,
        ...lists,
        ...sources.flatMap((source) => select(`${agent}.sources.${source}`, name)),
        ...components(agent, tap),
      ],
    ];
  });
  if (sections.length > 0) return sections;
  throw new Error(`no stream is FROM NODE with the name of an agent in that file: ${agents.join(", ")}`);
}

function components(agent: string, tap: Tap): string[] {
  const [channel, sink] = ["channels", "sinks"].map((kind) => `${agent}.${kind}.${tap.name}`);
  const { type, ...others } = tap.sink;
  return [
    `# While ${tap.receiver} is down, this channel fills, which may take 100 MB of the agent's heap. Later copies are dropped.`,
    `${channel}.type = memory`,
    `${channel}.capacity = 100000`,
    `${channel}.transactionCapacity = 100000`,
    `${channel}.byteCapacity = 50000000`,
    `${channel}.keep-alive = 0`,
    ...Object.entries({ type, channel: tap.name, ...others }).map(([key, value]) => `${sink}.${key} = ${value}`),
  ];
}
