/** A fixed text that is written again and again, as words of four bytes. */
export class Snippet {
  readonly length: number;
  readonly first: number;
  readonly words: Int32Array;

  constructor(text: string) {
    const bytes = Buffer.from(`${text}\0\0\0\0`);
    this.length = bytes.length - 4;
    this.first = bytes.readInt32LE(0);
    this.words = new Int32Array(Math.ceil(this.length / 4));
    for (let index = 0; index < this.words.length; index++) this.words[index] = bytes.readInt32LE(4 * index);
  }
}
