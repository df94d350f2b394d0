// The canvas widget. Python joins canvas_view.js and canvas_editing.js in front of this file.

function edit(view, model, act, tray) {
  const editing = new Editing(view, model, act, tray);
  model.on("change:selection", () => editing.refresh());
  model.on("change:columns", () => editing.offerColumns());
  editing.offerColumns();
  return (scene) => {
    view.show(scene);
    editing.refresh();
  };
}

/** Let nodes be ticked like checkboxes, by mouse or keyboard, and edges be clicked. */
function choose(view, act) {
  const report = (item) => (item[0] === "node" || item[0] === "edge") && act(...item);
  const focused = () => itemOf(view.groups().find((group) => group === document.activeElement));
  element("div", "dn-help", view.frame, "Click a node to add or remove it as an input.");
  view.frame.tabIndex = -1;
  view.svg.addEventListener("pointerdown", (event) => {
    const item = view.itemAt(event);
    if (!event.button) view.pan(event, () => report(item));
  });
  view.svg.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    report(focused());
  });
  return (scene) => {
    const before = focused();
    view.show(scene);
    for (const group of view.marks.querySelectorAll(".dn-node")) {
      group.setAttribute("tabindex", 0);
      group.setAttribute("role", "checkbox");
      group.setAttribute("aria-label", itemOf(group)[1]);
      group.setAttribute("aria-checked", group.classList.contains("dn-input"));
    }
    view.find(before)?.focus({ preventScroll: true });
  };
}

function render({ model, el }) {
  const editable = model.get("editable");
  el.classList.add("dn-canvas", editable ? "dn-editable" : "dn-choosing");
  const tray = element("div", "dn-tray", el);
  const view = new View(el);
  const act = (...call) => model.send({ call });
  const show = editable ? edit(view, model, act, tray) : choose(view, act);
  model.on("change:scene", () => show(model.get("scene")));
  show(model.get("scene"));
  return () => view.resizing.disconnect();
}

export default { render };
