// The button that copies the workbench's code. Where the browser forbids that, it selects the code.

async function copy(button) {
  const code = button.parentElement.querySelector("pre");
  getSelection().selectAllChildren(code);
  const copied = await navigator.clipboard?.writeText(code.textContent).then(() => true, () => false);
  button.textContent = copied ? "✓ Copied" : "Press Ctrl+C";
}

function render({ el }) {
  const clicked = ({ target }) => target.matches(".dn-copy") && el.parentElement.contains(target) && copy(target);
  document.addEventListener("click", clicked);
  return () => document.removeEventListener("click", clicked);
}

export default { render };
