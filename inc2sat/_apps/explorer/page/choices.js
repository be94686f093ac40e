// Lists of choices, which are never changed in place, and their words.

import { fromServer, grouped } from "./numbers.js";

/** @import { Choice, Completion, Model, Relation } from "./server.js" */

/**
 * What Undo goes back to.
 * @typedef {object} Selection
 * @property {Choice[]} choices The user's own, oldest first.
 * @property {(Completion & { cost: number | null }) | null} completion
 */

/** @type {Selection} */
export const NOTHING = { choices: [], completion: null };

/**
 * @param {Choice[]} choices
 * @param {number} variable
 * @param {Relation} relation
 */
export function without(choices, variable, relation) {
  return choices.filter((each) => each[0] !== variable || each[1] !== relation);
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
  return `${label} ${relation === "min" ? "≥" : "≤"} ${grouped(fromServer(value))}`;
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
 * Return JSON that `assume=` takes. It is written by hand, so that large integers stay exact.
 * @param {Model} model
 * @param {Choice[]} choices
 */
export function asJson(model, choices) {
  /** @type {Map<number, Choice[]>} */
  const byVariable = new Map();
  for (const choice of choices) {
    byVariable.set(choice[0], [...(byVariable.get(choice[0]) ?? []), choice]);
  }
  /** @param {Choice} choice */
  const text = ([, , value]) => String(typeof value === "string" ? fromServer(value) : value);
  const lines = [...byVariable].map(([variable, own]) => {
    const bounds = own.map((each) => `"${each[1]}": ${text(each)}`).join(", ");
    const value = own[0][1] === "is" ? text(own[0]) : `{${bounds}}`;
    return `  ${JSON.stringify(model.names[variable])}: ${value}`;
  });
  return lines.length ? `{\n${lines.join(",\n")}\n}\n` : "{}\n";
}
