// The parts that stand before a syslog message's text, as its various senders write them.

export const FACILITIES: readonly string[] =
  `kern user mail daemon auth syslog lpr news uucp cron authpriv ftp ntp audit alert clock
  local0 local1 local2 local3 local4 local5 local6 local7`.split(/\s+/);
export const SEVERITIES: readonly string[] = "emerg alert crit err warning notice info debug".split(" ");
/** The other names in syslog.h, of which BusyBox writes `warn`. */
const FACILITY_NUMBERS = numbered(FACILITIES).set("security", 4);
const SEVERITY_NUMBERS = numbered(SEVERITIES).set("panic", 0).set("error", 3).set("warn", 4);

function numbered(names: readonly string[]): Map<string, number> {
  return new Map(names.map((name, number) => [name, number]));
}

function pattern(...parts: readonly string[]): RegExp {
  return new RegExp(`^${parts.join("")}`);
}

export const PRIORITY: RegExp = /^<(\d{1,3})>/;

/** RFC 5424, up to the structured data, which senders such as Heroku leave out. */
export const MODERN: RegExp = /^([1-9]\d?) (-|\d{4}-\d\d-\d\dT[^ ]+) ([^ ]+) ([^ ]+) ([^ ]+) ([^ ]+)(?: |$)/;
/** An element has a private name, a parameter or a registered name, unlike the `[INFO]` that may begin a text. */
export const STRUCTURED_DATA: RegExp = /^\[(?:[^ =\]"@]+(?:@| [^ =\]"]+=)|(?:timeQuality|origin|meta)\])/;

const DAY = String.raw`[A-Z][a-z]{2} [ \d]?\d`;
const CLOCK = String.raw`\d\d:\d\d:\d\d(?:\.\d+)?`;
const CLASSIC_TIME = String.raw`${DAY} (?:\d{4} )?${CLOCK}`;
const ISO_TIME = String.raw`\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-][\d:]+)?`;
/** RFC 3164's time, or the ISO time of rsyslog and journalctl. Group 2 is set for OpenWrt's, which no host follows. */
export const TIME: RegExp = pattern(
  String.raw`(${CLASSIC_TIME}|${ISO_TIME}|([A-Z][a-z]{2}) ${DAY} ${CLOCK} \d{4}):?(?: +|$)`,
);

/** A program's own message has no host, so a word with a colon is a tag, unless it is an address. */
export const HOST: RegExp =
  /^([^ :[]+(?::\d+(?= [^ ]+: ))?|[\da-fA-F]*:[\da-fA-F]*:[\da-fA-F:.]*(?:%\w+)?)(?<!:)(?: +|$)/;

const anyOf = (numbers: ReadonlyMap<string, number>): string => `(${[...numbers.keys()].join("|")})`;
/** Such as `auth.info`, which BusyBox writes after the host. */
export const SELECTOR: RegExp = pattern(anyOf(FACILITY_NUMBERS), String.raw`\.`, anyOf(SEVERITY_NUMBERS), " +");

/** The priority that a match of SELECTOR names. */
export function priorityOf([, facility = "", severity = ""]: readonly string[]): number {
  return 8 * (FACILITY_NUMBERS.get(facility) as number) + (SEVERITY_NUMBERS.get(severity) as number);
}

/** `sshd[71]: ` or `su: `. In each kind of tag, the groups are the program and the pid. */
export const TAG: RegExp = /^([^ :[]+)(?:\[([^ \]]*)\](?::|(?= ))|:(?= |$)) ?/;
/** Before a pid, macOS has names with spaces, and Docker names such as `nginx:1.25/web`. */
export const LONG_TAG: RegExp = /^([^:[]{1,48}|[^ []{1,255})\[(\d+)\]: ?/;
const NAME = String.raw`([A-Za-z_/][\w./@-]{0,47})`;
/** Matches `tag:text`, but not `http://`. */
export const CLOSE_TAG: RegExp = pattern(NAME, ":(?!//)");
/** After a host, RFC 3164 makes the first word the tag. syslogd's note of repeats has none. */
export const BARE_TAG: RegExp = pattern("(?!last message repeated )", NAME, " (?=[^ ])");

const ZONE = String.raw`(?: [A-Z]{2,5}| [+-]\d\d:?\d\d)?`;
const UPTIME = String.raw`\d\d:\d\d:\d\d(?:\.\d+)?|\d+[ywd]\d+[wdh]`;
/**
 * Cisco's header, of which any part may be switched off: a counter, the host, a sequence number, IOS XR's node, and
 * the time or the uptime. A `*` or `.` before the time says that the clock is not synchronised.
 */
export const CISCO: RegExp = pattern(
  String.raw`(?<counter>\d*: )?`,
  String.raw`(?:(?<host>(?!\d+:)\w[\w.-]*)(?: ?: | (?=\w+/)))??`,
  String.raw`(?:\d+: )?(?:\w+/[\w/]+/CPU\d+:)?`,
  String.raw`(?:[*.]?(?<time>(?:\d{4} )?${CLASSIC_TIME}${ZONE})(?: ?: | (?=%))|(?:${UPTIME}): |(?=%))`,
);
/** Such as `%SYS-5-CONFIG_I`. */
export const MNEMONIC: RegExp = /^%[\w-]+-[0-7]-\w/;
