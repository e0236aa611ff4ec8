import type { Bytes } from "../../core/values/binary.js";
import { showBytes } from "../../core/values/binary.js";
import { isValidDate, textToDate } from "../../core/values/date.js";
import type { Interval } from "../../core/values/interval.js";
import { intervalOf, intervalTotal } from "../../core/values/interval.js";
import { textToInterval } from "../../core/values/interval-text.js";
import { type AvroKind, CHECK_SCHEMA, scalar } from "./fields.js";

export const avroDate: AvroKind<number> = scalar<number>(() => ({
  "int date": (decoded, fault) =>
    isValidDate(decoded as number)
      ? (decoded as number)
      : fault.raise(`day ${decoded} is beyond every DATE`, CHECK_SCHEMA),
  string: (decoded, fault) => textToDate(showBytes(decoded as Bytes), fault),
}));

export const avroInterval: AvroKind<Interval> = scalar<Interval>(() => ({
  duration(decoded, fault) {
    const bytes = decoded as Buffer;
    return intervalTotal(intervalOf(bytes.readUInt32LE(0), bytes.readUInt32LE(4), bytes.readUInt32LE(8), 0), fault);
  },
  string: (decoded, fault) => textToInterval(showBytes(decoded as Bytes), fault),
}));
