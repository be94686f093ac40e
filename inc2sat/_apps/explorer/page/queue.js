// One question at a time, so that no answer can overtake another.
//
// The queue holds no tasks. It asks which is the most urgent, and stops one that no longer is.

import { ServerError } from "./server.js";

/**
 * @typedef {object} Task
 * @property {object} subject What it is about. Two tasks with one subject are the same.
 * @property {string} activity What is going on, such as "Finding the reason".
 * @property {(signal: AbortSignal) => Promise<void>} run It may be stopped at any wait.
 * @property {(error: ServerError) => void} fail
 */

const OVERTAKEN = Symbol("overtaken");

export class CancelError extends ServerError {}

export class Queue {
  /** @type {{ task: Task, controller: AbortController, since: number } | null} */
  running = null;
  #next;
  #onChange;

  /**
   * @param {() => Task | null} next
   * @param {() => void} onChange
   */
  constructor(next, onChange) {
    this.#next = next;
    this.#onChange = onChange;
  }

  /** Call this whenever another task may have become the most urgent. */
  update() {
    if (!this.running) return void this.#work();
    const { task, controller } = this.running;
    if (this.#next()?.subject !== task.subject) controller.abort(OVERTAKEN);
    this.#onChange();
  }

  cancel() {
    this.running?.controller.abort(new CancelError("You cancelled it."));
  }

  async #work() {
    for (let task = this.#next(); task; task = this.#next()) {
      const controller = new AbortController();
      this.running = { task, controller, since: performance.now() };
      const work = task.run(controller.signal); // first, so that the server works while this draws
      this.#onChange();
      try {
        await work;
      } catch (error) {
        const cause = controller.signal.reason ?? error;
        if (cause instanceof ServerError) task.fail(cause);
        else if (cause !== OVERTAKEN) {
          reportError(cause);
          task.fail(new ServerError("The page has a fault."));
        }
      }
    }
    this.running = null;
    this.#onChange();
  }
}
