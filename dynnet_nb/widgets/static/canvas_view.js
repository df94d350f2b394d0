// The part of the canvas that shows a scene: its elements, panning and zooming.

const SVG = "http://www.w3.org/2000/svg";

function element(tag, className, parent, text = "") {
  const made = Object.assign(document.createElement(tag), { className, textContent: text });
  return parent.appendChild(made);
}

function svgElement(tag, attributes, parent) {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return parent.appendChild(made);
}

function addButton(parent, text, title, action) {
  const button = element("button", "", parent, text);
  button.title = title;
  button.addEventListener("click", action);
  return button;
}

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const itemOf = (group) => (group ? JSON.parse(group.dataset.item) : []);
const same = (first, second) => JSON.stringify(first) === JSON.stringify(second);

/** Follow a pressed pointer. `drag` gets each move once it has left its place, else `click` is called. */
function follow(press, { drag, drop, click }) {
  const listening = new AbortController();
  const options = { signal: listening.signal };
  let moved = false;
  const onMove = (event) => {
    moved ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > 4;
    if (moved) drag?.(event);
  };
  const onRelease = (event) => {
    listening.abort();
    (moved ? drop : click)?.(event.type === "pointerup" ? event : press);
  };
  // The browser would select text, and cancel each later gesture in order to drag that selection.
  for (const type of ["selectstart", "dragstart"]) window.addEventListener(type, (event) => event.preventDefault(), options);
  window.addEventListener("pointermove", onMove, options);
  window.addEventListener("pointerup", onRelease, options);
  window.addEventListener("pointercancel", onRelease, options);
}

class View {
  constructor(parent) {
    this.frame = element("div", "dn-frame", parent);
    this.frame.tabIndex = 0;
    // Without this JupyterLab takes single keys, such as z and d, as commands on the cell.
    this.frame.dataset.lmSuppressShortcuts = "true";
    this.svg = svgElement("svg", { role: "group", "aria-label": "Network" }, this.frame);
    this.world = svgElement("g", {}, this.svg);
    this.under = svgElement("g", { class: "dn-under" }, this.world);
    this.marks = svgElement("g", {}, this.world);
    this.over = svgElement("g", {}, this.world);
    this.legend = element("div", "dn-legend", parent);
    Object.assign(this, { x: 0, y: 0, scale: 1, held: false });

    const zoom = element("div", "dn-zoom dn-bar", this.frame);
    addButton(zoom, "−", "Zoom out", () => this.zoom(0.8));
    addButton(zoom, "+", "Zoom in", () => this.zoom(1.25));
    addButton(zoom, "Fit", "Show the whole drawing", () => this.fit());
    this.svg.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(Math.exp(-clamp(event.deltaY, -40, 40) / 200));
    });
    this.resizing = new ResizeObserver(() => this.held || this.fit());
    this.resizing.observe(this.frame);
  }

  /** Show a scene from Python, which has escaped every name in it. */
  show(scene) {
    const anew = scene.fits !== this.scene?.fits;
    this.scene = scene;
    this.marks.innerHTML = scene.markup;
    this.under.replaceChildren();
    this.legend.replaceChildren();
    for (const [sample, words] of scene.legend) {
      const entry = element("span", "", this.legend);
      svgElement("svg", { width: 34, height: 24 }, entry).innerHTML = sample;
      entry.append(words);
    }
    if (scene.note) element("span", "", this.legend, scene.note);
    if (anew || !this.held) {
      this.frame.style.height = `${clamp(scene.bounds[3] + 70, 340, 680)}px`;
      this.fit();
    }
  }

  fit() {
    const [left, top, width, height] = this.scene.bounds;
    const { clientWidth, clientHeight } = this.frame;
    if (!clientWidth) return void (this.held = false);
    const scale = Math.min(1.2, (clientWidth - 30) / width, (clientHeight - 50) / height);
    const x = clientWidth / 2 - scale * (left + width / 2);
    this.look(x, clientHeight / 2 - scale * (top + height / 2), scale, false);
  }

  zoom(factor) {
    const scale = clamp(this.scale * factor, 0.15, 3);
    const about = (middle, offset) => middle - ((middle - offset) * scale) / this.scale;
    this.look(about(this.frame.clientWidth / 2, this.x), about(this.frame.clientHeight / 2, this.y), scale);
  }

  /** A view that is `held` stays where it is when the scene or the frame changes. */
  look(x, y, scale, held = true) {
    Object.assign(this, { x, y, scale, held });
    this.world.setAttribute("transform", `translate(${x},${y}) scale(${scale})`);
    this.frame.style.backgroundPosition = `${x}px ${y}px`;
  }

  pan(press, click) {
    const { x, y, scale } = this;
    const drag = (event) => this.look(x + event.clientX - press.clientX, y + event.clientY - press.clientY, scale);
    follow(press, { drag, click });
  }

  /** Return the pointer's place in the scene. */
  point(event) {
    const { left, top } = this.svg.getBoundingClientRect();
    return [(event.clientX - left - this.x) / this.scale, (event.clientY - top - this.y) / this.scale];
  }

  groups() {
    return [...this.marks.children].filter((group) => group.dataset.item);
  }

  find(item) {
    return this.groups().find((group) => same(itemOf(group), item));
  }

  /** Return the item under the pointer, or an empty list. */
  itemAt(event) {
    const under = document.elementsFromPoint(event.clientX, event.clientY);
    return itemOf(under.find((found) => this.marks.contains(found))?.closest("[data-item]"));
  }

  /** Return the centre and the size of an item's body, or of its label. */
  box(item) {
    const group = this.find(item);
    const { x, y, width, height } = (group.querySelector(".dn-body, text") ?? group).getBBox();
    return { x: x + width / 2, y: y + height / 2, width, height };
  }
}
