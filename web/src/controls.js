// Mouse, touch and keyboard.

import { hypot } from "./util.js";

/** @import { Camera } from "./camera.js" */

/** What one press of an arrow key drags by, as a share of the picture's height. */
const KEY_STEP = 1 / 24;
const KEY_ZOOM = 1.2;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Camera["steer"]} steer
 * @param {[string, () => unknown][]} commands Further keys, in lower case.
 */
export const listen = (canvas, steer, commands) => {
  /** @type {Map<number, PointerEvent>} */
  const pressed = new Map();
  canvas.onpointerdown = (event) => {
    pressed.set(event.pointerId, event);
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  canvas.onpointermove = (event) => {
    const last = pressed.get(event.pointerId);
    if (!last) return;
    const other = [...pressed.values()].find((pointer) => pointer != last);
    // Two fingers pinch, and each takes half of the picture with it.
    const height = canvas.clientHeight * pressed.size;
    const [was, is] = [last, event].map(({ x, y }) => (other && hypot(x - other.x, y - other.y)) || 1);
    steer(
      (event.x - last.x) / height,
      (event.y - last.y) / height,
      other || event.shiftKey || event.buttons > 1,
      is / was,
    );
    pressed.set(event.pointerId, event);
  };
  canvas.oncontextmenu = () => false;
  canvas.onwheel = (event) => {
    // A notch is about 100 pixels, or 3 lines.
    steer(0, 0, true, KEY_ZOOM ** (-event.deltaY / (event.deltaMode ? 3 : 100)));
    return false;
  };
  canvas.onkeydown = (event) => {
    /** @type {(right: number, down: number, closer?: number) => () => void} */
    const nudge = (right, down, closer) => () => steer(right, down, closer || event.shiftKey, closer);
    const command = new Map([
      ["arrowleft", nudge(-KEY_STEP, 0)],
      ["arrowright", nudge(KEY_STEP, 0)],
      ["arrowup", nudge(0, -KEY_STEP)],
      ["arrowdown", nudge(0, KEY_STEP)],
      ["+", nudge(0, 0, KEY_ZOOM)],
      ["=", nudge(0, 0, KEY_ZOOM)],
      ["-", nudge(0, 0, 1 / KEY_ZOOM)],
      ...commands,
    ]).get(event.key.toLowerCase());
    // The browser keeps its own shortcuts.
    if (!command || event.ctrlKey || event.metaKey || event.altKey) return;
    command();
    return false;
  };
};
