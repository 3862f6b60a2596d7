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

function fromZstd(bytes: Buffer): Buffer {
  const blocks: Uint8Array[] = [];
  let size = 0;
  const stream = new ZstdDecompress((block) => {
    if ((size += block.length) > MAX_DECOMPRESSED_BYTES) throw tooLarge();
    blocks.push(block);
  });
  stream.push(bytes, true);
  return Buffer.concat(blocks);
}
