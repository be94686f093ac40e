// The row of a Boolean, or the heading of a group.

import { element, fromTemplate, setAttribute, setText } from "./dom.js";
import { grouped } from "./numbers.js";

/** @import { RowView } from "./list.js" */
/** @import { Session } from "./session.js" */
/** @import { Status } from "./state.js" */
/** @import { Tree } from "./tree.js" */

/** @type {Record<Status, string>} */
const WORDS = {
  open: "",
  chosen: "you chose",
  "left-out": "you left out",
  needed: "needed",
  "ruled-out": "ruled out",
  "filled-in": "added",
  "filled-out": "not added",
};

/** @implements {RowView} */
export class BooleanRow {
  element = fromTemplate("#boolean-row");
  #session;
  #tree;
  #row;
  #variable;
  #unfold;

  /**
   * @param {Session} session
   * @param {Tree} tree
   * @param {number} row
   * @param {() => void} unfold It shows what lies below, which is the next thing to choose from.
   */
  constructor(session, tree, row, unfold) {
    const [variable, depth, hint, isAlternative, attributes] = session.model.rows[row];
    const label = session.model.labels[variable] ?? "";
    this.#session = session;
    this.#tree = tree;
    this.#row = row;
    this.#variable = variable;
    this.#unfold = unfold;
    this.element.style.setProperty("--depth", String(depth));
    this.element.setAttribute("aria-level", String(depth + 1));
    this.element.classList.toggle("alternative", isAlternative);
    this.element.classList.toggle("group", variable < 0);
    for (const [part, text] of Object.entries({ label, hint, attributes })) {
      Object.assign(this.#part(part), { textContent: text, title: text });
    }
    for (const part of ["twisty", "choose"]) this.#part(part).tabIndex = -1;
    this.#part("twisty").setAttribute("aria-label", `Open or close ${label || hint}`);
    this.#part("choose").setAttribute("aria-label", `Choose ${label}`);
    this.#part("refuse").setAttribute("aria-label", `Leave out ${label}`);
  }

  draw() {
    const { model, state, isActive } = this.#session;
    const [tree, row, variable] = [this.#tree, this.#row, this.#variable];
    const status = state.statuses[variable] ?? "open";
    const intended = this.#session.steps.intended(variable, "is");
    const isWaiting = intended !== state.own(variable, "is");
    const isFolded = tree.hasChildren(row) && !tree.isUnfolded(row);
    const isOff = status === "ruled-out" || status === "left-out";
    const [open, changed] =
      isFolded && !isOff ? [tree.openBelow(row), tree.changedBelow(row)] : [0, 0];
    const below = [changed && `${grouped(changed)} changed`, open && `${grouped(open)} open`];
    const summary = below.filter(Boolean).join(", ");

    setAttribute(this.element, "data-status", status);
    this.element.classList.toggle("changed", state.changed[variable] || changed > 0);
    this.element.classList.toggle("waiting", isWaiting);
    setAttribute(this.element, "data-intended", (isWaiting ? intended : null) ?? null);
    setAttribute(this.element, "aria-expanded", tree.hasChildren(row) ? !isFolded : null);
    setText(this.#part("status"), WORDS[status]);
    setText(this.#part("below"), summary);
    this.#part("why").toggleAttribute("hidden", !(this.#isImplied() && isActive));
    setAttribute(
      this.#part("why"),
      "aria-label",
      `Why is ${model.labels[variable]} ${WORDS[status]}?`,
    );
    setAttribute(this.#part("choose"), "aria-pressed", status === "chosen");
    setAttribute(this.#part("refuse"), "aria-pressed", status === "left-out");
    const said = [
      model.labels[variable],
      variable >= 0 && (WORDS[status] || "open"),
      state.changed[variable] && "just changed",
      model.rows[row][2],
      summary && `${summary} below`,
      model.rows[row][4],
    ];
    setAttribute(this.element, "aria-label", said.filter(Boolean).join(", "));
  }

  /**
   * Asking for what follows anyway asks why. But while earlier steps wait, it may soon follow no more,
   * and so it is a choice.
   * @param {string} action
   */
  act(action) {
    const [session, variable] = [this.#session, this.#variable];
    if (variable < 0) return;
    const [value, own] = [action === "choose", session.steps.intended(variable, "is")];
    const isNeeded = session.state.statuses[variable] === "needed";
    if (value && own !== true && (isNeeded || !this.#isImplied())) this.#unfold();
    const isMoot = own === undefined && value === isNeeded && !session.isBusy;
    if (this.#isImplied() && (action === "why" || isMoot)) {
      session.ask([{ kind: "why", wanted: [variable, "is", !isNeeded] }]);
    } else if (action === "why") return;
    else if (own === value) session.drop(variable, "is");
    else session.choose([variable, "is", value]);
  }

  #isImplied() {
    return ["needed", "ruled-out"].includes(this.#session.state.statuses[this.#variable]);
  }

  /** @param {string} name */
  #part(name) {
    return element(`.${name}`, this.element);
  }
}
