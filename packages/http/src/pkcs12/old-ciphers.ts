// OpenSSL 3 has switched RC2 and RC4 off, and certificate authorities still issue files that need them. We only decrypt.

/** PITABLE of RFC 2268, 2. */
const PI_TABLE =
  'd978f9c419ddb5ed28e9fd794aa0d89dc67e37832b76538e624c6488448bfba2' +
  '179a59f587b34f1361456d8d09817d32bd8f40eb86b77b0bf09521225c6b4e82' +
  '54d66593ce60b21c7356c014a78cf1dc1275ca1f3bbee4d1423dd430a33cb626' +
  '6fbf0eda4669075727f21d9bbc944303f811c7f690ef3ee706c3d52fc8661ed7' +
  '08e8eade8052eef784aa72ac354d6a2a961ad2715a1549744b9fd05e0418a4ec' +
  'c2e0416e0f51cbcc2491af50a1f47039997c3a8523b8b47afc02365b25559731' +
  '2d5dfa98e38a92ae05df2910676cbac9d300e6cfe19ea82c6316013f58e289a9' +
  '0d38341bab33ffb0bb480c5fb9b1cd2ec5f3db47e5a59c770aa62068fe7fc1ad';

const ROTATIONS = [1, 2, 3, 5];

/** RFC 2268, 2, with as many effective bits as the key has. */
function expandRc2Key(key: Buffer): Buffer {
  const table = Buffer.from(PI_TABLE, 'hex');
  const pi = (index: number): number => table.readUInt8(index & 0xff);
  const expanded = Buffer.concat([key], 128);
  const at = (index: number): number => expanded.readUInt8(index);
  const { length } = key;
  for (let index = length; index < 128; index++) expanded[index] = pi(at(index - 1) + at(index - length));
  expanded[128 - length] = pi(at(128 - length));
  for (let index = 127 - length; index >= 0; index--) {
    expanded[index] = pi(at(index + 1) ^ at(index + length));
  }
  return expanded;
}

/** RFC 2268, 4: sixteen rounds of mixing, with mashing before the sixth and the twelfth, all undone in place. */
function decryptRc2Block(block: Buffer, expanded: Buffer): void {
  const word = (index: number): number => block.readUInt16LE(2 * (index & 3));
  const setWord = (index: number, value: number): number => block.writeUInt16LE(value & 0xffff, 2 * index);
  const keyWord = (index: number): number => expanded.readUInt16LE(2 * index);
  for (let round = 15; round >= 0; round--) {
    for (const [index, bits] of [...ROTATIONS.entries()].reverse()) {
      const rotated = (word(index) >>> bits) | (word(index) << (16 - bits));
      const chosen = (word(index - 1) & word(index - 2)) + (~word(index - 1) & word(index - 3));
      setWord(index, rotated - keyWord(4 * round + index) - chosen);
    }
    if (round !== 11 && round !== 5) continue;
    for (let index = 3; index >= 0; index--) setWord(index, word(index) - keyWord(word(index - 1) & 63));
  }
}

/** Decrypts RC2 in CBC mode, and takes the padding off. */
export function decryptRc2(key: Buffer, iv: Buffer, ciphertext: Buffer): Buffer {
  const expanded = expandRc2Key(key);
  const blocks = Buffer.from(ciphertext);
  for (let start = 0; start < blocks.length; start += 8) {
    decryptRc2Block(blocks.subarray(start, start + 8), expanded);
  }
  const chained = Buffer.concat([iv, ciphertext]);
  const padded = Buffer.from(blocks.map((byte, index) => byte ^ chained.readUInt8(index)));
  return padded.subarray(0, -padded.readUInt8(padded.length - 1));
}

/** Decrypts RC4. */
export function decryptRc4(key: Buffer, ciphertext: Buffer): Buffer {
  const state = Buffer.from(Array.from({ length: 256 }, (_, index) => index));
  const at = (index: number): number => state.readUInt8(index & 0xff);
  let other = 0;
  const stir = (index: number, addend: number): number => {
    other = (other + at(index) + addend) & 0xff;
    [state[index & 0xff], state[other]] = [at(other), at(index)];
    return at(at(index) + at(other));
  };
  for (let index = 0; index < 256; index++) stir(index, key.readUInt8(index % key.length));
  other = 0;
  return Buffer.from(ciphertext.map((byte, index) => byte ^ stir(index + 1, 0)));
}
