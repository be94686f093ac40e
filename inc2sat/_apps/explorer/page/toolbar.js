// The buttons at the top, and the keys that work anywhere on the page.

import { asJson, outcome } from "./choices.js";
import { element, find, make, setAvailable } from "./dom.js";

/** @import { Session } from "./session.js" */

/** @param {Session} session */
export function connectToolbar(session) {
  const goal = find("#goal", HTMLSelectElement);
  session.model.costs.forEach((cost, place) => {
    goal.append(new Option(`at the least ${cost}`, String(place)));
  });
  goal.hidden = !session.model.costs.length;
  const actions = {
    undo: () => session.undo(),
    reset: () => session.reset(),
    complete: () => session.complete(goal.value ? Number(goal.value) : null),
    download: () => download(session),
    done: () => session.finish(),
  };
  for (const [name, action] of Object.entries(actions)) {
    element(`#${name}`).addEventListener("click", action);
  }
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    const isTyping = target instanceof HTMLInputElement && target.type !== "radio";
    if (key === "Escape" && !element("#progress").hidden) session.queue.cancel();
    else if (isTyping) return;
    else if (key === "z" && (event.ctrlKey || event.metaKey) && !event.shiftKey) session.undo();
    else if (key === "/") element("#filter").focus();
    else return;
    event.preventDefault();
  });
}

/** @param {Session} session */
export function drawToolbar({ state, history, queue, isActive, isDone }) {
  const { choices, completion } = state.selection;
  const isWaiting = queue.steps.length > 0;
  setAvailable(element("#undo"), isActive && (isWaiting || history.previous !== undefined));
  setAvailable(
    element("#reset"),
    isActive && (isWaiting || choices.length > 0 || completion !== null),
  );
  setAvailable(element("#complete"), isActive);
  setAvailable(element("#done"), !isDone);
  find("#goal", HTMLSelectElement).disabled = !isActive;
}

/** @param {Session} session */
function download({ model, state }) {
  const text = asJson(model, outcome(state.selection));
  const link = make("a", "");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  link.download = `${model.title.replace(/(\.\w+)+$/, "")}-choices.json`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
