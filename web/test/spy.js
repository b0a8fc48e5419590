// For tests/web: runs ahead of a page's own scripts, and watches what its viewers do.

(() => {
  /** @type {(ms: number) => Promise<void>} */
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const spy = {
    sleep,
    submits: 0,
    /** Buffers and textures that have not been destroyed. */
    live: new Set(),
    /** @type {GPUDevice[]} */
    devices: [],
    /** @type {string[]} */
    events: [],

    /** Waits until nothing is being drawn. */
    async settle() {
      for (let seen = -1; seen != spy.submits;) {
        seen = spy.submits;
        await spy.devices.at(-1)?.queue.onSubmittedWorkDone();
        for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);
      }
    },

    /** Waits for so many events, and returns "load" or the message of each. */
    async outcomes(count = 1) {
      while (spy.events.length < count) await sleep(20);
      return spy.events.splice(0).join("; ");
    },

    /**
     * Gives a viewer just these attributes.
     * @type {(viewer: Element, attributes: Record<string, string>) => void}
     */
    set(viewer, attributes) {
      for (const name of viewer.getAttributeNames()) if (name != "style") viewer.removeAttribute(name);
      for (const [name, value] of Object.entries(attributes)) viewer.setAttribute(name, value);
    },
  };
  Object.assign(window, { spy });

  for (const type of ["load", "error"]) {
    document.addEventListener(
      type,
      (event) => {
        const { target, detail } = /** @type {CustomEvent & {target: Element}} */ (event);
        if (target.localName == "marume-viewer") spy.events.push(detail ?? type);
      },
      true,
    );
  }

  /** @type {(type: {prototype: any}, name: string, then: (result: any, self: unknown) => unknown) => void} */
  const after = ({ prototype }, name, then) => {
    const original = prototype[name];
    prototype[name] = function (/** @type {unknown[]} */ ...args) {
      const result = original.apply(this, args);
      then(result, this);
      return result;
    };
  };
  if (!navigator.gpu) return;
  after(GPUQueue, "submit", () => spy.submits++);
  after(GPUAdapter, "requestDevice", async (device) => spy.devices.push(await device));
  for (const name of ["createBuffer", "createTexture"]) after(GPUDevice, name, (made) => spy.live.add(made));
  for (const type of [GPUBuffer, GPUTexture]) after(type, "destroy", (_, self) => spy.live.delete(self));
})();
