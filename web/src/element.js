// The <marume-viewer> element. docs/web.md lists its attributes and events.

import { makeCamera } from "./camera.js";
import { listen } from "./controls.js";
import { makeGpu, share, users } from "./gpu.js";
import { MAX_SIDE } from "./materials.js";
import { decode } from "./mrl/decode.js";
import { makeScene } from "./scene.js";
import { before, demand, download, max, min } from "./util.js";

/**
 * @import { Camera, Numbers } from "./camera.js"
 * @import { Scene } from "./scene.js"
 */

const CAMERA_ATTRIBUTES = ["eye", "target", "up", "fov", "aspect", "bounds"];
const MIN_ERROR_PX = 0.1;

// A constructed sheet and no markup, so that a site's content security policy need allow neither.
const style = new CSSStyleSheet();
style.replaceSync(
  ":host{display:block;position:relative;aspect-ratio:4/3}" +
    ":host([hidden]),p:empty{display:none}" +
    "canvas,::slotted(img){position:absolute;width:100%;height:100%;object-fit:contain}" +
    "canvas{touch-action:none;cursor:grab;outline-offset:-2px}" +
    "div,p{position:absolute;bottom:0;margin:8px}" +
    "p,button{font:14px system-ui;color:#111;background:#fffd;border:0;border-radius:6px;padding:8px 12px}" +
    "button{margin-right:8px}" +
    "[aria-pressed=true]{color:#fff;background:#15c}",
);

/**
 * Brings an element to life. Returns what to call with the name of an attribute that has changed.
 * @type {(host: HTMLElement) => (name: string) => void}
 */
const mount = (host) => {
  const root = host.attachShadow({ mode: "open" });
  /** @type {<K extends keyof HTMLElementTagNameMap>(tag: K, parent?: Node) => HTMLElementTagNameMap[K]} */
  const add = (tag, parent = root) => parent.appendChild(document.createElement(tag));
  const still = add("slot");
  const canvas = add("canvas");
  const bar = add("div");
  const message = add("p");
  const buttons = [
    ["lattice", "Lattice"],
    ["paused", "Pause"],
  ].map(([name, label]) => {
    const button = add("button", bar);
    button.name = name;
    button.textContent = label;
    button.onclick = () => host.toggleAttribute(name);
    return button;
  });
  root.adoptedStyleSheets = [style];
  message.role = "status";
  canvas.role = "application";
  canvas.ariaLabel = "3D model. Arrow keys turn it; plus and minus zoom.";
  canvas.tabIndex = 0;

  /** @type {Scene | undefined} */
  let scene;
  /** @type {Camera | undefined} */
  let camera;
  /** The clip and the moment that the scene holds. */
  let posed = "";
  /** Counts the loads, so that one which was overtaken can tell. */
  let generation = 0;
  let seconds = 0;
  /** When the last frame was, if it was one of a playing clip. */
  let playedAt = 0;
  let inSight = true;
  let wanted = false;
  let drawing = false;

  /** @type {(name: string) => string | null} */
  const attribute = (name) => host.getAttribute(name);

  /** @type {Numbers} */
  const numbers = (name, count) => {
    const list = attribute(name)?.split(",").map(parseFloat);
    return list?.length == count && list.every(isFinite) ? list : undefined;
  };

  /** @type {(live: boolean) => void} */
  const show = (live) => {
    still.hidden = live;
    canvas.hidden = bar.hidden = !live;
  };

  const stop = () => {
    scene?.free();
    scene = undefined;
    message.textContent = posed = "";
    playedAt = 0;
    show(false);
    return ++generation;
  };

  /** @type {(mine: number, error: unknown) => void} */
  const fail = (mine, error) => {
    if (mine != generation) return;
    stop();
    message.textContent = "The 3D model cannot be shown: " + /** @type {Error} */ (error).message;
    host.dispatchEvent(new CustomEvent("error", { detail: message.textContent }));
  };

  /** @type {(scene: Scene, now: number) => Promise<unknown> | undefined} */
  const draw = ({ box, origin, clips, draw }, now) => {
    const { clientWidth, clientHeight } = host;
    const ratio = min(devicePixelRatio, MAX_SIDE / max(clientWidth, clientHeight));
    const size = [clientWidth, clientHeight].map((side) => Math.round(side * ratio) || 1);
    const clip = attribute("clip");
    const [, tracks] = clips.find(([name]) => name === clip) ?? clips[Number(clip)] ?? ["", []];
    const duration = tracks.reduce((end, track) => max(end, before(track[3])), 0);
    wanted = inSight && duration > 0 && attribute("paused") == null;
    if (wanted && playedAt) seconds += (now - playedAt) / 1e3;
    playedAt = wanted ? now : 0;
    if (seconds > duration) seconds = seconds % duration || 0;
    buttons[1].hidden = !duration;
    for (const button of buttons) button.ariaPressed = "" + host.hasAttribute(button.name);

    const background = attribute("background");
    const color = background
      ?.match(/^#?(\w\w)(\w\w)(\w\w)$/)
      ?.slice(1)
      .map((digits) => +("0x" + digits) / 255);
    const plain = color?.every(isFinite) ? [...color, 1] : background == "transparent" ? [0, 0, 0, 0] : undefined;
    const moved = posed != (posed = clip + " " + seconds);
    /** @type {(name: string) => boolean} */
    const shades = (name) => !host.hasAttribute(name) && !host.hasAttribute("no-shadows");
    camera ??= makeCamera(numbers, box, origin);
    return draw(
      /** @type {GPUCanvasContext} */ (canvas.getContext("webgpu")),
      camera.views(size[0], size[1], max(numbers("pixel-error", 1)?.[0] ?? 0.5, MIN_ERROR_PX)),
      {
        size,
        ratio,
        plain,
        overlay: host.hasAttribute("lattice"),
        shadows: shades("no-cast-shadows"),
        occlusion: shades("no-ambient-occlusion"),
      },
      moved ? [tracks, seconds] : undefined,
    );
  };

  // Frames are drawn only on demand, and never faster than the GPU finishes them.
  const redraw = () => {
    wanted = true;
    if (drawing || !scene) return;
    drawing = true;
    requestAnimationFrame(async (now) => {
      const mine = generation;
      try {
        if (scene) await draw(scene, now);
        if (scene && mine == generation && canvas.hidden) {
          show(true);
          host.dispatchEvent(new Event("load"));
        }
      } catch (error) {
        fail(mine, error);
      }
      drawing = false;
      if (wanted) redraw();
    });
  };

  const load = async () => {
    const mine = stop();
    let gpu;
    // An element that is being made hears of each of its attributes in turn.
    await 0;
    const src = attribute("src");
    if (mine != generation || !src || !host.isConnected) return;
    try {
      const [shared, model] = await Promise.all([share(), download(src).then(decode)]);
      gpu = makeGpu(shared, model.catmullClark);
      shared[0].pushErrorScope("out-of-memory");
      const [made, shortage] = await Promise.all([makeScene(gpu, model), shared[0].popErrorScope()]);
      demand(!shortage, "it is too large");
      if (mine == generation) {
        scene = made;
        return redraw();
      }
    } catch (error) {
      fail(mine, error);
    }
    gpu?.free();
  };

  listen(
    canvas,
    (...move) => {
      camera?.steer(...move);
      redraw();
    },
    [
      ["l", () => buttons[0].click()],
      [" ", () => buttons[1].click()],
      ["f", () => changed("eye")],
    ],
  );
  new IntersectionObserver((entries) => {
    inSight = before(entries).isIntersecting;
    if (inSight) redraw();
  }).observe(host);
  const sizes = new ResizeObserver(redraw);
  try {
    sizes.observe(host, { box: "device-pixel-content-box" });
  } catch {
    sizes.observe(host);
  }

  /** @type {(name: string) => void} */
  const changed = (name) => {
    if (name == "src" || CAMERA_ATTRIBUTES.includes(name)) camera = undefined;
    if (name == "src" || name == "time") seconds = max(numbers("time", 1)?.[0] ?? 0, 0);
    if (name != "src") return redraw();
    users[host.isConnected ? "add" : "delete"](load);
    load();
  };
  return changed;
};

class Viewer extends HTMLElement {
  static observedAttributes = [
    "src",
    "lattice",
    "paused",
    "time",
    "clip",
    "background",
    "pixel-error",
    "no-shadows",
    "no-cast-shadows",
    "no-ambient-occlusion",
    ...CAMERA_ATTRIBUTES,
  ];

  #changed = mount(this);

  connectedCallback() {
    if (matchMedia("(prefers-reduced-motion)").matches) this.toggleAttribute("paused", true);
    this.#changed("src");
  }

  disconnectedCallback() {
    this.#changed("src");
  }

  /** @param {string} name */
  attributeChangedCallback(name) {
    this.#changed(name);
  }
}

if (!customElements.get("marume-viewer")) customElements.define("marume-viewer", Viewer);
