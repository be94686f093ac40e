// The calls to the server, and the shapes of what they send and get. Integers travel as text.

/** @typedef {"is" | "min" | "max"} Relation */
/** @typedef {[variable: number, relation: Relation, value: boolean | string]} Choice */

/**
 * A row of the list. The heading of a group has the variable -1.
 * @typedef {[
 *   variable: number, depth: number, hint: string, isAlternative: boolean, attributes: string
 * ]} Row
 */

/**
 * @typedef {object} Model
 * @property {string} title
 * @property {string[]} names A variable is a place in this list.
 * @property {string[]} labels The names, with what could steer the display spelled out.
 * @property {number[]} integers The variables that are not Booleans.
 * @property {string[]} costs The numeric attributes.
 * @property {Row[]} rows Each comes straight before those below it.
 */

/**
 * @typedef {object} Consequences
 * @property {string[]} values The value of each integer in the plan.
 * @property {Implied | null} implied It is null if that would have taken long.
 */

/**
 * @typedef {object} Implied
 * @property {string} booleans For each variable, "1" if it is needed, "0" if ruled out, or "-".
 * @property {[string, string][]} windows The least and greatest value of each integer.
 */

/**
 * @typedef {object} Reason
 * @property {string} text It is empty if what is wanted is possible.
 * @property {number[] | null} obstacles The places of the choices to drop, if that would help.
 */

/**
 * @typedef {object} Completion
 * @property {(boolean | string)[]} values One for each variable.
 * @property {string[]} totals One for each cost.
 * @property {boolean} isOptimal Whether the time limit has left the search for it whole.
 */

const ENDED = 503;
const GONE = "The server has stopped. Your choices are still here, and you can download them.";

/** Its message is a sentence for the user. */
export class ServerError extends Error {}

/**
 * @param {string} address
 * @param {RequestInit} request
 * @returns {Promise<any>}
 */
async function call(address, request) {
  let response;
  let text;
  try {
    response = await fetch(address, request);
    text = await response.text();
  } catch {
    throw new ServerError(GONE);
  }
  if (response.ok) return JSON.parse(text);
  // Another server on the same port has another token.
  if (response.status === ENDED || response.status === 403) throw new ServerError(GONE);
  throw new ServerError(text.charAt(0).toUpperCase() + text.slice(1).replace(/\.?$/, "."));
}

/**
 * @param {string} address
 * @param {object} data
 * @param {AbortSignal | null} signal
 */
function post(address, data, signal) {
  const headers = { "Content-Type": "application/json" };
  return call(address, { method: "POST", headers, body: JSON.stringify(data), signal });
}

/** @returns {Promise<Model>} */
export function getModel() {
  return call("model", {});
}

/**
 * @param {Choice[]} choices
 * @param {boolean} isBrief
 * @param {AbortSignal} signal
 * @returns {Promise<Consequences | null>} It is null if the choices conflict.
 */
export function getConsequences(choices, isBrief, signal) {
  return post("consequences", { choices, isBrief }, signal);
}

/**
 * @param {Choice[]} choices
 * @param {Choice | null} wanted
 * @param {AbortSignal} signal
 * @returns {Promise<Reason>}
 */
export function getReason(choices, wanted, signal) {
  return post("reason", { choices, wanted }, signal);
}

/**
 * @param {Choice[]} choices
 * @param {number | null} cost
 * @param {AbortSignal} signal
 * @returns {Promise<Completion | null>}
 */
export function getCompletion(choices, cost, signal) {
  return post("completion", { choices, cost }, signal);
}

let remembering = Promise.resolve();

/**
 * Tell the server what to return on Ctrl-C. These calls keep their order, and nobody waits for them.
 * @param {Choice[]} choices
 */
export function remember(choices) {
  remembering = remembering.then(() => post("remember", { choices }, null)).catch(() => {});
}

/**
 * @param {Choice[]} choices
 * @returns {Promise<void>}
 */
export async function finish(choices) {
  await remembering;
  await post("done", { choices }, null);
}
