const CONSTRUCTED = 0x20;
const DEEPEST = 40;

/** A value in BER (X.690, 8.1). Windows and Java leave lengths open and split strings, which DER does not allow. */
export class BerValue {
  private constructor(
    /** Its first byte: the class, whether it is constructed, and the number. */
    readonly tag: number,
    /** The value as it was written, with its tag and length. */
    readonly encoded: Buffer,
    private readonly content: Buffer,
    readonly members: readonly BerValue[],
  ) {}

  /** Reads the value that some bytes start with. */
  static read(bytes: Buffer, depth = 0): BerValue {
    if (depth > DEEPEST) throw new Error('Its values are nested too deeply');
    const [tag, lengthByte] = [bytes.readUInt8(0), bytes.readUInt8(1)];
    const isOpen = lengthByte === 0x80;
    const start = 2 + Math.max(0, lengthByte - 0x80);
    const length = lengthByte > 0x80 ? bytes.readUIntBE(2, start - 2) : lengthByte;
    let end = isOpen ? bytes.length : start + length;
    if (end > bytes.length) throw new Error('It is cut short');
    const members: BerValue[] = [];
    let position = start;
    while (tag & CONSTRUCTED && (isOpen ? bytes.readUInt16BE(position) !== 0 : position < end)) {
      const member = BerValue.read(bytes.subarray(position, end), depth + 1);
      members.push(member);
      position += member.encoded.length;
    }
    if (isOpen) end = position + 2;
    return new BerValue(tag, bytes.subarray(0, end), bytes.subarray(start, end), members);
  }

  /** The member at some positions, each one level further in. */
  at(...path: readonly number[]): BerValue {
    return path.reduce<BerValue>(({ members }, index) => {
      const member = members[index];
      if (!member) throw new Error('A value is missing');
      return member;
    }, this);
  }

  /** The bytes of a string, whether or not it is split. */
  get bytes(): Buffer {
    return this.tag & CONSTRUCTED ? Buffer.concat(this.members.map(({ bytes }) => bytes)) : this.content;
  }

  get integer(): number {
    return this.content.readUIntBE(0, this.content.length);
  }

  /** An object identifier, with dots. */
  get oid(): string {
    const numbers = [];
    let number = 0;
    for (const byte of this.content) {
      number = number * 128 + (byte & 0x7f);
      if (byte & 0x80) continue;
      numbers.push(number);
      number = 0;
    }
    const [first = 0, ...others] = numbers;
    const arc = Math.min(2, Math.floor(first / 40));
    return [arc, first - 40 * arc, ...others].join('.');
  }
}
