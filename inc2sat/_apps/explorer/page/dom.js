// Finding and making elements. All text goes in as text, and never as markup.

import { counted } from "./numbers.js";

const MOST_UNFOLDED = 12; // items of a list
const KEPT_AT_EACH_END = 4; // of a longer one
const AT_ONCE = 500; // items that a click unfolds

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @param {ParentNode} within
 * @returns {T}
 */
export function find(selector, kind, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`The page lacks ${selector}.`);
  return found;
}

/**
 * @param {string} selector
 * @param {ParentNode} within
 */
export function element(selector, within = document) {
  return find(selector, HTMLElement, within);
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} className
 * @param {(string | Node)[]} children
 */
export function make(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string} className
 * @param {string} text
 * @param {() => void} action
 */
export function button(className, text, action) {
  const made = make("button", className, text);
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

/** @param {string} selector */
export function fromTemplate(selector) {
  const template = find(selector, HTMLTemplateElement);
  return element("*", document.importNode(template.content, true));
}

/**
 * It leaves the same text alone, so that a screen reader does not say it again.
 * @param {Element} target
 * @param {string} text
 */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/**
 * It leaves the same value alone, since the browser would work out the styles again. Null removes it.
 * @param {Element} target
 * @param {string} name
 * @param {string | number | boolean | null} value
 */
export function setAttribute(target, name, value) {
  if (value === null) target.removeAttribute(name);
  else if (target.getAttribute(name) !== String(value)) target.setAttribute(name, String(value));
}

/**
 * A control that is really disabled would drop the keyboard's focus.
 * @param {Element} control
 * @param {boolean} isAvailable
 */
export function setAvailable(control, isAvailable) {
  setAttribute(control, "aria-disabled", !isAvailable);
}

/**
 * Return the elements for some items. Of many, the middle ones come only once they are asked for.
 * @template T
 * @param {T[]} items
 * @param {string} noun
 * @param {(item: T) => HTMLElement} draw
 */
export function folded(items, noun, draw) {
  const parent = make("div", "");
  /** @param {T[]} some */
  const drawn = (some) => some.map((item) => draw(item));
  if (items.length <= MOST_UNFOLDED) {
    parent.append(...drawn(items));
    return parent;
  }
  let hidden = items.slice(KEPT_AT_EACH_END, -KEPT_AT_EACH_END);
  const words = () =>
    `Show ${hidden.length > AT_ONCE ? `${AT_ONCE} of ` : ""}${counted(hidden.length, `more ${noun}`)}`;
  const more = button("more", words(), () => {
    const shown = drawn(hidden.slice(0, AT_ONCE));
    hidden = hidden.slice(AT_ONCE);
    more.before(...shown);
    more.textContent = words();
    if (!hidden.length) more.remove();
    shown[0].tabIndex = -1;
    shown[0].focus();
  });
  const [first, last] = [items.slice(0, KEPT_AT_EACH_END), items.slice(-KEPT_AT_EACH_END)];
  parent.append(...drawn(first), more, ...drawn(last));
  return parent;
}

/**
 * The children of an element, one for each key. One that stays is neither made again nor moved, so
 * it keeps the focus, and a press on it still becomes a click.
 * @template Key
 * @template {{ element: Element }} View
 */
export class Keyed {
  /** @type {Map<Key, View>} */
  #views = new Map();
  #parent;

  /** @param {Element} parent */
  constructor(parent) {
    this.#parent = parent;
  }

  get views() {
    return this.#views.values();
  }

  /** @param {Key} key */
  get(key) {
    return this.#views.get(key);
  }

  /**
   * Return the views that are new.
   * @param {Key[]} keys
   * @param {(key: Key) => View} makeView
   */
  draw(keys, makeView) {
    const old = this.#views;
    this.#views = new Map(keys.map((key) => [key, old.get(key) ?? makeView(key)]));
    for (const [key, view] of old) if (!this.#views.has(key)) view.element.remove();
    let following = this.#parent.firstElementChild;
    for (const { element } of this.#views.values()) {
      if (element === following) following = following.nextElementSibling;
      else this.#parent.insertBefore(element, following);
    }
    return [...this.#views].filter(([key]) => !old.has(key)).map(([, view]) => view);
  }
}
