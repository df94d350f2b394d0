// Links to a saved file. A click fetches it from the kernel, piece by piece.

function render({ model, el }) {
  /** Return an address for the file's content, or nothing if the kernel cannot read it. */
  function fetched(type) {
    const [download, pieces] = [Math.random(), []];
    const ask = () => model.send({ download, start: new Blob(pieces).size });
    return new Promise((resolve) => {
      const heard = (answer, [piece]) => {
        if (answer.download !== download) return;
        pieces.push(new Blob(piece ? [piece] : []));
        if (!answer.last && !answer.failed) return ask();
        model.off("msg:custom", heard);
        resolve(answer.last && URL.createObjectURL(new Blob(pieces, { type })));
      };
      model.on("msg:custom", heard);
      ask();
    });
  }

  async function open({ type }) {
    // A browser opens a tab only during the click itself.
    const tab = window.open();
    const address = await fetched(`${type};charset=utf-8`);
    if (address && tab) Object.assign(tab, { opener: null, location: address });
    else tab?.close();
  }

  async function download({ name }) {
    const href = await fetched("application/octet-stream");
    if (href) Object.assign(document.createElement("a"), { href, download: name }).click();
  }

  function show() {
    const file = model.get("file");
    el.replaceChildren();
    for (const [text, action, offered] of [["Open", open, file.type], ["Download", download, file.name]]) {
      if (!offered) continue;
      const link = Object.assign(document.createElement("a"), { href: "#", textContent: `${text} ${file.name}` });
      link.addEventListener("click", (event) => (event.preventDefault(), action(file)));
      el.append(link);
    }
  }

  model.on("change:file", show);
  show();
}

export default { render };
