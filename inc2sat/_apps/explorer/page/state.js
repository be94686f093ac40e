// What holds for each variable, given one selection and the server's answer to just that selection.

import { valuesOf } from "./choices.js";
import { fromServer } from "./numbers.js";

/** @import { Selection } from "./choices.js" */
/** @import { Consequences, Model } from "./server.js" */

/**
 * An integer is "chosen" if the user has bounded it, and "needed" if it has only one value left.
 * @typedef {"open" | "chosen" | "left-out" | "needed" | "ruled-out" | "filled-in" | "filled-out"} Status
 */

/**
 * @typedef {object} Integer
 * @property {[bigint, bigint] | null} window
 * @property {bigint | null} value
 */

export class State {
  /** @type {Map<number, Integer>} */
  integers = new Map();

  /**
   * @param {Model} model
   * @param {Selection} selection
   * @param {Consequences | null} answer
   * @param {State | null} earlier The state before the user's last step.
   */
  constructor(model, selection, answer, earlier) {
    const implied = answer?.implied;
    this.selection = selection;
    this.isAnswered = answer !== null;
    /** Whether it is known what follows. */
    this.isWhole = Boolean(implied);
    /** @type {Status[]} */
    this.statuses = model.names.map((_, variable) => {
      const digit = implied?.booleans[variable];
      return digit === "1" ? "needed" : digit === "0" ? "ruled-out" : "open";
    });
    model.integers.forEach((variable, place) => {
      const ends = implied?.windows[place];
      const value = selection.completion?.values[variable] ?? answer?.values[place];
      this.integers.set(variable, {
        window: ends ? [fromServer(ends[0]), fromServer(ends[1])] : null,
        value: typeof value === "string" ? fromServer(value) : null,
      });
      if (ends && ends[0] === ends[1]) this.statuses[variable] = "needed";
    });
    /** The value of the user's own choice. */
    this.own = valuesOf(selection.choices);
    for (const [variable, , value] of selection.choices) {
      this.statuses[variable] = value === false ? "left-out" : "chosen";
    }
    selection.completion?.values.forEach((value, variable) => {
      if (this.statuses[variable] !== "open") return;
      this.statuses[variable] = value === false ? "filled-out" : "filled-in";
    });
    /** @type {boolean[]} */
    this.changed = this.statuses.map((_, each) => earlier !== null && this.#differs(earlier, each));
  }

  /**
   * Whether the variable can still have more than one value.
   * @param {number} variable
   */
  isOpen(variable) {
    const integer = this.integers.get(variable);
    if (!integer) return this.statuses[variable] === "open";
    const { window } = integer;
    return !this.selection.completion && (!window || window[0] < window[1]);
  }

  /**
   * @param {State} earlier
   * @param {number} variable
   */
  #differs(earlier, variable) {
    const before = earlier.statuses[variable];
    const now = this.statuses[variable];
    if (!(earlier.isWhole && this.isWhole)) {
      return before !== now && [before, now].some((each) => ["chosen", "left-out"].includes(each));
    }
    const old = earlier.integers.get(variable)?.window;
    const current = this.integers.get(variable)?.window;
    return before !== now || old?.[0] !== current?.[0] || old?.[1] !== current?.[1];
  }
}
