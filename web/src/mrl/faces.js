// "Faces" of docs/mrl.md.

import { before, min, ring, times } from "../util.js";
import { bit, list, number, spend, under } from "./coder.js";
import { BACK, FOLLOW, FRESH, GATE, RIM, SIDES, VALENCE } from "./names.js";

/**
 * @typedef {object} Pivot A vertex, while the faces are read.
 * @property {number} id
 * @property {number} rim
 * @property {number} left
 * @property {Corner[]} ins The newest first, as in `outs`.
 * @property {Corner[]} outs
 *
 * @typedef {object} Corner
 * @property {number} id
 * @property {number} faceId
 * @property {number} value The id of its value in the channel that is being read.
 * @property {Pivot} pivot
 * @property {Corner} next
 * @property {Corner} prev
 * @property {Corner[]} face
 * @property {Corner} [twin]
 */

/** @type {(vertexCount: number) => Corner[][]} */
export const readFaces = (vertexCount) => {
  /** @type {Pivot[]} */
  const pivots = [];
  const queues = times(4, () => /** @type {Pivot[]} */ ([]));
  let cornerCount = 0;

  /** @type {(edge: Corner) => void} */
  const close = (edge) => {
    edge.next.pivot.ins = edge.next.pivot.ins.filter((other) => other != edge);
    edge.pivot.outs = edge.pivot.outs.filter((other) => other != edge);
  };

  const findGate = () => {
    for (const queue of queues) {
      while (queue[0]) {
        const a = queue[0];
        const gate = a.outs[0];
        if (!a.left || !gate) queue.shift();
        else if (gate.next.pivot.left && bit(GATE, a.rim + gate.next.pivot.rim)) return gate;
        else close(gate);
      }
    }
  };

  /** @type {(a: Pivot, ends: Corner[]) => Pivot | undefined} */
  const follow = (a, ends) =>
    ends.find(({ pivot: b }) => b.left && bit(FOLLOW, min(a.left, 3), +(ends.length > 1), a.rim, a.rim * b.rim))?.pivot;

  return list((faceId) => {
    const gate = findGate();
    const sides = spend(3 + number(SIDES, gate ? min(gate.face.length, 5) : 0));
    const around = gate ? [gate.next.pivot, gate.pivot] : [];
    for (let low = around.length, high = sides, backward = low; low < high;) {
      const tail = around[low - 1];
      const head = around[high % sides];
      let found = low && follow(tail, tail.ins);
      if (found) around[low++] = found;
      else if (
        (found =
          backward &&
          follow(
            head,
            head.outs.map((edge) => edge.next),
          ))
      )
        around[--high] = found;
      else {
        if (bit(FRESH, +!low)) {
          const rim = bit(RIM, low && tail.rim + head.rim);
          const left = 1 + number(VALENCE, 2 * rim + +(sides > 3));
          pivots.push({ id: under(pivots.length, vertexCount), rim, left, ins: [], outs: [] });
          around[low++] = before(pivots);
        } else around[low++] = pivots[under(pivots.length - 1 - number(BACK), vertexCount)];
        backward = 0;
      }
    }

    const face = ring(around.map((pivot) => /** @type {Corner} */ ({ id: cornerCount++, faceId, pivot })));
    for (const corner of face) {
      const a = corner.pivot;
      const b = corner.next.pivot;
      const twin = b.outs.find((edge) => edge.next.pivot == a);
      if (twin) {
        close(twin);
        corner.twin = twin;
        twin.twin = corner;
      } else {
        b.ins = [corner, ...b.ins].slice(0, 8);
        a.outs = [corner, ...a.outs].slice(0, 8);
      }
      if (a.left && --a.left) queues[min(a.left, 4) - 1].push(a);
    }
    return face;
  });
};

/**
 * The number of a face's parent, which for the first face is -1.
 * @type {(face: Corner[]) => number}
 */
export const parent = ([{ twin, faceId }]) => (twin && twin.faceId < faceId ? twin.faceId : faceId - 1);
