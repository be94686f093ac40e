// The one list of what the person has asked for, oldest first. The rows, Undo, Download, Done, the
// refusals and a reload all follow from it.
//
// A step starts as "waiting". In its turn it is "accepted", which gives a new selection, or else it
// is "refused", and then stays until it is dismissed or asked anew. Each change is stored in the tab,
// for a reload, and on the server, for a new tab and for Ctrl-C.

import { among, NOTHING, outcome, valuesOf, without } from "./choices.js";
import { remember } from "./server.js";

/** @import { Selection } from "./choices.js" */
/** @import { Choice, Completion, Relation } from "./server.js" */

/**
 * A "change" drops just the choices that it names, and a "drop" whichever has taken their place. The
 * choices of "open" are null until its file has been read. Two kinds are only ever refused: a "typo"
 * is a bound that is no number, and "notes" say what is wrong with a file.
 * @typedef {{ kind: "change", wanted: Choice | null, dropped: Choice[] }
 *   | { kind: "drop", choice: Choice }
 *   | { kind: "complete", cost: number | null, completion?: Completion }
 *   | { kind: "open", file: string, choices: Choice[] | null, notes: string[] }
 *   | { kind: "typo", variable: number, relation: Relation, text: string }
 *   | { kind: "notes", file: string, notes: string[], isRead: boolean }
 *   | { kind: "reset" | "download" | "done" }} Request
 */

/**
 * A refused step has a `failure` if it may go through another time, as when it was cancelled.
 * The steps that come from one opening of a file share a number.
 * @typedef {Request & {
 *   status: "waiting" | "accepted" | "refused", failure?: string, opening?: number
 * }} Step
 */

const MOST_STORED = 100; // accepted steps

export class Steps {
  /** @type {Step[]} */
  #all = [];
  /** @type {Selection[]} Before the first accepted step, and after each. */
  #selections = [NOTHING];
  /** @type {ReturnType<typeof valuesOf> | null} */
  #intended = null;
  #key = `inc2sat ${location.pathname}`;
  #room;

  /**
   * @param {string | null} recalled What the last tab stored. It serves if this one is new.
   * @param {Step[]} first The steps to begin with if no tab has stored any.
   * @param {number} room How many characters may be stored.
   */
  constructor(recalled, first, room) {
    const own = attempt(() => sessionStorage.getItem(this.#key));
    /** @type {{ start: Selection, steps: Step[] }} */
    const { start, steps } = JSON.parse(own ?? recalled ?? "null") ?? {
      start: NOTHING,
      steps: first,
    };
    this.#room = room;
    this.#all = own ? steps : steps.filter((step) => !isHandOver(step));
    this.#selections = [start];
    for (const step of this.#having("accepted")) this.#selections.push(after(this.current, step));
    attempt(() => sessionStorage.setItem(this.#key, this.#text()));
  }

  /** What the accepted steps have led to. */
  get current() {
    return this.#selections[this.#selections.length - 1];
  }

  get previous() {
    return this.#selections.at(-2);
  }

  get lastAccepted() {
    return this.#having("accepted").at(-1);
  }

  get waiting() {
    return this.#having("waiting");
  }

  get refused() {
    return this.#having("refused");
  }

  /** What Undo takes back: the last step, or the opening of a file together with its refusals. */
  get last() {
    const steps = this.#all.filter((step) => !isHandOver(step));
    const opening = steps.at(-1)?.opening;
    return opening ? steps.filter((step) => step.opening === opening) : steps.slice(-1);
  }

  /** The cost of the completion that there will be, or undefined if there will be none. */
  get goal() {
    const latest = this.#all.findLast((step) => step.status !== "refused" && !isHandOver(step));
    if (!latest) return this.current.completion?.cost;
    return latest.kind === "complete" ? latest.cost : undefined;
  }

  /**
   * Return a choice's value as it will be if the waiting steps are accepted.
   * @param {number} variable
   * @param {Relation} relation
   */
  intended(variable, relation) {
    this.#intended ??= valuesOf(this.waiting.reduce(after, this.current).choices);
    return this.#intended(variable, relation);
  }

  /**
   * A step takes the place of a refused one that was about the same thing.
   * @param {Step[]} steps
   * @param {Step} [origin] The step that they come from, and go straight after.
   */
  add(steps, origin) {
    const [added, subjects] = [new Set(steps), new Set(steps.map(subjectOf))];
    const isReplaced = (/** @type {Step} */ step) =>
      added.has(step) || (step.status === "refused" && subjects.has(subjectOf(step)));
    const kept = this.#all.filter((step) => !isReplaced(step));
    const place = origin ? kept.indexOf(origin) + 1 : kept.length;
    this.#all = [...kept.slice(0, place), ...steps, ...kept.slice(place)];
    this.#store(steps);
  }

  /**
   * @param {Step} step
   * @param {Partial<Step>} findings What the server has said about it.
   */
  amend(step, findings) {
    this.#store([Object.assign(step, findings)]);
  }

  /**
   * A step that has changed nothing is not kept, so that Undo never seems to do nothing.
   * @param {Step} step The first that waits.
   */
  accept(step) {
    const selection = after(this.current, step);
    if (JSON.stringify(selection) === JSON.stringify(this.current)) return this.remove([step]);
    step.status = "accepted";
    this.#selections.push(selection);
    this.#store([step]);
  }

  /**
   * @param {Step} step
   * @param {string} [failure]
   */
  refuse(step, failure) {
    Object.assign(step, { status: "refused", failure });
    this.#store([step]);
  }

  /** @param {Step[]} steps Of the accepted ones, only the last can go. */
  remove(steps) {
    const gone = new Set(steps);
    if (steps.some((step) => step.status === "accepted")) this.#selections.pop();
    this.#all = this.#all.filter((step) => !gone.has(step));
    this.#store(steps.filter((step) => step.status !== "refused"));
  }

  /** @param {Step["status"]} status */
  #having(status) {
    return this.#all.filter((step) => step.status === status);
  }

  /** @param {Step[]} changed Unless they only hand choices over, this becomes the tab last used. */
  #store(changed) {
    const [text, isUse] = [this.#text(), !changed.every(isHandOver)];
    this.#intended = null;
    remember({ choices: outcome(this.current), steps: text, isUse }, !this.waiting.length);
    attempt(() => sessionStorage.removeItem(this.#key)); // so that an older list cannot outlast it
    attempt(() => sessionStorage.setItem(this.#key, text));
  }

  /**
   * If there is too little room, older steps give way to their outcome, which shortens Undo. As a
   * last resort the refusals are not stored.
   * @returns {string}
   */
  #text(most = MOST_STORED) {
    const accepted = this.#having("accepted");
    const older = new Set(accepted.slice(0, Math.max(accepted.length - most, 0)));
    const steps = this.#all.filter((step) => !older.has(step));
    const text = JSON.stringify({ start: this.#selections[older.size], steps });
    if (text.length <= this.#room) return text;
    return most
      ? this.#text(most >> 2)
      : JSON.stringify({ start: this.current, steps: this.waiting });
  }
}

/**
 * Return what a step makes of a selection, if it is accepted.
 * @param {Selection} selection
 * @param {Request} step
 * @returns {Selection}
 */
export function after(selection, step) {
  const { choices } = selection;
  if (step.kind === "reset") return NOTHING;
  if (step.kind === "open" && step.choices) return { choices: step.choices, completion: null };
  if (step.kind === "complete" && step.completion) {
    return { choices, completion: { ...step.completion, cost: step.cost } };
  }
  if (step.kind !== "change" && step.kind !== "drop") return selection;
  const wanted = step.kind === "change" && step.wanted;
  const gone = step.kind === "drop" ? [step.choice] : among(choices, step.dropped);
  const kept = without(choices, wanted ? [wanted, ...gone] : gone);
  if (!wanted && kept === choices) return selection;
  return { choices: wanted ? [...kept, wanted] : kept, completion: null };
}

/** @param {Step} step */
function isHandOver({ kind }) {
  return kind === "download" || kind === "done";
}

/** @param {Step} step */
function subjectOf(step) {
  if (step.kind === "typo") return `${step.variable} ${step.relation}`;
  if (step.kind === "drop") return step.choice.slice(0, 2).join(" ");
  if (step.kind === "change") return (step.wanted ?? step.dropped[0]).slice(0, 2).join(" ");
  return "file" in step ? `file ${step.file}` : step.kind;
}

/**
 * A browser may allow no storage, or have no room. The server's copy then serves a reload.
 * @template T
 * @param {() => T} action
 */
function attempt(action) {
  try {
    return action();
  } catch {
    return null;
  }
}
