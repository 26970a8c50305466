// Building the page. Text only ever becomes text nodes, so no name can turn into markup.

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: Event) => void)>} Attributes */

/**
 * An attribute whose value is a function listens for the event of that name.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false && value !== undefined) element.setAttribute(name, value === true ? "" : String(value));
  }
  fill(element, ...children);
  return element;
}

/** @param {Element} parent @param {Child[]} children */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * Like fill, for parts that are redrawn while someone is using them: it keeps each element that has not changed, so
 * the focus, a half-made click and a screen reader's place all survive. An element that has listeners needs a
 * `data-key` that determines what they do.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function refresh(parent, ...children) {
  const focused = parent.contains(document.activeElement) ? document.activeElement : null;
  const fresh = document.createElement("div");
  fill(fresh, ...children);
  reconcile(parent, fresh);
  if (focused instanceof HTMLElement && document.activeElement !== focused)
    (focused.isConnected ? focused : /** @type {HTMLElement | null} */ (parent.closest("[tabindex]")))?.focus();
}

/** @param {Node} node */
function keyOf(node) {
  return `${node.nodeName} ${node instanceof HTMLElement ? node.dataset.key ?? "" : ""}`;
}

/** @param {Element} shown @param {Element} fresh */
function reconcile(shown, fresh) {
  const unused = [...shown.childNodes];
  const wanted = [...fresh.childNodes].map((node) => {
    const index = unused.findIndex((other) => keyOf(other) === keyOf(node));
    if (index < 0) return node;
    const [kept] = unused.splice(index, 1);
    if (kept.isEqualNode(node)) return kept;
    if (!(kept instanceof Element && node instanceof Element)) kept.nodeValue = node.nodeValue;
    else {
      for (const name of kept.getAttributeNames()) if (!node.hasAttribute(name)) kept.removeAttribute(name);
      for (const { name, value } of node.attributes) kept.setAttribute(name, value);
      reconcile(kept, node);
    }
    return kept;
  });
  for (const node of unused) node.remove();
  wanted.forEach((node, n) => {
    if (shown.childNodes[n] !== node) shown.insertBefore(node, shown.childNodes[n] ?? null);
  });
}

/** @param {string} label @param {string} key @param {() => void} click @param {Attributes} attributes */
export function button(label, key, click, attributes = {}) {
  return make("button", { "type": "button", "data-key": key, click, ...attributes }, label);
}
