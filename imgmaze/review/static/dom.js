// Build elements, and bring those on the page up to date without disturbing focus or typing.
// Strings only ever become text nodes, so no name can turn into markup.

const SVG_TAGS = new Set(["svg", "path"]);
const LIVE = ["value", "checked"];

export function h(tag, attributes = {}, ...children) {
  const node = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  node.given = attributes;
  node.append(...shown(children));
  dress(node, attributes, {}, true);
  return node;
}

/** Make `parent` hold `children`. Unless `settled`, controls keep the values that they show. */
export function update(parent, children, settled = true) {
  const fresh = shown([children]).map((child) => (child instanceof Node ? child : new Text(child)));
  const spare = [...parent.childNodes];
  const nodes = fresh.map((child) => {
    const at = spare.findIndex(
      (old) => old.nodeName === child.nodeName && identity(old) === identity(child),
    );
    return at < 0 ? child : patch(spare.splice(at, 1)[0], child, settled);
  });
  spare.forEach((old) => old.remove());
  nodes.forEach((node, at) => {
    if (parent.childNodes[at] !== node) parent.insertBefore(node, parent.childNodes[at] ?? null);
  });
}

export const byId = (id) => document.getElementById(id);

const identity = (node) => node.given?.key ?? node.given?.type;

function shown(children) {
  return children.flat(Infinity).filter((child) => child || child === 0);
}

function patch(old, fresh, settled) {
  if (old instanceof Text) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return old;
  }
  update(old, [...fresh.childNodes], settled);
  dress(old, fresh.given, old.given, settled && !old.isBeingEdited);
  old.given = fresh.given;
  return old;
}

function dress(node, attributes, earlier, setValues) {
  for (const name of new Set([...Object.keys(earlier), ...Object.keys(attributes)])) {
    const value = attributes[name];
    if (name === "key" || LIVE.includes(name)) continue;
    if (name.startsWith("on")) node[name] = value ?? null;
    else if (name === "paint") value?.(node);
    else if (value === earlier[name]) continue;
    else if (name === "colour") node.style.backgroundColor = value;
    else if (value == null || (value === false && !name.startsWith("aria-")))
      node.removeAttribute(name);
    else node.setAttribute(name, value);
  }
  for (const name of setValues ? LIVE : []) {
    if (name in attributes && `${node[name]}` !== `${attributes[name]}`)
      node[name] = attributes[name];
  }
}

addEventListener("input", (event) => (event.target.isBeingEdited = true), true);
for (const type of ["change", "focusout", "pointerup"]) {
  addEventListener(
    type,
    ({ target }) => {
      if (type !== "pointerup" || target.type === "range") target.isBeingEdited = false;
    },
    true,
  );
}
