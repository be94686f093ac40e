// The counts at the top, the user's own choices, and the totals of a completion.

import { inBrief, inWords } from "./choices.js";
import { button, element, make, setText } from "./dom.js";
import { counted, grouped } from "./numbers.js";

/** @import { Choice } from "./server.js" */
/** @import { Session } from "./session.js" */
/** @import { Status } from "./state.js" */

/** @type {Record<Status, string>} */
const KINDS = {
  chosen: "chosen",
  "left-out": "chosen",
  needed: "follow",
  "ruled-out": "follow",
  "filled-in": "filled in",
  "filled-out": "filled in",
  open: "open",
};

/** @param {Session} session */
export function counts({ model, state, hasSolution }) {
  const all = counted(model.names.length, model.integers.length ? "variable" : "option");
  if (!hasSolution) return `${all}, and no solution`;
  /** @type {Record<string, number>} */
  const tally = { chosen: 0, follow: 0, "filled in": 0, open: 0 };
  for (const status of state.statuses) tally[KINDS[status]]++;
  const kinds = ["chosen", "follow", state.selection.completion ? "filled in" : "open"];
  const parts = kinds.map((kind) => `${grouped(tally[kind])} ${kind}`);
  if (tally.follow === 1) parts[1] += "s";
  return `${all}: ${state.isWhole ? parts.join(", ") : `${parts[0]}, and what follows is not known`}`;
}

/** @param {Session} session */
export function drawSummary(session) {
  const list = element("#choices");
  const { choices, completion } = session.state.selection;
  const focused = [...list.children].findIndex((each) => each.contains(document.activeElement));
  setText(element("#counts"), counts(session));
  element("#no-choices").hidden = choices.length > 0;
  list.replaceChildren(...choices.map((choice) => chip(session, choice)));
  if (focused >= 0) {
    const near = list.children[Math.min(focused, choices.length - 1)];
    (near?.querySelector("button") ?? element("#own-heading")).focus();
  }

  element("#completion").hidden = !completion;
  if (!completion) return;
  const { costs } = session.model;
  const goal = completion.cost === null ? "" : ` at the least ${costs[completion.cost]}`;
  const doubt = completion.isOptimal ? "" : " that was found within the time limit";
  setText(element("#completed"), `The rest is filled in${goal}${doubt}.`);
  const rows = costs.map((cost, place) =>
    make("div", "", make("dt", "", `Total ${cost}`), make("dd", "", completion.totals[place])),
  );
  element("#totals").replaceChildren(...rows);
}

/**
 * @param {Session} session
 * @param {Choice} choice
 */
function chip(session, choice) {
  const [variable, relation, value] = choice;
  const label = make("span", "label", inBrief(session.model, choice));
  const item = make("li", value === false ? "left-out" : "", label);
  if (value === false) item.prepend(make("span", "without", "without "));
  if (session.isDone) return item;
  const remove = button("close", "×", () => session.drop(variable, relation));
  remove.ariaLabel = `Take back ${inWords(session.model, choice)}`;
  item.append(remove);
  return item;
}
