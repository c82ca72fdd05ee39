// What ties an NTLM login to its TLS connection, so that nobody in between can pass it on.
import { createHash } from 'node:crypto';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';

/** The object identifiers of each hash, alone as RSA-PSS names it, with RSA and with ECDSA. */
const HASHES = {
  sha224: ['0609608648016503040204', '06092a864886f70d01010e', '06082a8648ce3d040301'],
  sha384: ['0609608648016503040202', '06092a864886f70d01010c', '06082a8648ce3d040303'],
  sha512: ['0609608648016503040203', '06092a864886f70d01010d', '06082a8648ce3d040304'],
};

/** The MD5 of a connection's bindings as GSS-API lays them out (RFC 4121, 4.1.1.2). Plain HTTP has none. */
export function channelBindingOf(socket: Socket | undefined): Buffer | undefined {
  const { raw }: { raw?: Buffer } = isSecure(socket) ? socket.getPeerCertificate() : {};
  if (!raw) return undefined;
  const data = Buffer.concat([
    Buffer.from('tls-server-end-point:'),
    createHash(hashOf(raw)).update(raw).digest(),
  ]);
  // The two addresses are left empty.
  const head = Buffer.alloc(20);
  head.writeUInt32LE(data.length, 16);
  return createHash('md5').update(head).update(data).digest();
}

function isSecure(socket: Socket | undefined): socket is TLSSocket {
  return socket !== undefined && 'getPeerCertificate' in socket;
}

/** RFC 5929, 4.1: the hash of the certificate's own signature, or SHA-256 in place of MD5 and SHA-1. */
function hashOf(certificate: Buffer): string {
  const signed = contentAt(certificate, contentAt(certificate, 0).start);
  const { start, end } = contentAt(certificate, signed.end);
  const algorithm = certificate.subarray(start, end);
  const named = Object.entries(HASHES).find(([, ids]) => ids.some((id) => algorithm.includes(id, 0, 'hex')));
  return named?.[0] ?? 'sha256';
}

/** Where the content of a DER value is. TLS has parsed the certificate, so it is well-formed. */
function contentAt(der: Buffer, at: number): { start: number; end: number } {
  const first = der.readUInt8(at + 1);
  const lengthSize = first < 0x80 ? 0 : first - 0x80;
  const start = at + 2 + lengthSize;
  return { start, end: start + (lengthSize === 0 ? first : der.readUIntBE(at + 2, lengthSize)) };
}
