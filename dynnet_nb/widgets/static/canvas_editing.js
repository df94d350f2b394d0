// The part of the canvas that turns gestures into edits. Each edit is a method of Sketch in Python.

const GRID = 8;
const MOST_CHIPS = 60;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const snapped = (point) => point.map((value) => Math.round(value / GRID) * GRID);

class Editing {
  constructor(view, model, act, tray) {
    Object.assign(this, { view, model, act, tray, pending: null });
    this.actions = element("div", "dn-actions dn-bar", view.frame);
    this.help = element("div", "dn-help", view.frame);
    this.handle = svgElement("g", { class: "dn-handle" }, view.over);
    svgElement("title", {}, this.handle).textContent = "Drag to another node to draw an edge";
    svgElement("circle", { r: 9 }, this.handle);
    svgElement("path", { d: "M-4.5,0H4M0.5,-3.5L4,0L0.5,3.5" }, this.handle);
    this.names = element("datalist", "", view.frame);
    this.names.id = `dn-names-${Math.random().toString(36).slice(2)}`;
    view.svg.addEventListener("pointerdown", (event) => event.button || this.press(event));
    view.svg.addEventListener("pointermove", (event) => event.buttons || this.hover(event));
    view.svg.addEventListener("dblclick", (event) => this.doubleClick(event));
    view.frame.addEventListener("keydown", (event) => event.target.closest("input") || this.key(event));
  }

  get selection() {
    const item = this.model.get("selection");
    return this.view.find(item) ? item : [];
  }

  select(item) {
    this.pending = null;
    this.model.set("selection", item);
    this.model.save_changes();
    this.refresh();
  }

  refresh() {
    const item = this.selection;
    for (const group of this.view.groups()) group.classList.toggle("dn-selected", same(itemOf(group), item));
    this.offerHandle(item);
    this.actions.replaceChildren();
    for (const [text, title, action] of this.choices(item)) {
      addButton(this.actions, text, title, () => (this.view.frame.focus({ preventScroll: true }), action()));
    }
    this.help.textContent = this.pending
      ? "Now click the other node. Esc cancels."
      : "Double-click to add a node. Drag a node's arrow to draw an edge. Click an edge to make it the target.";
    this.help.classList.toggle("dn-waiting", Boolean(this.pending));
  }

  choices(item) {
    const [kind, name] = item;
    if (!kind) return [];
    const has = (role) => this.view.find(item).classList.contains(`dn-${role}`);
    const tick = (role, text) => `${has(role) ? "☑" : "☐"} ${text}`;
    const then = (action) => () => ((this.pending = [action, name]), this.refresh());
    const rename = ["Rename", "Rename (F2)", () => this.rename(item)];
    const remove = ["Delete", "Delete (Del)", () => this.act("delete", ...item)];
    if (kind === "excitation") {
      const filter = () => this.act("toggle_filter", name);
      return [rename, [tick("filtered", "Filtered"), "It enters through unknown dynamics", filter], remove];
    }
    if (kind === "edge") {
      const known = () => this.act("ask_module", name, item[2]);
      return [[tick("known", "Known…"), "You know its transfer function, as you do a controller's", known], remove];
    }
    if (kind !== "node") return [remove];
    const toggle = ([key, [text, title]]) => [tick(key, text), title, () => this.act("toggle", key, name)];
    return [
      rename,
      ["Edge to…", "Draw an edge from here", then("add_edge")],
      ["Excite", "Add an excitation here", () => this.act("excite", name)],
      ["Correlate with…", "Its noise is correlated with another node's", then("correlate")],
      ...Object.entries(this.model.get("marks")).map(toggle),
      remove,
    ];
  }

  offerColumns() {
    const columns = this.model.get("columns");
    this.tray.replaceChildren();
    this.names.replaceChildren(...columns.map((name) => new Option(name, name)));
    if (!columns.length) return;
    element("span", "", this.tray, "Columns: click to add as a node, or drag onto a node to excite it");
    for (const name of columns.slice(0, MOST_CHIPS)) {
      const chip = addButton(this.tray, name, name, () => chip.dragged || this.act("add_node", name));
      chip.addEventListener("pointerdown", (press) => this.carry(press, chip, name));
    }
    const rest = columns.length - MOST_CHIPS;
    if (rest > 0) element("span", "", this.tray, `and ${rest} more, in the form`);
  }

  carry(press, chip, name) {
    chip.dragged = false;
    const drag = (event) => {
      chip.dragged = true;
      chip.style.translate = `${event.clientX - press.clientX}px ${event.clientY - press.clientY}px`;
    };
    const drop = (event) => {
      chip.style.translate = "";
      const [kind, node] = this.view.itemAt(event);
      if (kind === "node") this.act("excite", node, name);
      else if (this.inside(event)) this.act("add_node", name, ...snapped(this.view.point(event)));
    };
    follow(press, { drag, drop });
  }

  inside(event) {
    return document.elementsFromPoint(event.clientX, event.clientY).includes(this.view.svg);
  }

  hover(event) {
    const item = this.view.itemAt(event);
    if (!this.handle.contains(event.target)) this.offerHandle(item[0] === "node" ? item : this.selection);
  }

  offerHandle(item) {
    this.handled = item[0] === "node" ? item : null;
    this.handle.style.display = this.handled ? "" : "none";
    if (!this.handled) return;
    const { x, y, width } = this.view.box(item);
    this.handle.setAttribute("transform", `translate(${x + width / 2 + 2},${y})`);
  }

  press(event) {
    this.view.held = true;
    const item = this.view.itemAt(event);
    const onHandle = this.handle.contains(event.target);
    if (this.pending && (onHandle || item[0] === "node")) {
      this.act(...this.pending, (onHandle ? this.handled : item)[1]);
      this.select([]);
    } else if (onHandle) this.connect(event, this.handled);
    else if (item[0] === "node") event.shiftKey ? this.connect(event, item) : this.move(event, item);
    else {
      this.view.pan(event, () => {
        const [kind, ...ends] = item;
        if (kind === "absent") return this.act("add_edge", ...ends);
        this.select(item);
        if (kind === "edge" && !this.view.find(item).classList.contains("dn-known")) this.act("aim", ...ends);
      });
    }
  }

  /** Stretch a line from each of the nodes `from` to a point, in place of any earlier lines. */
  stretch(from, [x2, y2]) {
    this.view.under.replaceChildren();
    for (const { x, y } of from.map((item) => this.view.box(item))) {
      svgElement("line", { x1: x, y1: y, x2, y2 }, this.view.under);
    }
  }

  connect(press, item) {
    const drop = (event) => {
      this.view.under.replaceChildren();
      const [kind, end] = this.view.itemAt(event);
      if (kind === "node") end === item[1] || this.act("add_edge", item[1], end);
      else if (this.inside(event)) this.act("branch", item[1], ...snapped(this.view.point(event)));
    };
    const drag = (event) => this.stretch([item], this.view.point(event));
    follow(press, { drag, drop, click: () => this.select(item) });
  }

  move(press, item) {
    const { view } = this;
    const name = item[1];
    const start = view.box(item);
    const [grabX, grabY] = view.point(press);
    const place = (event) => {
      const [x, y] = view.point(event);
      return snapped([start.x + x - grabX, start.y + y - grabY]);
    };
    const drag = (event) => {
      const [x, y] = place(event);
      const neighbours = [];
      for (const group of view.groups()) {
        const [kind, ...names] = itemOf(group);
        if (!names.includes(name)) continue;
        if (kind === "node" || kind === "excitation") {
          group.setAttribute("transform", `translate(${x - start.x},${y - start.y})`);
        } else {
          group.style.display = "none";
          neighbours.push(["node", names.find((other) => other !== name)]);
        }
      }
      this.offerHandle([]);
      this.stretch(neighbours, [x, y]);
    };
    const drop = (event) => {
      const [x, y] = place(event);
      // Python sends no new scene if nothing has changed.
      if (Math.hypot(x - start.x, y - start.y) < 0.5) view.show(view.scene);
      this.act("move", name, x, y);
      this.select(item);
    };
    follow(press, { drag, drop, click: () => this.select(item) });
  }

  doubleClick(event) {
    // JupyterLab would take the double click as one on the cell.
    event.stopPropagation();
    const item = this.view.itemAt(event);
    if (item.length) this.rename(item);
    else if (!this.handle.contains(event.target)) this.act("add_node", "", ...snapped(this.view.point(event)));
  }

  rename(item) {
    if (item[0] !== "node" && item[0] !== "excitation") return;
    const { view } = this;
    const { x, y } = view.box(item);
    const input = element("input", "dn-rename", view.frame);
    input.setAttribute("aria-label", "New name");
    input.setAttribute("list", this.names.id);
    input.value = item[1];
    input.style.left = `${view.x + x * view.scale}px`;
    input.style.top = `${view.y + y * view.scale}px`;
    input.addEventListener("keydown", (event) => {
      if (event.key === "Escape") input.value = "";
      if (event.key === "Enter" || event.key === "Escape") view.frame.focus({ preventScroll: true });
    });
    input.addEventListener("blur", () => {
      const name = input.value.trim();
      input.remove();
      if (name && name !== item[1]) this.act("rename", item[1], name);
    });
    input.focus({ preventScroll: true });
    input.select();
  }

  key(event) {
    const item = this.selection;
    const command = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : "";
    if (command === "z" || command === "y") this.act(command === "y" || event.shiftKey ? "redo" : "undo");
    else if (event.key === "Escape") this.select([]);
    else if (!item.length || event.target !== this.view.frame) return;
    else if (event.key === "Delete" || event.key === "Backspace") this.act("delete", ...item);
    else if (event.key === "F2" || event.key === "Enter") this.rename(item);
    else if (event.key in ARROWS && item[0] === "node") {
      const { x, y } = this.view.box(item);
      const [right, down] = ARROWS[event.key];
      this.act("move", item[1], x + 2 * GRID * right, y + 2 * GRID * down);
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
