/** A value in DER (X.690, 8.1). */
export interface DerValue {
  /** Its first byte: the class, whether it is constructed, and the number. */
  readonly tag: number;
  readonly content: Buffer;
}

const SEQUENCE = 0x30;

/**
 * The values that follow each other in some bytes. This is for the little that the ASN.1 library loses or does not
 * know: the mask of an IP address, the rarer forms of a name, and the parameters of RSA-PSS.
 */
export function readValues(bytes: Buffer): DerValue[] {
  const values = [];
  for (let position = 0; position < bytes.length;) {
    const tag = bytes.readUInt8(position);
    const lengthByte = bytes.readUInt8(position + 1);
    if ((tag & 0x1f) === 0x1f || lengthByte === 0x80) throw new Error('A tag or a length is not supported');
    const lengthSize = Math.max(0, lengthByte - 0x80);
    const start = position + 2 + lengthSize;
    position = start + (lengthSize === 0 ? lengthByte : bytes.readUIntBE(position + 2, lengthSize));
    if (position > bytes.length) throw new Error('A value is cut short');
    values.push({ tag, content: bytes.subarray(start, position) });
  }
  return values;
}

/** The members of the SEQUENCE that some bytes hold. */
export function readSequence(bytes: Buffer): DerValue[] {
  const [sequence, ...others] = readValues(bytes);
  if (sequence?.tag !== SEQUENCE || others.length > 0) throw new Error('One SEQUENCE is expected');
  return readValues(sequence.content);
}
