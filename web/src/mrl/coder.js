// "The coder" of docs/mrl.md. A stream is read in one go, so its state can live in the module.

import { demand, floor, min, times } from "../util.js";
import { COUNT, DIGITS, EXPONENT, SAME, SIGN, STEP, TEXT } from "./names.js";

/** @type {ArrayLike<number>} */
let stream;
/** @type {Map<number, number[]>} */
let models;
/** @type {number[]} */
let lastFloats;
let place = 0;
let low = 0;
let high = 0;
let code = 0;
let itemsLeft = 0;

export const double = new Float64Array(1);
export const long = new BigUint64Array(double.buffer);

/** @type {(bytes: ArrayLike<number>) => void} */
export const start = (bytes) => {
  stream = bytes;
  models = new Map();
  lastFloats = [];
  // The first split shifts four bytes in, which opens the range in full.
  place = low = high = 0;
  itemsLeft = min(65536 + 128 * bytes.length, 2 ** 28);
};

/** @type {(holds: unknown) => void} */
export const check = (holds) => {
  if (!holds) demand(0, "the file is damaged near byte " + (place + 5));
};

/** @type {(chance: number) => number} */
export const split = (chance) => {
  while (!((low ^ high) >> 24)) {
    low = (low << 8) >>> 0;
    high = ((high << 8) | 255) >>> 0;
    code = ((code << 8) | stream[place++]) >>> 0;
  }
  const middle = low + floor(((high - low) * chance) / 65536);
  if (code > middle) {
    low = middle + 1;
    return 0;
  }
  high = middle;
  return 1;
};

/**
 * Each part of a name is under 65.
 * @type {(...name: number[]) => number}
 */
export const bit = (...name) => {
  const key = name.reduceRight((key, part) => key * 65 + part);
  const [chance, seen] = models.get(key) ?? [32768, 0];
  const value = split(chance);
  const step = floor((2 * ((value ? 65520 - chance : chance - 16) + seen + 1)) / (2 * seen + 3));
  models.set(key, [value ? chance + step : chance - step, min(seen + 1, 250)]);
  return value;
};

/** @type {(count: number) => number} */
export const raw = (count) => (count ? 2 * raw(count - 1) + split(32768) : 0);

/** @type {(count: number) => number} */
export const uniform = (count) => {
  const half = floor(count / 2);
  return half && (split(floor((half * 65536) / count)) ? uniform(half) : half + uniform(count - half));
};

/**
 * @param {number} name
 * @param {number} context
 * @param {(x: number) => any} type `BigInt` where the number may need 64 bits.
 * @returns {number} Or whatever `type` makes.
 */
export const number = (name, context = 0, type = Number) => {
  let length = 0;
  while (length < 64 && bit(name, length, 0, context)) length++;
  let x = type(min(length, 1));
  for (let i = 1; i < length; i++) x += x + type(i < 3 ? bit(name, length, Number(x), context) : raw(1));
  return x;
};

/** @type {typeof number} */
export const signed = (name, context, type = Number) => {
  const x = number(name, context, type);
  return (x % type(2) ? -x - type(1) : x) / type(2);
};

/** @type {(value: number, limit: number) => number} */
export const under = (value, limit) => (check(value >= 0 && value < limit), value);

/** @type {(limit: number) => number} */
export const index = (limit) => under(number(COUNT), limit);

/** @type {(kind: number, from: number | undefined, limit: number) => number} */
export const near = (kind, from, limit) => under((from ?? 0) + signed(STEP, kind), limit);

/** @type {(items: number) => number} */
export const spend = (items) => (check((itemsLeft -= items) >= 0), items);

export const count = () => spend(number(COUNT));

/** @type {<T>(read: (i: number) => T) => T[]} */
export const list = (read) => times(count(), read);

export const text = () => new TextDecoder("utf8", { ignoreBOM: true }).decode(new Uint8Array(list(() => number(TEXT))));

/** @type {(kind: number) => number} */
export const float = (kind) => {
  if (!bit(SAME, kind)) {
    const head = 2048 * bit(SIGN, kind) + ((signed(EXPONENT, kind) + 1023) & 2047);
    const digits = min(number(DIGITS, kind), 52);
    long[0] = (BigInt(head) << 52n) + BigInt(raw(digits) * 2 ** (52 - digits));
    check(isFinite((lastFloats[kind] = double[0])));
  }
  return lastFloats[kind] ?? 0;
};

/** @type {(kind: number, count: number) => number[]} */
export const floats = (kind, count) => times(count, () => float(kind));
