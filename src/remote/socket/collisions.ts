// V8 hashes the numbers and bigints of a Set or a Map with no random seed, and uses only the low 64 bits of a bigint.
// So a sender can choose keys that all land in one bucket, and such a Set takes quadratic time to fill. This file
// computes the same hashes, which are Thomas Wang's, to see that before the Set is made.

/** By chance, the fullest bucket of a million keys has about 12. */
const MAX_IN_BUCKET = 256;

export function haveTooManyCollisions(keys: readonly unknown[]): boolean {
  if (keys.length <= MAX_IN_BUCKET) return false;
  const numbers = keys.filter((key) => typeof key === "number" || typeof key === "bigint");
  // As in V8, the number of buckets is a power of two, and a bucket is chosen by the low bits of the hash.
  const buckets = new Uint16Array(2 ** Math.floor(Math.log2(numbers.length)));
  return numbers.some((key) => ++(buckets[hashOf(key) & (buckets.length - 1)] as number) > MAX_IN_BUCKET);
}

const bits = new DataView(new ArrayBuffer(8));

function hashOf(key: number | bigint): number {
  if (typeof key === "bigint") return hash64(key < 0n ? -key : key);
  if (key === (key | 0)) return hash32(key);
  bits.setFloat64(0, key);
  return hash64(bits.getBigUint64(0));
}

function hash32(key: number): number {
  let hash = ~key + (key << 15);
  hash ^= hash >>> 12;
  hash = Math.imul(hash, 5);
  hash ^= hash >>> 4;
  hash = Math.imul(hash, 2057);
  return hash ^ (hash >>> 16);
}

function hash64(key: bigint): number {
  let hash = BigInt.asUintN(64, ~key + (key << 18n));
  hash = BigInt.asUintN(64, (hash ^ (hash >> 31n)) * 21n);
  hash = BigInt.asUintN(64, (hash ^ (hash >> 11n)) * 65n);
  return Number(BigInt.asUintN(32, hash ^ (hash >> 22n)));
}
