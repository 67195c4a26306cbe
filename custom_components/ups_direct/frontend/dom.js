/** @file Draws a tree of plain objects. Strings only ever become text, and a redraw keeps the focus. */

/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: Event) => void)>} Props */
/** @typedef {{tag: string, props: Props, children: Drawn[]}} Shape */
/** @typedef {Shape | string} Drawn */
/** @typedef {Drawn | false | null | undefined} Child */

const SVG_TAGS = new Set(["svg", "line", "path", "circle", "polyline"]);

/**
 * A child that is left out keeps its place as empty text, so that its siblings stay the same elements.
 * @param {string} tag
 * @param {Props} [props] Attributes, `on…` handlers, and a `key` that tells look-alike elements apart.
 * @param {...(Child | Child[])} children
 * @returns {Shape}
 */
export function h(tag, props = {}, ...children) {
  return { tag, props, children: children.flat().map((child) => child || "") };
}

/** @param {string} name */
export function icon(name) {
  return h("ha-icon", { icon: `mdi:${name}`, "aria-hidden": "true" });
}

/**
 * Turn the children of `parent`, which were drawn from `before`, into `after`.
 * @param {Node} parent
 * @param {Drawn[]} before
 * @param {Drawn[]} after
 */
export function redraw(parent, before, after) {
  const nodes = [...parent.childNodes];
  after.forEach((shape, index) => {
    const [old, node] = [before[index], nodes[index]];
    if (old === undefined) {
      parent.appendChild(create(shape));
    } else if (typeof shape !== "string" && typeof old !== "string" && isSame(old, shape)) {
      update(/** @type {Element} */ (node), old, shape);
    } else if (shape !== old) {
      node.replaceWith(create(shape));
    }
  });
  nodes.slice(after.length, before.length).forEach((node) => node.remove());
}

/** @type {(one: Shape, other: Shape) => boolean} */
const isSame = (one, other) => one.tag === other.tag && one.props.key === other.props.key;

/** @param {Drawn} shape */
function create(shape) {
  if (typeof shape === "string") return document.createTextNode(shape);
  const element = SVG_TAGS.has(shape.tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", shape.tag)
    : document.createElement(shape.tag);
  update(element, h(shape.tag), shape);
  return element;
}

/**
 * @param {Element} element
 * @param {Shape} before
 * @param {Shape} after
 */
function update(element, before, after) {
  for (const name of Object.keys({ ...before.props, ...after.props })) {
    const value = after.props[name];
    if (value === before.props[name] || name === "key") continue;
    if (name.startsWith("on")) Reflect.set(element, name, value);
    else if (value == null || value === false) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : String(value));
  }
  redraw(element, before.children, after.children);
}
