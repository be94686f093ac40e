// Which rows the list has, given the filter and what is folded. A row is a place in `model.rows`.

/** @import { Model } from "./server.js" */
/** @import { State } from "./state.js" */

const ROWS_AT_FIRST = 100; // levels are unfolded for as long as the list stays this short

/** @param {string} text */
function searchable(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

export class Tree {
  /** @type {number[]} */
  visible = [];
  /** How many variables pass the filter. */
  matches = 0;
  /** @type {number[]} */
  parents = [];
  /** @type {number[]} The first row after all those below each. */
  ends = [];
  #model;
  #unfoldedDepth = 1;
  /** @type {Map<number, boolean>} What the user has folded and unfolded, without a filter. */
  #folds = new Map();
  /** @type {Map<number, boolean>} The same, under the present filter. */
  #filteredFolds = new Map();
  /** @type {string[] | undefined} */
  #searchables;
  /** @type {Uint8Array | null} For each row, 2 if its name matches, and 1 if one above it does. */
  #named = null;
  #show = "all";
  #openBefore = new Int32Array();
  #changedBefore = new Int32Array();
  #hitsBefore = new Int32Array();
  #passingBefore = new Int32Array();

  /** @param {Model} model */
  constructor(model) {
    this.#model = model;
    /** @type {number[]} */
    const path = [];
    /** @type {number[]} */
    const widths = [];
    model.rows.forEach(([, depth], row) => {
      for (const finished of path.splice(depth)) this.ends[finished] = row;
      this.parents.push(path.at(-1) ?? -1);
      this.ends.push(model.rows.length);
      path.push(row);
      widths[depth] = (widths[depth] ?? 0) + 1;
    });
    this.isFlat = widths.length <= 1;
    let shown = widths[0] + widths[1];
    while (shown + widths[this.#unfoldedDepth + 1] <= ROWS_AT_FIRST) {
      shown += widths[++this.#unfoldedDepth];
    }
  }

  get isFiltered() {
    return this.#named !== null || this.#show !== "all";
  }

  /**
   * A name matches if it has all the words, whatever their case and accents.
   * @param {string} text
   * @param {string} show "all", "open" or "changed"
   */
  setFilter(text, show) {
    const words = searchable(text).split(/\s+/).filter(Boolean);
    this.#show = show;
    this.#filteredFolds.clear();
    this.#named = null;
    if (!words.length) return;
    this.#searchables ??= this.#model.labels.map(searchable);
    const named = new Uint8Array(this.parents.length);
    this.#model.rows.forEach(([variable], row) => {
      const name = this.#searchables?.[variable] ?? "";
      const isMatch = words.every((word) => name.includes(word));
      named[row] = isMatch ? 2 : named[this.parents[row]] ? 1 : 0;
    });
    this.#named = named;
  }

  /** @param {number} row */
  hasChildren(row) {
    return (
      this.ends[row] > row + 1 && (!this.isFiltered || this.#below(this.#passingBefore, row) > 0)
    );
  }

  /** @param {number} row */
  isUnfolded(row) {
    if (this.isFiltered) {
      return this.#filteredFolds.get(row) ?? this.#below(this.#hitsBefore, row) > 0;
    }
    return this.#folds.get(row) ?? this.#model.rows[row][1] < this.#unfoldedDepth;
  }

  /**
   * @param {number} row
   * @param {boolean} isUnfolded
   */
  setUnfolded(row, isUnfolded) {
    (this.isFiltered ? this.#filteredFolds : this.#folds).set(row, isUnfolded);
  }

  /**
   * The top levels of a large model may have nothing to choose.
   * @param {State} state
   */
  revealFirstOpen(state) {
    const first = this.#model.rows.findIndex(([variable]) => state.isOpen(variable));
    this.unfoldAbove(first);
  }

  /** @param {number} row */
  unfoldAbove(row) {
    for (let above = this.parents[row]; above >= 0; above = this.parents[above]) {
      this.setUnfolded(above, true);
    }
  }

  /**
   * Whether the filter lets a row into the list.
   * @param {number} row
   */
  passes(row) {
    return !this.isFiltered || this.#passingBefore[this.ends[row]] > this.#passingBefore[row];
  }

  /** Return the first row of the list that matches the filter itself, if there is a filter. */
  firstHit() {
    const hits = this.#hitsBefore;
    return this.isFiltered ? this.visible.find((row) => hits[row + 1] > hits[row]) : undefined;
  }

  /** @param {number} row */
  openBelow(row) {
    return this.#below(this.#openBefore, row);
  }

  /** @param {number} row */
  changedBelow(row) {
    return this.#below(this.#changedBefore, row);
  }

  /**
   * Under a filter, the list has the hits and the rows above them. What passes is a hit, or is below
   * a name that matches, where it shows once that is unfolded.
   * @param {State} state
   */
  update(state) {
    const named = this.#named;
    /** @param {number} variable */
    const isShown = (variable) =>
      this.#show === "all" ||
      (this.#show === "open" ? state.isOpen(variable) : state.changed[variable]);
    this.#openBefore = this.#running((variable) => state.isOpen(variable));
    this.#changedBefore = this.#running((variable) => state.changed[variable]);
    if (this.isFiltered) {
      this.#hitsBefore = this.#running(
        (each, row) => isShown(each) && (!named || named[row] === 2),
      );
      this.#passingBefore = this.#running(
        (each, row) => isShown(each) && (!named || named[row] > 0),
      );
      this.matches = this.#hitsBefore[this.parents.length];
    }
    this.visible = [];
    for (let row = 0; row < this.parents.length; ) {
      const isIn = this.passes(row);
      if (isIn) this.visible.push(row);
      row = isIn && this.isUnfolded(row) ? row + 1 : this.ends[row];
    }
  }

  /**
   * Return, for each row and for the end, how many variables before it pass a test.
   * @param {(variable: number, row: number) => boolean} test
   */
  #running(test) {
    const totals = new Int32Array(this.parents.length + 1);
    this.#model.rows.forEach(([variable], row) => {
      totals[row + 1] = totals[row] + Number(variable >= 0 && test(variable, row));
    });
    return totals;
  }

  /**
   * @param {Int32Array} totals
   * @param {number} row
   */
  #below(totals, row) {
    return totals[this.ends[row]] - totals[row + 1];
  }
}
