// The library counts bytes of UTF-8, and lines and characters; the editor counts UTF-16 units.
import type { Span } from "./protocol.js";

export class Places {
  private readonly indexOfByte: number[] = [];
  private readonly byteOfIndex: number[] = [];
  private readonly byteOfCharacter: number[] = [];
  private readonly firstOfLine = [0]; // in characters

  constructor(code: string) {
    for (const character of code + " ") {
      const point = character.codePointAt(0) ?? 0;
      const [index, byte] = [this.byteOfIndex.length, this.indexOfByte.length];
      const size = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
      for (let i = 0; i < size; i++) this.indexOfByte.push(index);
      this.byteOfIndex.push(byte);
      if (size === 4) this.byteOfIndex.push(byte);
      this.byteOfCharacter.push(byte);
      if (character === "\n") this.firstOfLine.push(this.byteOfCharacter.length);
    }
  }

  index(byte: number): number {
    return byte < 0 ? -1 : (this.indexOfByte[byte] ?? this.byteOfIndex.length - 1);
  }

  byte(index: number): number {
    return this.byteOfIndex[index] ?? this.indexOfByte.length - 1;
  }

  span(line: number, column: number, bytes: number): Span {
    const start = this.byteOfCharacter[(this.firstOfLine[line - 1] ?? 0) + column - 1] ?? 0;
    return { from: this.index(start), to: this.index(start + bytes) };
  }
}
