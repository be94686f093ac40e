// What the user can do. A selection is shown only together with the server's answer to it.

import { inWords, NOTHING, opposite, outcome, without } from "./choices.js";
import { History } from "./history.js";
import { Queue } from "./queue.js";
import * as server from "./server.js";
import { State } from "./state.js";

/** @import { Selection } from "./choices.js" */
/** @import { Task } from "./queue.js" */
/** @import { Choice, Consequences, Model, Reason, Relation } from "./server.js" */

/**
 * Something that is not possible, for the panel of reasons.
 * @typedef {object} Topic
 * @property {Choice | null} wanted It is null if the rules have no solution at all.
 * @property {boolean} wasTried Whether the user asked for it, and not only about it.
 * @property {(Reason & { choices: Choice[] }) | null} reason With the choices that it is for.
 */

export class Session {
  /** @type {Topic[]} */
  topics = [];
  hasSolution = true;
  isDone = false;
  history = new History();
  /** @type {State | null} */
  #earlier = null;

  /**
   * @param {Model} model
   * @param {() => void} onChange
   */
  constructor(model, onChange) {
    this.model = model;
    this.state = new State(model, this.history.current, null, null);
    this.queue = new Queue(() => this.#background(), onChange);
  }

  get isActive() {
    return this.hasSolution && !this.isDone;
  }

  start() {
    this.queue.add();
  }

  /**
   * Return the user's choice as it will be once the waiting steps are done.
   * @param {number} variable
   * @param {Relation} relation
   */
  intended(variable, relation) {
    const step = this.queue.steps.findLast(
      ({ sets }) => sets?.[0] === variable && sets[1] === relation,
    );
    return step?.sets ? step.sets[2] : this.state.own(variable, relation);
  }

  /**
   * @param {Choice} choice
   * @param {Choice[]} dropped
   */
  choose(choice, dropped = []) {
    const activity = `Checking ${inWords(this.model, choice)}`;
    this.#step({
      activity,
      sets: choice,
      run: async (signal) => {
        const choices = [...this.#choicesWithout([choice, ...dropped]), choice];
        if (!(await this.#adopt({ choices, completion: null }, signal))) {
          this.topics = [...this.topics, { wanted: choice, wasTried: true, reason: null }];
        }
      },
    });
  }

  /**
   * @param {number} variable
   * @param {Relation} relation
   */
  drop(variable, relation) {
    this.#step({
      activity: "Taking a choice back",
      sets: [variable, relation, undefined],
      run: async (signal) => {
        if (this.state.own(variable, relation) === undefined) return;
        const choices = without(this.state.selection.choices, variable, relation);
        await this.#adopt({ choices, completion: null }, signal);
      },
    });
  }

  /** @param {Choice[]} facts What follows, and is to be explained. */
  askWhy(facts) {
    this.#discuss(facts.map((each) => ({ wanted: opposite(each), wasTried: false, reason: null })));
  }

  /** @param {Choice} wanted */
  askWhyNot(wanted) {
    this.#discuss([{ wanted, wasTried: true, reason: null }]);
  }

  /** @param {Topic} topic */
  dismiss(topic) {
    this.#discuss(this.topics.filter((each) => each !== topic));
  }

  undo() {
    this.#step({
      activity: "Undoing",
      run: async (signal) => {
        const selection = this.history.previous;
        if (!selection) return;
        const answer = await server.getConsequences(selection.choices, true, signal);
        this.history.pop();
        this.#show(answer);
      },
    });
  }

  reset() {
    this.#step({
      activity: "Resetting",
      run: async (signal) => {
        const { choices, completion } = this.state.selection;
        if (choices.length || completion) await this.#adopt(NOTHING, signal);
      },
    });
  }

  /** @param {number | null} cost */
  complete(cost) {
    this.#step({
      activity: cost === null ? "Completing" : `Finding the least ${this.model.costs[cost]}`,
      run: async (signal) => {
        const { choices } = this.state.selection;
        const found = await server.getCompletion(choices, cost, signal);
        if (found) await this.#adopt({ choices, completion: { ...found, cost } }, signal);
      },
    });
  }

  finish() {
    if (this.isDone) return;
    this.queue.add({
      activity: "Handing the choices back",
      run: async () => {
        if (!this.isDone) await server.finish(outcome(this.state.selection));
        this.isDone = true;
        this.queue.steps.length = 0;
      },
    });
  }

  /** @param {Topic[]} topics */
  #discuss(topics) {
    if (!this.isActive) return;
    this.topics = topics;
    this.queue.add();
  }

  /** @param {Task} step */
  #step(step) {
    if (!this.isActive) return;
    this.topics = [];
    this.queue.add(step);
  }

  /** @param {Choice[]} dropped */
  #choicesWithout(dropped) {
    return dropped.reduce(
      (choices, [variable, relation]) => without(choices, variable, relation),
      this.state.selection.choices,
    );
  }

  /**
   * Return whether the selection is possible. If so, it is now the current one.
   * @param {Selection} selection
   * @param {AbortSignal} signal
   */
  async #adopt(selection, signal) {
    const answer = await server.getConsequences(selection.choices, true, signal);
    if (!answer) return false;
    this.history.push(selection);
    this.#show(answer);
    return true;
  }

  /** @param {Consequences | null} answer */
  #show(answer) {
    this.#earlier = this.state;
    this.state = new State(this.model, this.history.current, answer, this.#earlier);
    for (const topic of this.topics) topic.reason = null;
    server.remember(outcome(this.state.selection));
  }

  /**
   * The first answer is a brief one, so that a hard problem shows a plan soon.
   * @returns {Task}
   */
  #refreshing() {
    return {
      activity: "Working out what follows",
      run: async (signal) => {
        const { selection, isAnswered } = this.state;
        const answer = await server.getConsequences(selection.choices, !isAnswered, signal);
        this.state = new State(this.model, selection, answer, this.#earlier);
        this.hasSolution = answer !== null;
        if (!answer) this.topics = [{ wanted: null, wasTried: true, reason: null }];
      },
    };
  }

  /** @returns {Task | null} */
  #background() {
    if (this.isDone) return null;
    const topic = this.topics.find(({ reason }) => !reason);
    if (!topic) return this.state.isWhole || !this.hasSolution ? null : this.#refreshing();
    return {
      activity: "Finding the reason",
      run: async (signal) => {
        // A choice takes the place of an older one of its kind, which is thus not in its way.
        const choices = this.#choicesWithout(topic.wanted ? [topic.wanted] : []);
        topic.reason = { ...(await server.getReason(choices, topic.wanted, signal)), choices };
      },
    };
  }
}
