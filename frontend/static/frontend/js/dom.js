/** An element with attributes and children. Strings become text nodes, so data can never turn into markup. */
export function el(tag, attributes = {}, ...children) {
  return furnish(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Replaces a node's children. Lists are flattened; null, false and empty text are left out. */
export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

function furnish(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, children);
}

export const byId = (id) => document.getElementById(id);

/** Leaves an unchanged text alone, so that a screen reader does not announce it again. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Whether a click asks for the link in this tab, and not in a new one. */
export const isPlainClick = (event) => !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);

export const loading = () => el("p", { class: "loading", role: "status" }, gettext("Loading…"));

export function failure(error, retry) {
  const again = el("button", { class: "button small", type: "button", onclick: retry }, gettext("Try again"));
  return el("div", { class: "failure", role: "alert" }, el("p", {}, error.message), again);
}

/** Fills `node` with what `make` resolves to; until then with a sign of life, and on an error with a way to retry. */
export async function fillLater(node, make) {
  fill(node, loading());
  try {
    fill(node, await make());
  } catch (error) {
    fill(
      node,
      failure(error, () => fillLater(node, make)),
    );
  }
}
