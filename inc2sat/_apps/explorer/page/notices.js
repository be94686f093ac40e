// Progress on a slow question, and what to say if one has failed or the user is done.

import { element, setText } from "./dom.js";

/** @import { Session } from "./session.js" */

const DELAY = 300; // milliseconds before progress shows, and between its updates
const DONE = "Your choices have gone back to the program. You can close this tab.";

export class Notices {
  #since = 0;
  #timer = 0;
  #session;

  /** @param {Session} session */
  constructor(session) {
    this.#session = session;
    element("#cancel").addEventListener("click", () => session.queue.cancel());
    element("#retry").addEventListener("click", () => session.queue.retry());
  }

  draw() {
    const { queue, isDone } = this.#session;
    const hadFocus = element(".notices").contains(document.activeElement);
    if (!queue.running) {
      clearInterval(this.#timer);
      this.#timer = 0;
      element("#progress").hidden = true;
    } else if (!this.#timer) {
      this.#since = performance.now();
      this.#timer = setInterval(() => this.#drawProgress(), DELAY);
    }
    showNotice(isDone ? DONE : (queue.failure?.message ?? ""), !isDone);
    if (hadFocus && document.activeElement?.closest("[hidden]")) {
      element(queue.failure ? "#retry" : "#filter").focus();
    }
  }

  #drawProgress() {
    const activity = `${this.#session.queue.running?.task.activity}…`;
    const seconds = Math.floor((performance.now() - this.#since) / 1000);
    if (element("#progress").hidden)
      setText(element("#announcement"), `${activity} Escape cancels.`);
    setText(element("#activity"), seconds ? `${activity} ${seconds} s` : activity);
    element("#progress").hidden = false;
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
