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
 * @property {number[][]} unread For each of those, the variables whose value is no number.
 * @property {Contents | null} opened The choices to start from.
 * @property {number} mostBytes Of one request.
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
 * What a file of choices holds.
 * @typedef {object} Contents
 * @property {string} file Its name.
 * @property {Choice[] | null} choices Those that the model has, or null if the file could not be read.
 * @property {string[]} notes Sentences on what was left out, or is wrong.
 */

/** @typedef {[text: string, depth: number, variables: number[]]} ReasonStep */

/**
 * @typedef {object} Reason
 * @property {string} text Its first line is the conclusion. It is empty if what is wanted is possible.
 * @property {ReasonStep[]} steps All of them, even where the text leaves some out.
 * @property {number[] | null} obstacles The places of the choices to drop, if that would help.
 */

/**
 * @typedef {object} Completion
 * @property {(boolean | string)[]} values One for each variable.
 * @property {string[]} totals One for each cost.
 * @property {boolean} isOptimal Whether the time limit has left the search for it whole.
 */

const ENDED = 503;
const SOON = 100; // milliseconds
const LONGEST_KEPT_ALIVE = 20_000; // characters, since browsers allow 64 KB for such a request
const GONE = "The server has stopped. You can still download the choices that it has accepted.";

/** Its message is a sentence for the user. */
export class ServerError extends Error {}

/** The question never got there, or its answer never came back. */
export class GoneError extends ServerError {}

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
    throw new GoneError(GONE);
  }
  request.signal?.throwIfAborted();
  if (response.ok) return JSON.parse(text);
  // Another server on the same port has another token.
  if (response.status === ENDED || response.status === 403) throw new GoneError(GONE);
  throw new ServerError(text.charAt(0).toUpperCase() + text.slice(1).replace(/\.?$/, "."));
}

/**
 * @param {string} address
 * @param {object} data
 * @param {AbortSignal | null} signal
 */
function post(address, data, signal, outlastsPage = false) {
  const [headers, body] = [{ "Content-Type": "application/json" }, JSON.stringify(data)];
  const keepalive = outlastsPage && body.length < LONGEST_KEPT_ALIVE;
  return call(address, { method: "POST", headers, body, signal, keepalive });
}

/** @returns {Promise<Model>} */
export function getModel() {
  return call("model", {});
}

/** @returns {Promise<string | null>} The steps of the tab that was last used. */
export function recall() {
  return post("recall", {}, null);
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
 * @returns {Promise<Completion | undefined>}
 */
export async function getCompletion(choices, cost, signal) {
  return (await post("completion", { choices, cost }, signal)) ?? undefined;
}

/**
 * @param {Choice[]} choices
 * @param {AbortSignal} signal
 * @returns {Promise<number[]>} The places of those that conflict with earlier ones.
 */
export function getConflicting(choices, signal) {
  return post("conflicting", { choices }, signal);
}

/**
 * @param {File | undefined} file It is missing if the page has been reloaded since it was picked.
 * @param {Model} model
 * @param {AbortSignal} signal
 * @returns {Promise<Partial<Contents>>}
 */
export async function getContents(file, model, signal) {
  if (!file) return { notes: ["The page was reloaded before it was read. Open it again."] };
  if (file.size > 0.7 * model.mostBytes)
    return { notes: ["It is too large to be this model's choices."] };
  const content = await inBase64(file);
  if (content === null) return { notes: ["The browser could not read it."] };
  return post("contents", { choices: [], file: file.name, content }, signal);
}

/**
 * @param {File} file
 * @returns {Promise<string | null>}
 */
function inBase64(file) {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(",")[1] ?? "");
    reader.onerror = () => resolve(null);
    reader.readAsDataURL(file);
  });
}

/** This tab, and how often it has told the server its choices, since requests can overtake. */
const stamp = { tab: Math.random(), count: 0 };
/** @type {{ isUse: boolean } | null} What the server has not confirmed yet. */
let unconfirmed = null;
let timer = 0;
let hasEnded = false;

/**
 * Tell the server what to return on Ctrl-C, and what a new tab starts from. Nobody waits for it.
 * @param {{ choices: Choice[], steps: string, isUse: boolean }} news Only if it `isUse` does it
 *   replace what another tab has told.
 * @param {boolean} isSettled If not, another call is likely to follow at once, and to replace it.
 */
export function remember(news, isSettled) {
  stamp.count++;
  const data = { ...news, ...stamp, isUse: news.isUse || Boolean(unconfirmed?.isUse) };
  if (hasEnded) return;
  const confirm = () => {
    if (unconfirmed === data) unconfirmed = null;
  };
  unconfirmed = data;
  clearTimeout(timer);
  timer = setTimeout(
    () => post("remember", data, null).then(confirm, () => {}),
    isSettled ? 0 : SOON,
  );
}

addEventListener("pagehide", () => {
  if (unconfirmed) post("remember", unconfirmed, null, true).catch(() => {});
});

/**
 * @param {Choice[]} choices
 * @returns {Promise<void>}
 */
export async function finish(choices) {
  await post("done", { choices }, null);
  clearTimeout(timer);
  [hasEnded, unconfirmed] = [true, null];
}
