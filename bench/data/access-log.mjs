import { EVENTS_A_SECOND, START } from "./nexmark.mjs";
import { seeded } from "./random.mjs";

const METHODS = ["GET", "GET", "GET", "GET", "POST"];
const STATUSES = [200, 200, 200, 200, 200, 200, 304, 301, 404, 500];
const REFERERS = ["-", "https://www.example.com/", "https://search.example.org/?q=auctions"];
const AGENTS = [
  "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/126.0.0.0 Safari/537.36",
  "curl/8.5.0",
];

/** Calls `emit(line)` for each line of an access log in the combined layout. */
export function generateLog({ events, seed }, emit) {
  const { below, pick } = seeded(seed);
  let stamp;
  for (let line = 0; line < events; line++) {
    if (line % EVENTS_A_SECOND === 0) {
      const [, day, month, year, clock] = new Date(START + (line * 1000) / EVENTS_A_SECOND).toUTCString().split(" ");
      stamp = `${day}/${month}/${year}:${clock} +0000`;
    }
    const client = `10.${below(4)}.${below(256)}.${below(256)}`;
    const request = `${pick(METHODS)} /item/${below(20_000)} HTTP/1.1`;
    emit(
      `${client} - - [${stamp}] "${request}" ${pick(STATUSES)} ${below(50_000)} "${pick(REFERERS)}" "${pick(AGENTS)}"\n`,
    );
  }
}
