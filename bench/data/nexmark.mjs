// The events of an auction site, with the proportions, sizes and hot keys of the Nexmark suite.
import { seeded } from "./random.mjs";

export const START = Date.UTC(2024, 0, 15, 18, 57);
export const EVENTS_A_SECOND = 10_000;
/** Of each round of events the first is a person, the next three are auctions, and the rest are bids. */
const ROUND = 50;
const AUCTIONS_A_ROUND = 3;
const FIRST_ID = 1000;
const ACTIVE_PEOPLE = 1000;
const OPEN_AUCTIONS = 100;
/** An event may name one of the next few people or auctions, before it exists. */
const LEAD = 10;
/** A key stays hot until this many more have come. */
const HOT_SPELL = 100;
const MEAN_AUCTION_MILLIS = (((OPEN_AUCTIONS * ROUND) / AUCTIONS_A_ROUND) * 1000) / EVENTS_A_SECOND;

const GIVEN_NAMES = "Ada Boris Chen Dalia Emeka Freya Goran Hana Ivo Jun Keira".split(" ");
const SURNAMES = "Alvarez Brandt Costa Dubois Eriksen Fujita Gupta Horvat Ito".split(" ");
const CITIES = "Tucson,San Diego,Sacramento,Nampa,Eugene,Salem,Tacoma,Spokane,Yakima,Laramie".split(",");
const STATES = ["AZ", "CA", "ID", "OR", "WA", "WY"];
const HOT_CHANNELS = ["Google", "Facebook", "Baidu", "Apple"];
const OTHER_CHANNELS = 10_000;

/** Each stream's columns, in the order of an event's values. */
export const COLUMNS = {
  person: "id:long name emailAddress creditCard city state dateTime:time extra",
  auction:
    "id:long itemName description initialBid:long reserve:long dateTime:time expires:time seller:long category:long extra",
  bid: "auction:long bidder:long price:long channel url dateTime:time extra",
};

export const columnsOf = (stream) =>
  COLUMNS[stream].split(" ").map((column) => {
    const [name, type = "string"] = column.split(":");
    return { name, type };
  });

/** Calls `emit(stream, values)` for each event, in time order. */
export function generate({ events, seed, start = START }, emit) {
  const { fraction, below, pick, letters } = seeded(seed);
  const word = (limit) => letters(3 + below(limit - 3));
  const price = () => Math.round(100 * 10 ** (6 * fraction()));
  const padding = (missing) => letters(Math.round(missing * (0.8 + 0.4 * fraction())));
  const hot = (newest) => FIRST_ID + newest - (newest % HOT_SPELL);
  function recent(newest, span) {
    const oldest = Math.max(0, newest + 1 - span);
    return FIRST_ID + oldest + below(newest + 1 - oldest + LEAD);
  }

  const page = () => `https://www.example.com/${word(5)}/${word(5)}/${word(5)}/item.htm?query=1`;
  const hotChannels = HOT_CHANNELS.map((name) => [name, page()]);
  const otherChannels = Array.from({ length: OTHER_CHANNELS }, (_, index) => [
    `channel-${index}`,
    below(10) > 0 ? `${page()}&channel_id=${below(2 ** 31)}` : page(),
  ]);

  function person(index, time) {
    const texts = [
      `${pick(GIVEN_NAMES)} ${pick(SURNAMES)}`,
      `${word(7)}@${word(5)}.com`,
      Array.from({ length: 4 }, () => String(below(10_000)).padStart(4, "0")).join(" "),
      pick(CITIES),
      pick(STATES),
    ];
    return [FIRST_ID + index, ...texts, time, padding(200 - 8 - texts.join("").length)];
  }

  function auction(index, newestPerson, time) {
    const [name, description, initialBid] = [word(20), word(100), price()];
    const expires = time + 1 + below(2 * MEAN_AUCTION_MILLIS);
    const seller = below(4) > 0 ? hot(newestPerson) : recent(newestPerson, ACTIVE_PEOPLE);
    const extra = padding(500 - 48 - name.length - description.length);
    const [reserve, category] = [initialBid + price(), 10 + below(5)];
    return [FIRST_ID + index, name, description, initialBid, reserve, time, expires, seller, category, extra];
  }

  function bid(newestAuction, newestPerson, time) {
    const item = below(2) > 0 ? hot(newestAuction) : recent(newestAuction, OPEN_AUCTIONS);
    // The hot bidder is not the hot seller.
    const bidder = below(4) > 0 ? hot(newestPerson) + 1 : recent(newestPerson, ACTIVE_PEOPLE);
    const [channel, url] = pick(below(2) > 0 ? hotChannels : otherChannels);
    // As in the suite, a bid's 100 bytes do not count its channel and URL.
    return [item, bidder, price(), channel, url, time, padding(100 - 32)];
  }

  for (let event = 0; event < events; event++) {
    const time = start + Math.floor((event * 1000) / EVENTS_A_SECOND);
    const round = Math.floor(event / ROUND);
    const place = event % ROUND;
    if (place === 0) emit("person", person(round, time));
    else if (place <= AUCTIONS_A_ROUND) emit("auction", auction(round * AUCTIONS_A_ROUND + place - 1, round, time));
    else emit("bid", bid((round + 1) * AUCTIONS_A_ROUND - 1, round, time));
  }
}
