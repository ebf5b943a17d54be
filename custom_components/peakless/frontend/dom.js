/** Making elements. Text only ever becomes a text node or an attribute, so no name is read as HTML. */

/** @typedef {Node | string | null | false | undefined} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => void)>} Attributes */

/**
 * Make an HTML element. An attribute that is a function listens for the event of that name.
 * @param {string} tag
 * @param {Attributes} [attributes]
 * @param {...Child} children
 */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} [attributes]
 * @param {...Child} children
 */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} name One of the Material Design icons. */
export function icon(name) {
  return html("ha-icon", { icon: `mdi:${name}`, "aria-hidden": "true" });
}

/** @param {string} css */
export function stylesheet(css) {
  return html("style", {}, css);
}

/**
 * Replace an element's children, and give the focus back to the one with the same `data-key`.
 * @param {Element} parent
 * @param {...Child} children
 */
export function refill(parent, ...children) {
  const root = parent.getRootNode();
  const focused = root instanceof ShadowRoot && parent.contains(root.activeElement) ? root.activeElement : null;
  const key = focused?.getAttribute("data-key");
  parent.replaceChildren(...children.filter(isShown));
  if (key) {
    // A button that has done its work is gone, so the first of its group takes over.
    focus(parent, `[data-key="${CSS.escape(key)}"]`) || focus(parent, `[data-key^="${CSS.escape(key.split(" ")[0])}"]`);
  }
}

/**
 * Send an event that Home Assistant's frontend answers.
 * @param {EventTarget} from
 * @param {string} type
 * @param {object} detail
 */
export function fire(from, type, detail) {
  from.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
}

/**
 * A button that opens an entity's own dialog.
 * @param {string} entityId
 * @param {Attributes} attributes
 * @param {...Child} children
 */
export function entityButton(entityId, attributes, ...children) {
  const click = (/** @type {Event} */ event) => event.target && fire(event.target, "hass-more-info", { entityId });
  return html("button", { "data-key": entityId, ...attributes, click }, ...children);
}

/**
 * @param {Element} parent
 * @param {string} selector
 */
function focus(parent, selector) {
  const element = parent.querySelector(selector);
  if (element instanceof HTMLElement) element.focus({ preventScroll: true });
  return element !== null;
}

/**
 * @param {Child} child
 * @returns {child is Node | string}
 */
function isShown(child) {
  return Boolean(child);
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...children.filter(isShown));
  return element;
}
