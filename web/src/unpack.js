// The inverse of src/io/page/pack.rs, which says how it works. Every sum must keep its order.

import { split, start } from "./mrl/coder.js";

const CONTEXTS = [1, 4, 8, 13, 14, 20, 28, 40, 56, 84, 4101, 7944, 8480, 12424, 20548, 253956];
const SLOTS = 2 ** 22;
const HASH = 0x2f0b4c47;

/** @type {(packed: Uint8Array) => string} */
export const unpack = (packed) => {
  const histories = new Uint8Array(2 * SLOTS);
  const weights = new Float32Array(2 * SLOTS);
  /** @type {number[][]} */
  const [characters, marks, brackets, hashes, slots, shared, paired] = [[], [], [], [], [], [], []];
  let text = "";
  start(packed);
  // The bound is for a damaged file, which may never reach its end mark.
  for (let place = 0, declared = 0; place < 9 * packed.length; place++) {
    const last = characters[place - 1];
    const second = characters[place - 2];
    const rate = 0.002 + 100 / (place + 4000);
    const clues = [brackets[0], declared, last >> 5];
    for (let j = 1; j < 16; j++) clues.push(j < 10 ? characters[place - j] : marks[marks.length + 9 - j]);
    for (let i = 0; i < CONTEXTS.length; i++) {
      let hash = CONTEXTS[i];
      for (let j = 0; j < 18; j++) if ((CONTEXTS[i] >> j) & 1) hash = Math.imul(hash + (clues[j] | 0), HASH);
      hashes[i] = hash >>> 10;
    }

    let part = 1;
    while (part < 128) {
      let sum = 0;
      for (let i = 0; i < CONTEXTS.length; i++) {
        const history = histories[(slots[i] = hashes[i] + part)];
        shared[i] = SLOTS + 128 + 1024 * i + history;
        paired[i] = SLOTS + 384 + 1024 * i + 4 * part + (history && 2 + (history & 1));
        sum += weights[slots[i]] + weights[shared[i]] + weights[paired[i]];
      }
      let odds = 1 - sum / 256;
      for (let i = 0; i < 8; i++) odds *= odds;
      const chance = 1 / (1 + odds);
      const bit = split(chance * 65535);
      const miss = bit - chance;
      for (let i = 0; i < CONTEXTS.length; i++) {
        const history = histories[slots[i]];
        weights[slots[i]] += miss * (history ? 0.1 : 0.35);
        weights[shared[i]] += miss * rate;
        weights[paired[i]] += miss * rate;
        histories[slots[i]] = (2 * (history || 1) + bit) | (history & 128);
      }
      part += part + bit;
    }

    const character = String.fromCharCode((part -= 128));
    if (!part) break;
    if ("([{".includes(character)) brackets.unshift(part + (last << 7) + (second << 14));
    if (")]}".includes(character)) brackets.shift();
    if (character == "," && brackets[0]) brackets[0] += 1 << 21;
    if (last == 32 && second != 110) declared = part;
    if (/[^a-z]/i.test(character)) marks.push(part);
    characters.push(part);
    text += character;
  }
  return text;
};
