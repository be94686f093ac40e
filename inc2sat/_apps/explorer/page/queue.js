// One question at a time, in the order of the clicks. So no answer can overtake another.
//
// A step is something that the user did. It runs to its end unless it is cancelled. A background
// task only fills in what is shown, so it runs when there is no step, and gives way to a new one.

import { ServerError } from "./server.js";

/** @import { Relation } from "./server.js" */

/**
 * @typedef {object} Task
 * @property {string} activity What is going on, such as "Finding the reason".
 * @property {(signal: AbortSignal) => Promise<void>} run It changes nothing before its last wait.
 * @property {[number, Relation, boolean | string | undefined]} [sets] The choice that it changes.
 */

export class Queue {
  /** @type {Task[]} The first is under way. */
  steps = [];
  /** @type {{ task: Task, controller: AbortController, isStep: boolean } | null} */
  running = null;
  /** @type {{ message: string, steps: Task[] } | null} Nothing runs until the user acts again. */
  failure = null;
  #background;
  #onChange;

  /**
   * @param {() => Task | null} background It gives the next background task.
   * @param {() => void} onChange
   */
  constructor(background, onChange) {
    this.#background = background;
    this.#onChange = onChange;
  }

  /**
   * Without steps, it only starts the background tasks afresh.
   * @param {Task[]} steps
   */
  add(...steps) {
    this.failure = null;
    this.steps.push(...steps);
    if (this.running) {
      if (!this.running.isStep) this.running.controller.abort();
      this.#onChange();
    } else this.#work();
  }

  retry() {
    this.add(...(this.failure?.steps ?? []));
  }

  cancel() {
    if (!this.running) return;
    this.#fail(this.running.task, "You cancelled it.");
    this.running.controller.abort();
  }

  /**
   * @param {Task} task
   * @param {string} cause
   */
  #fail(task, cause) {
    const steps = this.steps.splice(0);
    const later = steps.length > 1 ? " What you did after that was not carried out either." : "";
    this.failure = { message: `${task.activity} did not finish. ${cause}${later}`, steps };
  }

  async #work() {
    for (let task = this.#next(); task; task = this.#next()) {
      const controller = new AbortController();
      this.running = { task, controller, isStep: task === this.steps[0] };
      this.#onChange();
      try {
        await task.run(controller.signal);
        if (task === this.steps[0]) this.steps.shift();
      } catch (error) {
        if (controller.signal.aborted) continue;
        if (!(error instanceof ServerError)) reportError(error);
        this.#fail(task, error instanceof ServerError ? error.message : "The page has a fault.");
      }
    }
    this.running = null;
    this.#onChange();
  }

  #next() {
    return this.failure ? null : (this.steps[0] ?? this.#background());
  }
}
