// What the person can do, and the work that carries it out. A selection is shown only together with
// the server's answer to it.

import { activityOf, outcome, without } from "./choices.js";
import { download } from "./files.js";
import { CancelError, Queue } from "./queue.js";
import * as server from "./server.js";
import { State } from "./state.js";
import { after, Steps } from "./steps.js";

/** @import { Selection } from "./choices.js" */
/** @import { Task } from "./queue.js" */
/** @import { Choice, Consequences, Model, Reason, Relation } from "./server.js" */
/** @import { Request, Step } from "./steps.js" */

/**
 * Why something is not possible. Unlike a refusal, it goes with the next step. A "limit" is asked
 * for the person, when a bound lies beyond its window.
 * @typedef {{ kind: "why" | "limit", wanted: Choice | null }} Question
 */

/** @typedef {Question | Step} Topic Something for the panel of reasons. */
/** @typedef {Omit<Reason, "obstacles"> & { obstacles: Choice[] | null }} Answer */

const FIRST_REFUSALS = 10; // that are shown, since each needs a new reason after each step
const MORE_REFUSALS = 50;

export class Session {
  hasSolution = true;
  isDone = false;
  /**
   * The last question that got no answer. Until the person acts again, it holds up the background
   * work. If the server is gone, it holds up the waiting steps too.
   * @type {{ message: string, isGone: boolean, step?: Step } | null}
   */
  failure = null;
  /** @type {Question[]} */
  #questions = [];
  #mostRefusals = FIRST_REFUSALS;
  /** @type {WeakMap<Topic, { answer: Answer | string, selection: Selection | null }>} Or why it has none. */
  #answers = new WeakMap();
  /** @type {WeakMap<Step, File>} */
  #files = new WeakMap();
  /** @type {State | null} */
  #earlier = null;

  /**
   * @param {Model} model
   * @param {string | null} recalled
   * @param {() => void} onChange
   */
  constructor(model, recalled, onChange) {
    /** @type {Step[]} */
    const first = model.opened ? [{ kind: "open", status: "waiting", ...model.opened }] : [];
    this.model = model;
    this.steps = new Steps(recalled, first, model.mostBytes / 4);
    this.state = new State(model, this.steps.current, null, null);
    this.queue = new Queue(() => this.#next(), onChange);
  }

  /** Whether it takes steps. One after Done would be lost. */
  get isActive() {
    const isEnding = this.isDone || this.steps.waiting.some(({ kind }) => kind === "done");
    return this.hasSolution && !isEnding;
  }

  /** Whether what is shown has yet to catch up with the steps. */
  get isBusy() {
    const { state, steps } = this;
    const isBehind = state.selection !== steps.current || (this.hasSolution && !state.isAnswered);
    return this.queue.running !== null && (isBehind || steps.waiting.length > 0);
  }

  /** @returns {Topic[]} The questions, and then the newest refusals. */
  get topics() {
    return [...this.#questions, ...this.steps.refused.slice(-this.#mostRefusals).reverse()];
  }

  /** @param {Topic} topic */
  answerTo(topic) {
    const { answer, selection } = this.#answers.get(topic) ?? {};
    return this.failure && selection !== this.steps.current ? undefined : answer;
  }

  /** Start the work, or go on with it after a failure. */
  resume() {
    this.failure = null;
    this.queue.update();
  }

  // Steps.

  /**
   * @param {Choice | null} wanted
   * @param {Choice[]} dropped
   */
  choose(wanted, dropped = []) {
    this.#take({ kind: "change", wanted, dropped });
  }

  /**
   * @param {number} variable
   * @param {Relation} relation
   */
  drop(variable, relation) {
    const value = this.steps.intended(variable, relation);
    if (value !== undefined) this.#take({ kind: "drop", choice: [variable, relation, value] });
  }

  /**
   * @param {number} variable
   * @param {Relation} relation
   * @param {string} text What was typed as a bound, and is no whole number.
   */
  mistype(variable, relation, text) {
    this.steps.add([{ kind: "typo", status: "refused", variable, relation, text }]);
    this.queue.update();
  }

  reset() {
    this.#take({ kind: "reset" });
  }

  /** @param {number | null} cost */
  complete(cost) {
    const { goal, waiting, current } = this.steps;
    const mayImprove = !waiting.length && !current.completion?.isOptimal;
    if (goal !== cost || mayImprove) this.#take({ kind: "complete", cost });
  }

  /** @param {File} file */
  open(file) {
    this.#take({ kind: "open", file: file.name, choices: null, notes: [] }, file);
  }

  undo() {
    if (!this.isActive) return;
    this.#questions = [];
    this.dismiss(this.steps.last);
  }

  /** If the server is gone, the waiting steps will never settle, so it does not wait for them. */
  download() {
    if (this.failure?.isGone) {
      download(this.model, outcome(this.steps.current));
      this.steps.remove(this.steps.waiting.filter(({ kind }) => kind === "download"));
      this.queue.update();
    } else this.#wait({ kind: "download", status: "waiting" });
  }

  /** @param {boolean} isHeld Whether there is a refusal that the person cannot have seen yet. */
  finish(isHeld) {
    if (this.isDone) return;
    const waiting = this.steps.waiting.find(({ kind }) => kind === "done");
    this.steps.add([waiting ?? { kind: "done", status: "waiting" }]);
    if (isHeld) this.#holdDone();
    this.resume();
  }

  /** @param {Step} step One that has a `failure`. */
  askAgain(step) {
    if (this.isActive) this.#wait(Object.assign(step, { status: "waiting", failure: undefined }));
  }

  /**
   * @param {Request} request
   * @param {File} [file]
   */
  #take(request, file) {
    if (!this.isActive) return;
    /** @type {Step} */
    const step = { ...request, status: "waiting" };
    if (file) this.#files.set(step, file);
    this.#questions = [];
    this.#wait(step);
  }

  /** @param {Step} step */
  #wait(step) {
    this.steps.add([step]);
    this.resume();
  }

  // Reasons.

  /** @param {Question[]} questions */
  ask(questions) {
    if (!this.isActive) return;
    this.#questions = questions;
    this.resume();
  }

  /** @param {Topic[]} topics Questions, or steps that are refused or wait. */
  dismiss(topics) {
    const steps = topics.filter((topic) => "status" in topic);
    this.#questions = this.#questions.filter((each) => !topics.includes(each));
    if (steps.length) this.steps.remove(steps);
    this.resume();
  }

  showMoreRefusals() {
    this.#mostRefusals += MORE_REFUSALS;
    this.resume();
  }

  // The work, with the most urgent first.

  /** @returns {Task | null} */
  #next() {
    const [{ state, steps }, [step]] = [this, this.steps.waiting];
    if (step && !this.failure?.isGone) return this.#carryingOut(step);
    if (this.failure || this.isDone) return null;
    const isAnswered = state.selection === steps.current && state.isAnswered;
    if (this.hasSolution && !isAnswered) return this.#refreshing(true);
    const topics = this.topics.filter(needsReason);
    const unanswered = topics.find((topic) => !this.#answers.has(topic));
    if (unanswered) return this.#explaining(unanswered);
    if (this.hasSolution && !state.isWhole) return this.#refreshing(false);
    const outdated = topics.find((topic) => this.#answers.get(topic)?.selection !== steps.current);
    return outdated ? this.#explaining(outdated) : null;
  }

  /**
   * @param {Task["subject"]} subject
   * @param {string} activity
   * @param {Task["run"]} run
   * @param {Step} [step] It is refused if it fails, unless the server may come back.
   * @returns {Task}
   */
  #task(subject, activity, run, step) {
    /** @param {server.ServerError} error */
    const fail = (error) => {
      const isGone = error instanceof server.GoneError;
      const message = `${activity} did not finish. ${error.message}`;
      this.failure = { message, isGone, step: isGone ? undefined : step };
      if (step && !isGone) this.#refuse(step, message);
      if (this.state.selection !== this.steps.current) this.#show(null);
    };
    return { subject, activity, run, fail };
  }

  /** @param {Step} step */
  #carryingOut(step) {
    /** @param {AbortSignal} signal */
    const run = async (signal) => {
      const { current } = this.steps;
      if (step.kind === "open") await this.#open(step, signal);
      else if (step.kind === "download") {
        download(this.model, outcome(current));
        this.steps.remove([step]);
      } else if (step.kind === "done") {
        await server.finish(outcome(current));
        this.isDone = true;
        this.steps.remove([step]);
      } else {
        if (step.kind === "complete") {
          const completion = await server.getCompletion(current.choices, step.cost, signal);
          this.steps.amend(step, { completion });
        }
        this.#settle(
          step,
          await server.getConsequences(after(current, step).choices, true, signal),
        );
      }
      this.failure = null;
    };
    return this.#task(step, activityOf(this.model, step), run, step);
  }

  /**
   * The file's choices take the place of the present ones, unless none of them fits. Each that does
   * not fit becomes a refused step.
   * @param {Step & { kind: "open" }} step
   * @param {AbortSignal} signal
   */
  async #open(step, signal) {
    if (!step.choices) {
      this.steps.amend(step, await server.getContents(this.#files.get(step), this.model, signal));
    }
    const [{ file, notes }, choices, isRead] = [step, step.choices ?? [], step.choices !== null];
    const conflicting = new Set(await server.getConflicting(choices, signal));
    const kept = choices.filter((_, place) => !conflicting.has(place));
    const opening = 1 + Math.random();
    /** @type {Step[]} */
    const refused = [...conflicting].reverse().map((place) => {
      return { kind: "change", status: "refused", wanted: choices[place], dropped: [], opening };
    });
    if (notes.length)
      refused.push({ kind: "notes", status: "refused", file, notes, isRead, opening });
    const isUsed = kept.length > 0 || !refused.length;
    const answer = isUsed && (await server.getConsequences(kept, true, signal));
    this.steps.add(refused, step);
    this.steps.amend(step, { choices: kept, notes: [], opening });
    if (answer) this.#settle(step, answer);
    else this.steps.remove([step]);
    if (refused.length) this.#holdDone();
  }

  /**
   * @param {Step} step
   * @param {string} [failure]
   */
  #refuse(step, failure) {
    this.steps.refuse(step, failure);
    this.#holdDone();
  }

  /** After Done it would be too late to do anything about a refusal. */
  #holdDone() {
    const done = this.steps.waiting.find(({ kind }) => kind === "done");
    if (done)
      this.steps.refuse(done, "A step before it was refused. To finish anyway, press Done again.");
  }

  /**
   * @param {Step} step
   * @param {Consequences | null} answer For the selection that it leads to.
   */
  #settle(step, answer) {
    if (!answer) return this.#refuse(step);
    this.steps.accept(step);
    if (this.state.selection !== this.steps.current) this.#show(answer);
  }

  /** @param {Consequences | null} answer For the current selection. */
  #show(answer) {
    const { state, steps } = this;
    if (state.selection !== steps.current) this.#earlier = state;
    this.state = new State(this.model, steps.current, answer, this.#earlier);
  }

  /** @param {boolean} isBrief The first answer is, so that a hard problem shows a plan soon. */
  #refreshing(isBrief) {
    const { current } = this.steps;
    return this.#task(current, "Working out what follows", async (signal) => {
      const answer = await server.getConsequences(current.choices, isBrief, signal);
      this.#show(answer);
      this.hasSolution = answer !== null;
      if (!answer) this.#questions = [{ kind: "why", wanted: null }];
    });
  }

  /**
   * A reason that passes the time limit holds nothing up, since its refusal may stay for long. One
   * that was cancelled is sought again, but last.
   * @param {Topic & { wanted: Choice | null }} topic
   * @returns {Task}
   */
  #explaining(topic) {
    const [selection, { wanted }] = [this.steps.current, topic];
    const task = this.#task(topic, "Finding the reason", async (signal) => {
      // A choice takes the place of an older one of its kind, which is thus not in its way.
      const choices = without(selection.choices, wanted ? [wanted] : []);
      const reason = await server.getReason(choices, wanted, signal);
      const answer = { ...reason, obstacles: reason.obstacles?.map((at) => choices[at]) ?? null };
      // The same answer stays the same object, so that its card is not drawn again under a press.
      const old = this.#answers.get(topic)?.answer;
      const isSame = old && JSON.stringify(old) === JSON.stringify(answer);
      this.#answers.set(topic, { answer: isSame ? old : answer, selection });
    });
    /** @param {server.ServerError} error */
    const fail = (error) => {
      const isFinal = !(error instanceof server.GoneError || error instanceof CancelError);
      const answer = `No reason was found. ${error.message}`;
      this.#answers.set(topic, { answer, selection: isFinal ? selection : null });
      if (!isFinal) task.fail(error);
    };
    return { ...task, fail };
  }
}

/**
 * Whether it is the rules that stand in its way, and not a bad file or a lack of time.
 * @param {Topic} topic
 * @returns {topic is Topic & { wanted: Choice | null }}
 */
export function needsReason(topic) {
  return "wanted" in topic && !("failure" in topic && topic.failure);
}
