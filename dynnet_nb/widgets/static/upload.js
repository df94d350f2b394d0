// The upload button. It sends each piece that Python asks for, and shows how far it has come.

function render({ model, el }) {
  const make = (tag, properties) => el.appendChild(Object.assign(document.createElement(tag), properties));
  el.classList.add("dn-upload");
  const input = make("input", { type: "file", hidden: true, multiple: model.get("multiple"), accept: model.get("accept") });
  const button = make("button", { className: "jupyter-button", title: model.get("hint") });
  const bar = make("progress");
  const count = make("span");
  const total = (files) => files.reduce((sum, file) => sum + file.size, 0);
  // `upload` tells this upload's answers from those of a cancelled one, or of another view.
  let upload, files;

  function show(sent) {
    button.textContent = upload ? "Cancel upload" : "Upload…";
    bar.hidden = count.hidden = !upload;
    if (!upload) return;
    Object.assign(bar, { max: total(files) || 1, value: sent });
    count.textContent = `${(sent / 1e6).toFixed(0)} of ${(total(files) / 1e6).toFixed(0)} MB`;
  }

  function end() {
    upload = null;
    show();
  }

  function cancel() {
    model.send({ upload });
    end();
  }

  async function answer({ upload: which, wanted }) {
    if (which !== upload) return;
    if (!wanted) return end();
    const [file, start, stop] = wanted;
    show(total(files.slice(0, file)) + start);
    const piece = await files[file].slice(start, stop).arrayBuffer().catch(() => null);
    if (which !== upload) return;
    if (piece?.byteLength) return model.send({ upload, file, start }, undefined, [piece]);
    cancel();
    Object.assign(count, { hidden: false, textContent: `The browser cannot read ${files[file].name}. Choose it again.` });
  }

  button.addEventListener("click", () => (upload ? cancel() : input.click()));
  input.addEventListener("change", () => {
    files = [...input.files];
    // Emptied, the input takes the same file again.
    input.value = "";
    if (!files.length) return;
    upload = 1 + Math.random();
    show(0);
    model.send({ upload, files: files.map((file) => [file.name, file.size]) });
  });
  model.on("msg:custom", answer);
  show();
}

export default { render };
