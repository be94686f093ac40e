// The list. Only the rows in view have elements, and so does the one with the keyboard's focus.

import { element, Keyed, setAttribute } from "./dom.js";

/** @import { Tree } from "./tree.js" */

/**
 * @typedef {object} RowView
 * @property {HTMLElement} element
 * @property {() => void} draw
 * @property {(action: string) => void} act It takes "choose", "refuse" and "why".
 */

const SPARE_ROWS = 6; // above and below the view
const MOST_PIXELS = 15e6; // browsers cap the height of an element, so a longer list scrolls faster
/** @type {Record<string, string | undefined>} */
const ACTIONS = {
  " ": "choose",
  Enter: "choose",
  Delete: "refuse",
  Backspace: "refuse",
  "?": "why",
};

export class List {
  #viewport = element("#viewport");
  #list = element("#list");
  /** @type {Keyed<number, RowView>} */
  #views = new Keyed(this.#list);
  #active = 0; // the row that Tab leads to
  /** @type {number[]} The rows that the list had when it was last drawn. */
  #drawn = [];
  #tree;
  #makeView;
  #onFold;

  /**
   * @param {Tree} tree
   * @param {(row: number) => RowView} makeView
   * @param {() => void} onFold
   */
  constructor(tree, makeView, onFold) {
    this.#tree = tree;
    this.#makeView = makeView;
    this.#onFold = onFold;
    this.#viewport.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => requestAnimationFrame(() => this.draw())).observe(this.#viewport);
  }

  /** @param {number} [wanted] The row to bring into view and to focus. */
  draw(wanted) {
    const { visible } = this.#tree;
    const hadFocus = this.#list.contains(document.activeElement);
    const active = this.#placeOf(wanted ?? this.#active);
    this.#active = visible[active] ?? 0;

    const height = Number.parseFloat(getComputedStyle(this.#list).getPropertyValue("--row"));
    const [whole, room] = [visible.length * height, this.#viewport.clientHeight];
    const before = this.#viewport.scrollTop;
    const speed = whole > MOST_PIXELS ? (whole - room) / (MOST_PIXELS - room) : 1;
    this.#list.style.height = `${Math.min(whole, MOST_PIXELS)}px`;
    this.#list.hidden = !visible.length;
    this.#list.setAttribute("aria-rowcount", String(visible.length));
    if (visible !== this.#drawn && this.#drawn.length && visible.length) {
      // The row at the top stays there, even if rows above it come or go.
      const anchor = Math.min(Math.floor((before * speed) / height), this.#drawn.length - 1);
      const shift = this.#placeOf(this.#drawn[anchor]) - anchor;
      if (shift && before) this.#viewport.scrollTop = before + (shift * height) / speed;
    }
    this.#drawn = visible;
    if (wanted !== undefined) {
      const [least, most] = [((active + 1) * height - room) / speed, (active * height) / speed];
      this.#viewport.scrollTop = Math.min(Math.max(this.#viewport.scrollTop, least), most);
    }

    const { scrollTop } = this.#viewport; // read only here, since that makes the browser lay out
    const top = scrollTop * speed;
    const first = Math.max(0, Math.floor(top / height) - SPARE_ROWS);
    const end = Math.min(visible.length, Math.ceil((top + room) / height) + SPARE_ROWS);
    const places = Array.from({ length: end - first }, (_, offset) => first + offset);
    if (active >= 0 && active < first) places.unshift(active);
    if (active >= end) places.push(active);
    this.#fill(places, (place) => place * height - top + scrollTop);

    const hasLostFocus = hadFocus && !this.#list.contains(document.activeElement);
    if (wanted !== undefined || hasLostFocus) {
      (this.#views.get(this.#active)?.element ?? element("#filter")).focus({ preventScroll: true });
    }
  }

  scrollToStart() {
    this.#active = 0;
    this.#viewport.scrollTop = 0;
  }

  /** @param {number} [row] By default it is the one that had the focus last. */
  focus(row) {
    this.draw(row ?? this.#active);
  }

  /**
   * An element that stays is never moved, since that would lose its focus or end a drag.
   * @param {number[]} places
   * @param {(place: number) => number} topOf
   */
  #fill(places, topOf) {
    const rows = places.map((place) => this.#tree.visible[place]);
    this.#views.draw(rows, (row) => this.#newView(row));
    for (const [index, view] of [...this.#views.views].entries()) {
      const place = places[index];
      view.element.style.top = `${topOf(place)}px`;
      setAttribute(view.element, "aria-rowindex", place + 1);
      view.draw();
      this.#setTabStops(rows[index]);
    }
  }

  /** @param {number} row */
  #setTabStops(row) {
    const own = this.#views.get(row)?.element;
    for (const each of own ? [own, ...own.querySelectorAll("input, .why, .refuse")] : []) {
      setAttribute(each, "tabindex", row === this.#active ? 0 : -1);
    }
  }

  /** @param {number} row */
  #newView(row) {
    const view = this.#makeView(row);
    view.element.addEventListener("focusin", () => {
      const before = this.#active;
      this.#active = row;
      for (const each of [before, row]) this.#setTabStops(each);
    });
    view.element.addEventListener("click", ({ target }) => {
      const action = target instanceof Element && target.closest("button")?.dataset.action;
      if (action === "fold") this.fold(row, !this.#tree.isUnfolded(row));
      else if (action) view.act(action);
    });
    view.element.addEventListener("keydown", (event) => this.#onKey(event, row, view));
    return view;
  }

  /**
   * @param {KeyboardEvent} event
   * @param {number} row
   * @param {RowView} view
   */
  #onKey(event, row, view) {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (target instanceof HTMLInputElement && !["ArrowUp", "ArrowDown"].includes(key)) return;
    if (target instanceof HTMLButtonElement && ACTIONS[key] === "choose") return;
    const tree = this.#tree;
    const [place, last] = [this.#placeOf(row), tree.visible.length - 1];
    const page = Math.floor(this.#viewport.clientHeight / view.element.offsetHeight);
    const isUnfolded = tree.hasChildren(row) && tree.isUnfolded(row);
    /** @type {Record<string, number | undefined>} */
    const places = {
      ArrowUp: place - 1,
      ArrowDown: place + 1,
      PageUp: place - page,
      PageDown: place + page,
      Home: 0,
      End: last,
      ArrowLeft: tree.parents[row] < 0 ? place : this.#placeOf(tree.parents[row]),
      ArrowRight: place + Number(isUnfolded),
    };
    const [action, goal] = [ACTIONS[key], places[key]];
    if (key === (isUnfolded ? "ArrowLeft" : "ArrowRight") && tree.hasChildren(row)) {
      this.fold(row, !isUnfolded);
    } else if (goal !== undefined) this.draw(tree.visible[Math.min(Math.max(goal, 0), last)]);
    else if (action) view.act(action);
    else return;
    event.preventDefault();
  }

  /**
   * @param {number} row
   * @param {boolean} isUnfolded
   */
  fold(row, isUnfolded) {
    if (!this.#tree.hasChildren(row) || this.#tree.isUnfolded(row) === isUnfolded) return;
    this.#tree.setUnfolded(row, isUnfolded);
    this.#onFold();
  }

  /**
   * Return the place of a row in the list, or else of the next one that is there, or of the last.
   * @param {number} row
   */
  #placeOf(row) {
    const { visible } = this.#tree;
    const place = visible.findIndex((each) => each >= row);
    return place < 0 ? visible.length - 1 : place;
  }
}
