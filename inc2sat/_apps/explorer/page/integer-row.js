// The row of an integer: its window on the axis, its bounds, and its value in the plan.

import { opposite } from "./choices.js";
import { element, find, fromTemplate, setAttribute, setText } from "./dom.js";
import { NumberField } from "./number-field.js";
import { fromServer, grouped } from "./numbers.js";

/** @import { Axis } from "./axis.js" */
/** @import { RowView } from "./list.js" */
/** @import { Session } from "./session.js" */

/** @typedef {0 | 1} End The lower or the upper one. */

const RELATIONS = /** @type {const} */ (["min", "max"]);
const ENDS = /** @type {const} */ ([0, 1]);
const LEAST_DRAG = 3; // pixels

/** @implements {RowView} */
export class IntegerRow {
  element = fromTemplate("#integer-row");
  /** @type {{ end: End, value: bigint } | null} */
  #drag = null;
  #session;
  #axis;
  #variable;
  #fields;

  /**
   * @param {Session} session
   * @param {Axis} axis
   * @param {number} variable
   */
  constructor(session, axis, variable) {
    const label = session.model.labels[variable];
    this.#session = session;
    this.#axis = axis;
    this.#variable = variable;
    this.element.setAttribute("aria-level", "1");
    Object.assign(element(".label", this.element), { textContent: label, title: label });
    element(".why", this.element).ariaLabel = `Why does ${label} have these bounds?`;
    this.#fields = ENDS.map((end) => {
      const selector = `[data-relation=${RELATIONS[end]}]`;
      const input = find(`input${selector}`, HTMLInputElement, this.element);
      input.ariaLabel = `${label} is at ${end ? "most" : "least"}`;
      this.#allowDragging(element(`.handle${selector}`, this.element), end);
      return new NumberField(
        input,
        (value) => this.#bound(end, value),
        (text) => session.mistype(variable, RELATIONS[end], text),
      );
    });
  }

  draw() {
    const { model, state, isActive } = this.#session;
    const variable = this.#variable;
    const { window, value } = state.integers.get(variable) ?? { window: null, value: null };
    const shown = ENDS.map((end) => this.#provisional(end) ?? window?.[end] ?? this.#own(end));
    const [low, high] = shown.map((each, end) => (each === null ? end : this.#axis.shareOf(each)));
    const planned = value === null ? -1 : this.#axis.shareOf(value);

    setAttribute(this.element, "data-status", state.statuses[variable]);
    this.element.classList.toggle("changed", state.changed[variable]);
    this.element.classList.toggle("unknown", !window);
    this.element.classList.toggle(
      "waiting",
      ENDS.some((end) => this.#provisional(end) !== null),
    );
    this.#place(".window", "left", Math.min(low, high));
    this.#place(".window", "right", 1 - Math.max(low, high));
    this.#place(".dot", "left", planned);
    element(".window", this.element).toggleAttribute("hidden", high < 0 || low > 1);
    element(".dot", this.element).toggleAttribute("hidden", planned < 0 || planned > 1);
    for (const end of ENDS) {
      this.#fields[end].show(shown[end]);
      this.#fields[end].input.toggleAttribute("readonly", !isActive);
      for (const each of this.element.querySelectorAll(`[data-relation=${RELATIONS[end]}]`)) {
        each.classList.toggle("own", this.#own(end) !== null);
        each.classList.toggle("cut-off", end ? high > 1 : low < 0);
      }
    }
    const text = value === null ? "" : grouped(value);
    setAttribute(element(".value", this.element), "title", text);
    setText(element(".value", this.element), text);
    element(".why", this.element).toggleAttribute("hidden", !(window && isActive));
    const said = [
      model.labels[variable],
      window && `from ${window[0]} to ${window[1]}`,
      state.statuses[variable] === "chosen" && "you bounded it",
      value !== null && `${value} in the plan`,
      state.changed[variable] && "just changed",
    ];
    setAttribute(this.element, "aria-label", said.filter(Boolean).join(", "));
  }

  /** @param {string} action */
  act(action) {
    const [session, variable] = [this.#session, this.#variable];
    const window = session.state.integers.get(variable)?.window;
    if (action === "choose") this.#fields[0].input.focus();
    else if (action === "refuse") for (const end of ENDS) this.#bound(end, null);
    else if (window) {
      const bounds = ENDS.map((end) => opposite([variable, RELATIONS[end], `${window[end]}`]));
      session.ask(bounds.map((wanted) => ({ kind: "why", wanted })));
    }
  }

  /**
   * A bound outside the window is set like any other, and the page says why the window stays short.
   * @param {End} end
   * @param {bigint | null} value
   */
  #bound(end, value) {
    const [session, variable, relation] = [this.#session, this.#variable, RELATIONS[end]];
    if (value === null) return session.drop(variable, relation);
    const [text, edge] = [String(value), session.state.integers.get(variable)?.window?.[end]];
    if (text !== session.steps.intended(variable, relation))
      session.choose([variable, relation, text]);
    if (edge !== undefined && (end ? value > edge : value < edge)) {
      session.ask([{ kind: "limit", wanted: [variable, RELATIONS[1 - end], text] }]);
    }
  }

  /** @param {End} end */
  #own(end) {
    const bound = this.#session.state.own(this.#variable, RELATIONS[end]);
    return typeof bound === "string" ? fromServer(bound) : null;
  }

  /**
   * Return the bound that is being dragged, or that waits for its answer.
   * @param {End} end
   */
  #provisional(end) {
    if (this.#drag?.end === end) return this.#drag.value;
    const bound = this.#session.steps.intended(this.#variable, RELATIONS[end]);
    const value = typeof bound === "string" ? fromServer(bound) : null;
    return value === this.#own(end) ? null : value;
  }

  /**
   * @param {string} selector
   * @param {"left" | "right"} side
   * @param {number} share
   */
  #place(selector, side, share) {
    element(selector, this.element).style[side] = `${100 * Math.min(Math.max(share, 0), 1)}%`;
  }

  /**
   * @param {HTMLElement} handle
   * @param {End} end
   */
  #allowDragging(handle, end) {
    let [start, grip] = [0, 0];
    handle.addEventListener("pointerdown", (event) => {
      if (event.button || !this.#session.isActive) return;
      const bar = element(".window", this.element).getBoundingClientRect();
      [start, grip] = [event.clientX, event.clientX - (end ? bar.right : bar.left)];
      handle.setPointerCapture(event.pointerId);
    });
    handle.addEventListener("pointermove", ({ pointerId, clientX }) => {
      if (!handle.hasPointerCapture(pointerId)) return;
      if (!this.#drag && Math.abs(clientX - start) < LEAST_DRAG) return;
      const { left, width } = element(".track", this.element).getBoundingClientRect();
      this.#drag = { end, value: this.#axis.valueAt((clientX - grip - left) / width, width) };
      this.draw();
    });
    handle.addEventListener("pointerup", () => {
      if (this.#drag) this.#bound(end, this.#drag.value);
    });
    handle.addEventListener("lostpointercapture", () => {
      this.#drag = null;
      this.draw();
    });
  }
}
