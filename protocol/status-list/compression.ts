import { deflateRawSync, deflateSync, gunzipSync, gzipSync, inflateRawSync, inflateSync } from "node:zlib";
import { FormatError, LimitError, messageOf } from "../errors.ts";

/** Room for 100 million entries at the widest `bits`. */
export const MAX_LIST_BYTES = 128 * 1024 * 1024;

const CODECS = {
  zlib: { pack: deflateSync, unpack: inflateSync },
  gzip: { pack: gzipSync, unpack: gunzipSync },
  "raw deflate": { pack: deflateRawSync, unpack: inflateRawSync },
};

export type Compression = keyof typeof CODECS;

export function compress(bytes: Uint8Array, compression: Compression, level = 9): Buffer {
  return CODECS[compression].pack(bytes, { level });
}

/** What the first bytes claim. Raw deflate has no header, so it is what remains. */
export function compressionOf(bytes: Uint8Array): Compression {
  const [first = 0, second = 0] = bytes;
  if (first === 0x1f && second === 0x8b) return "gzip";
  // RFC 1950 section 2.2: method 8, a window of at most 32 KiB, and a multiple of 31. Any level is legal.
  return (first & 0x8f) === 8 && (first * 256 + second) % 31 === 0 ? "zlib" : "raw deflate";
}

/** Stops as soon as the output passes `limit`, so a compression bomb costs no more than that. */
export function decompress(bytes: Uint8Array, compression: Compression, limit = MAX_LIST_BYTES): Buffer {
  let result: { buffer: Buffer; engine: { bytesWritten: number } };
  try {
    const options = { maxOutputLength: limit, info: true };
    result = CODECS[compression].unpack(bytes, options) as unknown as typeof result;
  } catch (error) {
    if (error instanceof RangeError) throw new LimitError(`lst inflates past the limit of ${limit / 2 ** 20} MiB`);
    throw new FormatError(`lst does not inflate as ${compression} (${messageOf(error)})`);
  }
  const extra = bytes.length - result.engine.bytesWritten;
  if (extra > 0) throw new FormatError(`lst has ${extra} bytes after the end of its ${compression} stream`);
  return result.buffer;
}
