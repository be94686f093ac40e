// Lists of choices, which are never changed in place, and their words.

import { counted, fromServer, grouped } from "./numbers.js";

/** @import { Choice, Completion, Model, Relation } from "./server.js" */
/** @import { Request } from "./steps.js" */

/**
 * What Undo goes back to.
 * @typedef {object} Selection
 * @property {Choice[]} choices The user's own, oldest first.
 * @property {(Completion & { cost: number | null }) | null} completion
 */

/** @type {Selection} */
export const NOTHING = { choices: [], completion: null };

/**
 * Return the choices without those of the same kinds as some others, or the same list if it has none.
 * An integer's value counts as both of its bounds.
 * @param {Choice[]} choices
 * @param {Choice[]} others
 */
export function without(choices, others) {
  const isGone = valuesOf(others);
  let isChanged = false;
  const kept = choices.flatMap((choice) => {
    const [variable, relation, value] = choice;
    const left = relationsOf(choice).filter((each) => isGone(variable, each) === undefined);
    if (left.length === relationsOf(choice).length) return [choice];
    isChanged = true;
    const bounds = relation === "is" ? left.filter((each) => each !== "is") : [];
    return bounds.map((each) => /** @type {Choice} */ ([variable, each, value]));
  });
  return isChanged ? kept : choices;
}

/**
 * Return those of some others that the choices have, with the same values.
 * @param {Choice[]} choices
 * @param {Choice[]} others
 */
export function among(choices, others) {
  if (!others.length) return others;
  const own = valuesOf(choices);
  return others.filter(([variable, relation, value]) => own(variable, relation) === value);
}

/**
 * Return a function that looks up a choice's value.
 * @param {Choice[]} choices
 * @returns {(variable: number, relation: Relation) => boolean | string | undefined}
 */
export function valuesOf(choices) {
  const values = { is: new Map(), min: new Map(), max: new Map() };
  for (const choice of choices) {
    for (const relation of relationsOf(choice)) values[relation].set(choice[0], choice[2]);
  }
  return (variable, relation) => values[relation].get(variable);
}

/**
 * @param {Choice} choice
 * @returns {Relation[]}
 */
function relationsOf([, relation, value]) {
  return relation === "is" && typeof value === "string" ? ["is", "min", "max"] : [relation];
}

/**
 * Return the choice that says "not this".
 * @param {Choice} choice
 * @returns {Choice}
 */
export function opposite([variable, relation, value]) {
  if (typeof value === "boolean") return [variable, relation, !value];
  const bound = fromServer(value);
  return relation === "min"
    ? [variable, "max", String(bound - 1n)]
    : [variable, "min", String(bound + 1n)];
}

/**
 * A completion has a value for every variable, and so stands for the choices too.
 * @param {Selection} selection
 * @returns {Choice[]}
 */
export function outcome({ choices, completion }) {
  return completion?.values.map((value, variable) => [variable, "is", value]) ?? choices;
}

/**
 * @param {Model} model
 * @param {Choice} choice
 */
export function inBrief(model, [variable, relation, value]) {
  const label = model.labels[variable];
  if (typeof value === "boolean") return label;
  return `${label} ${{ is: "=", min: "≥", max: "≤" }[relation]} ${grouped(fromServer(value))}`;
}

/**
 * Return a phrase that can stand for the choice in a sentence.
 * @param {Model} model
 * @param {Choice} choice
 */
export function inWords(model, choice) {
  return `${choice[2] === false ? "leaving out " : ""}"${inBrief(model, choice)}"`;
}

/**
 * Return a phrase for what a step asks.
 * @param {Model} model
 * @param {Request} step
 */
export function requestOf(model, step) {
  if (step.kind === "drop") return `taking back ${inWords(model, step.choice)}`;
  if (step.kind === "change") {
    const { wanted, dropped } = step;
    return wanted ? inWords(model, wanted) : `taking back ${counted(dropped.length, "choice")}`;
  }
  if (step.kind === "open") return `opening ${step.file ? `"${step.file}"` : "the first choices"}`;
  return step.kind.charAt(0).toUpperCase() + step.kind.slice(1); // as its button says
}

/**
 * Return what is going on while a step is carried out.
 * @param {Model} model
 * @param {Request} step
 */
export function activityOf(model, step) {
  if (step.kind === "change" && step.wanted) return `Checking ${inWords(model, step.wanted)}`;
  if (step.kind === "change" || step.kind === "drop") return "Taking a choice back";
  if (step.kind === "complete") {
    return step.cost === null ? "Completing" : `Finding the least ${model.costs[step.cost]}`;
  }
  if (step.kind === "open") return "Opening the choices";
  return step.kind === "reset" ? "Resetting" : "Handing the choices back";
}
