// Putting the page together, and drawing it again whenever the session has changed.

import { Axis } from "./axis.js";
import { BooleanRow } from "./boolean-row.js";
import { element, find, setText } from "./dom.js";
import { IntegerRow } from "./integer-row.js";
import { List } from "./list.js";
import { Notices, showNotice } from "./notices.js";
import { counted } from "./numbers.js";
import { Reasons } from "./reasons.js";
import { getModel, recall, ServerError } from "./server.js";
import { Session } from "./session.js";
import { Summary } from "./summary.js";
import { connectToolbar, drawToolbar } from "./toolbar.js";
import { Tree } from "./tree.js";

/** @import { Model } from "./server.js" */
/** @import { State } from "./state.js" */

class Page {
  /** @type {State | null} */
  #drawnState = null;
  #wasActive = true;

  /**
   * @param {Model} model
   * @param {string | null} recalled
   */
  constructor(model, recalled) {
    const reveal = this.#reveal.bind(this);
    this.session = new Session(model, recalled, () => this.draw());
    this.tree = new Tree(model);
    this.axis = new Axis(() => this.drawList());
    this.list = new List(
      this.tree,
      (row) => this.#makeRow(row),
      () => this.drawList(),
    );
    this.reasons = new Reasons(this.session, { reveal, leave: () => this.list.focus() });
    this.summary = new Summary(this.session, reveal);
    this.notices = new Notices(this.session);

    document.title = `${model.title} - inc2sat`;
    setText(element("#title"), model.title);
    document.body.classList.toggle("has-integers", model.integers.length > 0);
    document.body.classList.toggle(
      "has-attributes",
      model.rows.some((row) => row[4]),
    );
    document.body.classList.toggle("flat", this.tree.isFlat);
    const longest = model.integers.reduce(
      (most, each) => Math.max(most, model.labels[each].length),
      0,
    );
    document.body.style.setProperty("--letters", String(longest));
    element("#integer-help").hidden = !model.integers.length;
    element("#boolean-help").hidden = model.integers.length === model.names.length;
    connectToolbar(this.session);
    element(".tools").addEventListener("input", () => this.#filter());
    element("#filter").addEventListener("keydown", (event) => {
      if (!["ArrowDown", "Enter"].includes(event.key)) return;
      event.preventDefault();
      this.list.focus(this.tree.firstHit());
    });
    element("#skip").addEventListener("click", (event) => {
      event.preventDefault();
      this.list.focus();
    });
  }

  draw() {
    const { session } = this;
    const { state, isActive } = session;
    if (state !== this.#drawnState || isActive !== this.#wasActive) {
      if (state.isAnswered && !this.#drawnState?.isAnswered) this.tree.revealFirstOpen(state);
      [this.#drawnState, this.#wasActive] = [state, isActive];
      this.summary.draw();
      this.drawList();
    } else this.list.draw();
    drawToolbar(session);
    this.reasons.draw();
    this.notices.draw();
    document.body.classList.toggle("inactive", !isActive);
    document.body.classList.toggle("done", session.isDone);
    element("#list").ariaBusy = String(session.isBusy);
  }

  drawList() {
    const { tree } = this;
    tree.update(this.session.state);
    this.axis.update(this.session.state);
    this.list.draw();
    const nothing = tree.isFiltered ? "Nothing matches." : "This problem has no variables.";
    Object.assign(element("#empty"), { hidden: tree.visible.length > 0, textContent: nothing });
  }

  #filter() {
    const { tree } = this;
    const [text, show] = ["#filter", "#show :checked"].map((each) => find(each, HTMLInputElement));
    tree.setFilter(text.value, show.value);
    this.list.scrollToStart();
    this.drawList();
    setText(element("#announcement"), tree.isFiltered ? `${counted(tree.matches, "result")}.` : "");
  }

  /**
   * Bring a variable's row into view. The filter gives way if it hides that.
   * @param {number} variable
   */
  #reveal(variable) {
    const { tree } = this;
    const row = this.session.model.rows.findIndex(([each]) => each === variable);
    if (!tree.passes(row)) {
      find("#filter", HTMLInputElement).value = "";
      find("#show [value=all]", HTMLInputElement).checked = true;
      this.#filter();
    }
    tree.unfoldAbove(row);
    this.drawList();
    this.list.focus(row);
  }

  /** @param {number} row */
  #makeRow(row) {
    const { session } = this;
    const [variable] = session.model.rows[row];
    return session.state.integers.has(variable)
      ? new IntegerRow(session, this.axis, variable)
      : new BooleanRow(session, this.tree, row, () => this.list.fold(row, true));
  }
}

try {
  new Page(...(await Promise.all([getModel(), recall()]))).session.resume();
} catch (error) {
  if (!(error instanceof ServerError)) throw error;
  setText(element("#counts"), "");
  showNotice("The problem could not be loaded, since the server has stopped.", true);
  element("#retry").addEventListener("click", () => location.reload());
}
