// XXH64 with seed 0, which is zstd's checksum. The loop over stripes works on 32-bit halves, as BigInt is too slow.

const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;
const PRIME_1_HIGH = 0x9e3779b1 | 0;
const PRIME_1_LOW = 0x85ebca87 | 0;
const PRIME_2_HIGH = 0xc2b2ae3d | 0;
const PRIME_2_LOW = 0x27d4eb4f;
const STRIPE_BYTES = 32;

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint): bigint => wrap(value << bits) | (wrap(value) >> (64n - bits));
const round = (lane: bigint): bigint => wrap(rotate(lane * PRIME_2, 31n) * PRIME_1);

/** The upper half of the product of two unsigned 32-bit numbers. */
function multiplyHigh(a: number, b: number): number {
  const first = (Math.imul(a >>> 16, b & 0xffff) + (Math.imul(a & 0xffff, b & 0xffff) >>> 16)) | 0;
  const second = (Math.imul(a & 0xffff, b >>> 16) + (first & 0xffff)) | 0;
  return (Math.imul(a >>> 16, b >>> 16) + (first >>> 16) + (second >>> 16)) | 0;
}

export class Xxh64 {
  /** Four little-endian accumulators. */
  private readonly lanes = new DataView(new ArrayBuffer(STRIPE_BYTES));
  private readonly tail = new Uint8Array(STRIPE_BYTES);
  private length = 0;

  constructor() {
    [PRIME_1 + PRIME_2, PRIME_2, 0n, -PRIME_1].forEach((value, lane) => {
      this.lanes.setBigUint64(lane * 8, wrap(value), true);
    });
  }

  update(bytes: Uint8Array): void {
    const held = this.length % STRIPE_BYTES;
    const topUp = Math.min(STRIPE_BYTES - held, bytes.length);
    this.length += bytes.length;
    this.tail.set(bytes.subarray(0, topUp), held);
    if (held + topUp < STRIPE_BYTES) return;
    const stripesEnd = bytes.length - (this.length % STRIPE_BYTES);
    this.absorb(this.tail);
    this.absorb(bytes.subarray(topUp, stripesEnd));
    this.tail.set(bytes.subarray(stripesEnd));
  }

  /** For each word: `lane = rotate(lane + word * PRIME_2, 31) * PRIME_1`. */
  private absorb(stripes: Uint8Array): void {
    const { lanes } = this;
    const words = new DataView(stripes.buffer, stripes.byteOffset, stripes.length);
    for (let at = 0; at < stripes.length; at += 8) {
      const lane = at % STRIPE_BYTES;
      const wordLow = words.getInt32(at, true);
      const productLow = Math.imul(wordLow, PRIME_2_LOW);
      const sumLow = (lanes.getInt32(lane, true) + productLow) | 0;
      const cross = Math.imul(wordLow, PRIME_2_HIGH) + Math.imul(words.getInt32(at + 4, true), PRIME_2_LOW);
      const carry = Number(sumLow >>> 0 < productLow >>> 0);
      const sumHigh = (lanes.getInt32(lane + 4, true) + multiplyHigh(wordLow, PRIME_2_LOW) + cross + carry) | 0;
      const low = (sumLow << 31) | (sumHigh >>> 1);
      const high = (sumHigh << 31) | (sumLow >>> 1);
      lanes.setInt32(lane, Math.imul(low, PRIME_1_LOW), true);
      const upper = multiplyHigh(low, PRIME_1_LOW) + Math.imul(low, PRIME_1_HIGH) + Math.imul(high, PRIME_1_LOW);
      lanes.setInt32(lane + 4, upper | 0, true);
    }
  }

  /** The low 32 bits of the hash of all bytes so far. */
  lowWord(): number {
    const lanes = [0, 8, 16, 24].map((at) => this.lanes.getBigUint64(at, true));
    let hash = PRIME_5;
    if (this.length >= STRIPE_BYTES) {
      hash = rotate(lanes[0], 1n) + rotate(lanes[1], 7n) + rotate(lanes[2], 12n) + rotate(lanes[3], 18n);
      for (const lane of lanes) hash = (hash ^ round(lane)) * PRIME_1 + PRIME_4;
    }
    hash += BigInt(this.length);
    const tail = new DataView(this.tail.buffer);
    const end = this.length % STRIPE_BYTES;
    let at = 0;
    for (; at + 8 <= end; at += 8) hash = rotate(hash ^ round(tail.getBigUint64(at, true)), 27n) * PRIME_1 + PRIME_4;
    for (; at + 4 <= end; at += 4) {
      hash = rotate(hash ^ (BigInt(tail.getUint32(at, true)) * PRIME_1), 23n) * PRIME_2 + PRIME_3;
    }
    for (; at < end; at++) hash = rotate(hash ^ (BigInt(tail.getUint8(at)) * PRIME_5), 11n) * PRIME_1;
    hash = wrap(hash);
    hash = wrap((hash ^ (hash >> 33n)) * PRIME_2);
    hash = wrap((hash ^ (hash >> 29n)) * PRIME_3);
    return Number(BigInt.asUintN(32, hash ^ (hash >> 32n)));
  }
}
