// A webhook's secret is in its address: the login, the path or the query. Messages show only the scheme and the host.

/** Any scheme but those of files and topics, since a mistyped one is no less secret; or http with mistyped marks. */
const SCHEME = String.raw`\b(?:(?!(?:s?webhdfs|hdfs|s3|file|kafka):)[a-z]{1,16}:\/\/+|https?(?:[:;]\/*|\/\/))`;
/** The argument of a web sink is an address, with a scheme or without. */
const ARGUMENT = String.raw`\b(?:(?:flume)?http|slack|alertmanager)\s*\(\s*(?:url\s*=\s*)?[\\"']*(?:\w{1,16}[:;]\/+|\w{1,16}\/\/)?`;
const LOGIN = String.raw`[^\s"'/]{0,1000}@`;
const HOST = String.raw`(?:\[[\da-f:.]*\]|[\w.-]*)(?::\d+\b)?`;
/** In quotes an address may hold spaces. */
const REST = String.raw`[/?#:](?:[^"'\n]{0,1000}(?="\s*[,)])|[^\s"']*)`;
const ADDRESS = new RegExp(`(${ARGUMENT}|${SCHEME})(${LOGIN})?(${HOST})(${REST})?`, "gi");
/** A header of a web sink, however it is mistyped: its opening with its name, and then its value. */
const HEADER = /(\bheaders?\s*=\s*\\*"(?:[\w-]{1,99}: ?)?)((?:\\+.|[^"\n])*)/gi;
const SHORTEST_SECRET = 6;

function replaceSecrets(text: string, login: (text: string) => string, rest: (text: string) => string): string {
  return text.replace(
    ADDRESS,
    (_, scheme: string, user: string = "", host: string, path: string = "") =>
      scheme + login(user) + host + (path.length > 1 ? rest(path) : path),
  );
}

export function hideHeaders(text: string): string {
  return text.replace(HEADER, "$1…");
}

/** For text that may hold a spec, however it is mistyped. */
export function hideAddresses(text: string): string {
  return replaceSecrets(
    hideHeaders(text),
    () => "",
    () => "/…",
  );
}

/** Like `hideAddresses`, but every character keeps its place. */
export function maskAddresses(text: string): string {
  const stars = (secret: string): string => "*".repeat(secret.length);
  const masked = text.replace(HEADER, (_, opening: string, value: string) => opening + stars(value));
  return replaceSecrets(masked, stars, (rest) => rest.charAt(0) + stars(rest.slice(1)));
}

/** Gives a function that takes the parts of this address, and of the values of its headers, out of a server's answer. */
export function withoutSecretsOf(url: URL, ...headers: readonly string[]): (text: string) => string {
  const { username, password, pathname, search } = url;
  const { unescape: decode } = process.getBuiltinModule("node:querystring");
  const words = [username, pathname, search, ...headers].flatMap((part) => part.split(/[/?&=\s]/));
  const secrets = [password, pathname.length > 1 ? pathname : "", search, ...headers]
    .concat(words.filter((word) => word.length >= SHORTEST_SECRET))
    .flatMap((secret) => (secret === "" ? [] : [secret, decode(secret)]))
    // One may be a part of another.
    .sort((a, b) => b.length - a.length);
  return (text) => secrets.reduce((rest, secret) => rest.replaceAll(secret, "…"), text);
}

/** A webhook's secret is often in its path. */
export function shownUrl(url: string): string {
  const { origin, pathname, search } = new URL(url);
  return `${origin}${pathname + search === "/" ? "" : "/…"}`;
}
