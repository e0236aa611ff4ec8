import { detach } from "../values/keys.js";

const MOST_ENTRIES = 1000;
const MOST_CHARACTERS = 100_000;

/** What was lately made from texts that come from a column, such as the patterns in a table of rules. */
export class Recent<T> {
  private readonly made = new Map<string, T>();
  private characters = 0;

  constructor(private readonly make: (text: string) => T) {}

  get(text: string): T {
    const known = this.made.get(text);
    if (known !== undefined) return known;
    if (this.made.size === MOST_ENTRIES || this.characters > MOST_CHARACTERS) {
      this.made.clear();
      this.characters = 0;
    }
    const key = detach(text);
    const value = this.make(key);
    this.made.set(key, value);
    this.characters += key.length;
    return value;
  }
}
