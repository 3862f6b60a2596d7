import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';
import { Decompress as ZstdDecompress } from 'fzstd';

const require = createRequire(import.meta.url);
const snappy = require('snappyjs') as { uncompress(bytes: Buffer, maxLength: number): Buffer };
const lz4 = require('lz4js') as {
  decompressBlock(input: Buffer, output: Buffer, start: number, length: number, outputStart: number): number;
};

/** Producers' batches hold about a megabyte. One that swells past this must not take the process's memory. */
export const MAX_DECOMPRESSED_BYTES = 64_000_000;

const tooLarge = () => new RangeError(`it holds more than ${MAX_DECOMPRESSED_BYTES} bytes`);

/** In the order of Kafka's codec numbers. */
const CODECS: ((bytes: Buffer) => Buffer)[] = [
  (bytes) => bytes,
  (bytes) => gunzipSync(bytes, { maxOutputLength: MAX_DECOMPRESSED_BYTES }),
  fromSnappy,
  fromLz4,
  fromZstd,
];

export function decompress(codec: number, bytes: Buffer): Buffer {
  if (codec >= CODECS.length) throw new RangeError(`its compression, number ${codec}, is unknown`);
  return CODECS[codec](bytes);
}

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

/** librdkafka writes one bare block. Java writes a header, then blocks that each start with their length. */
function fromSnappy(bytes: Buffer): Buffer {
  if (!XERIAL_MAGIC.equals(bytes.subarray(0, XERIAL_MAGIC.length))) {
    return snappy.uncompress(bytes, MAX_DECOMPRESSED_BYTES);
  }
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES, room = MAX_DECOMPRESSED_BYTES; at < bytes.length;) {
    const end = at + 4 + bytes.readUInt32BE(at);
    const block = snappy.uncompress(bytes.subarray(at + 4, end), room);
    blocks.push(block);
    room -= block.length;
    at = end;
  }
  return Buffer.concat(blocks);
}

const LZ4 = { contentSize: 0x08, blockChecksums: 0x10, storedBlock: 0x8000_0000 };

/** Walks the LZ4 frame format here, because the library misplaces block checksums and sets no limit. */
function fromLz4(bytes: Buffer): Buffer {
  const flags = bytes[4];
  const maxBlockBytes = 1 << (8 + 2 * ((bytes[5] >> 4) & 7));
  let output = Buffer.alloc(0);
  let size = 0;
  for (let at = flags & LZ4.contentSize ? 15 : 7, word; (word = bytes.readUInt32LE(at)) !== 0;) {
    const length = word % LZ4.storedBlock;
    const block = bytes.subarray(at + 4, at + 4 + length);
    // Blocks may refer back to earlier ones, so they share one buffer.
    if (output.length < size + maxBlockBytes) output = Buffer.concat([output], 2 * size + maxBlockBytes);
    if (word >= LZ4.storedBlock) size += block.copy(output, size);
    else size = lz4.decompressBlock(block, output, 0, block.length, size);
    if (size > Math.min(output.length, MAX_DECOMPRESSED_BYTES)) throw tooLarge();
    at += 4 + length + (flags & LZ4.blockChecksums ? 4 : 0);
  }
  return output.subarray(0, size);
}

const ZSTD = { magic: 0xfd2fb528, singleSegment: 0x20, checksum: 0x04, repeatedByteBlock: 1 };
/** That of the highest compression level. */
const MAX_ZSTD_WINDOW_BYTES = 2 ** 27;
const MAX_ZSTD_MOVED_BYTES = 2 ** 33;

/**
 * The library allocates whatever window a frame asks for, and moves all of it after each block. So the frames are
 * walked first, as laid out in RFC 8878, section 3.1.1.
 */
function checkZstdCost(bytes: Buffer): void {
  for (let at = 0, movedBytes = 0; at < bytes.length;) {
    if (bytes.readUInt32LE(at) !== ZSTD.magic) throw new RangeError('it is not in ZSTD frames');
    const [flags, descriptor] = [bytes[at + 4], bytes[at + 5]];
    const isSingleSegment = flags & ZSTD.singleSegment;
    const sizeBytes = [isSingleSegment ? 1 : 0, 2, 4, 8][flags >> 6];
    at += (isSingleSegment ? 5 : 6) + [0, 1, 2, 4][flags & 3];
    const windowBytes = isSingleSegment
      ? bytes.readUIntLE(at, Math.min(sizeBytes, 6))
      : 2 ** (10 + (descriptor >> 3)) * (1 + (descriptor & 7) / 8);
    at += sizeBytes;
    for (let header = 0; !(header & 1); movedBytes += windowBytes) {
      header = bytes.readUIntLE(at, 3);
      at += 3 + (((header >> 1) & 3) === ZSTD.repeatedByteBlock ? 1 : header >> 3);
    }
    if (windowBytes > MAX_ZSTD_WINDOW_BYTES || movedBytes > MAX_ZSTD_MOVED_BYTES)
      throw new RangeError(`its ZSTD window of ${windowBytes} bytes is too large`);
    if (flags & ZSTD.checksum) at += 4;
  }
}

function fromZstd(bytes: Buffer): Buffer {
  checkZstdCost(bytes);
  const blocks: Uint8Array[] = [];
  let size = 0;
  const stream = new ZstdDecompress((block) => {
    if ((size += block.length) > MAX_DECOMPRESSED_BYTES) throw tooLarge();
    blocks.push(block);
  });
  stream.push(bytes, true);
  return Buffer.concat(blocks);
}
