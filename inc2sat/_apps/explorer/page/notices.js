// Progress on a slow question, the steps that wait behind it, and what to say if one has failed or
// the person is done.

import { requestOf } from "./choices.js";
import { button, element, Keyed, make, setText } from "./dom.js";

/** @import { Session } from "./session.js" */
/** @import { Step } from "./steps.js" */

const DELAY = 300; // milliseconds before progress shows, and between its updates
const DONE = "Your choices have gone back to the program. You can close this tab.";

export class Notices {
  #timer = 0;
  /** @type {Keyed<Step, { element: HTMLElement }>} */
  #waiting = new Keyed(element("#waiting ul"));
  #session;

  /** @param {Session} session */
  constructor(session) {
    this.#session = session;
    element("#cancel").addEventListener("click", () => session.queue.cancel());
    element("#retry").addEventListener("click", () => {
      if (session.failure?.step) session.askAgain(session.failure.step);
      else session.resume();
    });
  }

  draw() {
    const { queue, failure, isDone } = this.#session;
    const hadFocus = element(".notices").contains(document.activeElement);
    if (queue.running) this.#timer ||= setInterval(() => this.#drawProgress(true), DELAY);
    else {
      clearInterval(this.#timer);
      this.#timer = 0;
    }
    this.#drawProgress(queue.running !== null && !element("#progress").hidden);
    showNotice(isDone ? DONE : (failure?.message ?? ""), !isDone);
    if (hadFocus && !document.activeElement?.matches(".notice:not([hidden]) :not([hidden])")) {
      element(failure ? "#retry" : "#filter").focus();
    }
  }

  /** @param {boolean} isSlow */
  #drawProgress(isSlow) {
    const { queue, steps, failure } = this.#session;
    const { task, since = 0 } = queue.running ?? {};
    if (isSlow) {
      const [activity, seconds] = [
        `${task?.activity}…`,
        Math.floor((performance.now() - since) / 1000),
      ];
      if (element("#progress").hidden)
        setText(element("#announcement"), `${activity} Escape cancels.`);
      setText(element("#activity"), seconds ? `${activity} ${seconds} s` : activity);
    }
    element("#progress").hidden = !isSlow;
    const later = isSlow || failure?.isGone ? steps.waiting.filter((x) => x !== task?.subject) : [];
    this.#waiting.draw(later, (step) => ({ element: this.#chip(step) }));
    element("#waiting").hidden = !later.length;
  }

  /** @param {Step} step */
  #chip(step) {
    const words = requestOf(this.#session.model, step);
    const remove = button("close", "×", () => this.#session.dismiss([step]));
    remove.ariaLabel = `Do not wait for ${words}`;
    return make("li", "", make("span", "", words), remove);
  }
}

/**
 * @param {string} text Without any, the notice goes away.
 * @param {boolean} isFailure
 */
export function showNotice(text, isFailure) {
  setText(element("#message"), text);
  setText(element("#alert"), text);
  element("#notice").hidden = !text;
  element("#notice").classList.toggle("failure", isFailure);
  element("#retry").hidden = !isFailure;
}
