// The selections that Undo goes back through. They outlast a reload, and each tab has its own.

import { NOTHING } from "./choices.js";

/** @import { Selection } from "./choices.js" */

const MOST_STORED = 100;

export class History {
  /** @type {Selection[]} */
  #selections = [NOTHING];
  #key = `inc2sat ${location.pathname}`;

  constructor() {
    try {
      this.#selections = JSON.parse(sessionStorage.getItem(this.#key) ?? "null") ?? [NOTHING];
    } catch {
      // The browser allows no storage, so a reload starts afresh.
    }
  }

  get current() {
    return this.#selections[this.#selections.length - 1];
  }

  get previous() {
    return this.#selections.at(-2);
  }

  /** @param {Selection} selection */
  push(selection) {
    this.#selections.push(selection);
    this.#store();
  }

  pop() {
    this.#selections.pop();
    this.#store();
  }

  /** If there is too little room, the older selections go first, and then the completion. */
  #store() {
    const { current } = this;
    const attempts = [
      this.#selections.slice(-MOST_STORED),
      [current],
      [{ ...current, completion: null }],
    ];
    for (const selections of attempts) {
      try {
        sessionStorage.setItem(this.#key, JSON.stringify(selections));
        return;
      } catch {
        // The next attempt is smaller.
      }
    }
  }
}
