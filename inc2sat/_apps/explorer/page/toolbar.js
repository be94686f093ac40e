// The buttons at the top, and the keys and clicks that work alike anywhere on the page.

import { element, find, setAvailable } from "./dom.js";
import { connectFiles } from "./files.js";

/** @import { Session } from "./session.js" */

const ACTING_KEYS = ["Enter", " ", "Delete", "Backspace"];
const STILL = 8; // pixels by which a pointer may stray during a press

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
    download: () => session.download(),
  };
  for (const [name, action] of Object.entries(actions)) {
    element(`#${name}`).addEventListener("click", action);
  }
  // The press itself can bring a refusal, by ending what was being typed in a field.
  let seen = new Set(session.steps.refused);
  element("#done").addEventListener("pointerdown", () => {
    seen = new Set(session.steps.refused);
  });
  element("#done").addEventListener("click", ({ detail }) => {
    session.finish(detail > 0 && session.steps.refused.some((step) => !seen.has(step)));
  });
  goal.addEventListener("change", () => {
    if (session.steps.goal !== undefined) actions.complete();
  });
  connectFiles((file) => session.open(file));
  document.addEventListener("keydown", (event) => {
    const { key } = event;
    if (key === "Escape" && !element("#progress").hidden) session.queue.cancel();
    else if (isTyping(event)) return;
    else if (key === "z" && (event.ctrlKey || event.metaKey) && !event.shiftKey) session.undo();
    else if (key === "/") {
      const filter = find("#filter", HTMLInputElement);
      filter.focus();
      filter.select();
    } else return;
    event.preventDefault();
  });
  actOnce();
  holdPresses();
}

/**
 * A double click, or a key that is held down, acts once. Its repeat would take the first act back,
 * or hit whatever has moved into that place. Only Undo is meant to be repeated.
 */
function actOnce() {
  /** @param {Event} event */
  const swallow = (event) => {
    if (event.target instanceof Element && event.target.closest("#undo")) return;
    event.preventDefault();
    event.stopPropagation();
  };
  /** @param {Event} event */
  const isOnButton = ({ target }) => target instanceof Element && target.closest("button, a");
  addEventListener(
    "click",
    (event) => event.detail > 1 && isOnButton(event) && swallow(event),
    true,
  );
  addEventListener(
    "keydown",
    (event) =>
      event.repeat && ACTING_KEYS.includes(event.key) && !isTyping(event) && swallow(event),
    true,
  );
}

/** An answer can move a button while it is pressed. It keeps the press unless the pointer moves. */
function holdPresses() {
  let [x, y] = [0, 0];
  addEventListener("pointerdown", ({ target, pointerId, pointerType, clientX, clientY }) => {
    [x, y] = [clientX, clientY];
    if (pointerType === "touch" || !(target instanceof Element)) return; // a touch is held anyway
    target.closest("button")?.setPointerCapture(pointerId);
  });
  addEventListener("pointermove", ({ target, pointerId, pointerType, clientX, clientY }) => {
    const hasLeft = pointerType !== "touch" && Math.hypot(clientX - x, clientY - y) > STILL;
    if (hasLeft && target instanceof HTMLButtonElement) target.releasePointerCapture(pointerId);
  });
}

/** @param {Event} event */
function isTyping({ target }) {
  return target instanceof HTMLInputElement && target.type !== "radio";
}

/** @param {Session} session */
export function drawToolbar({ steps, isActive, isDone }) {
  const { current, last, waiting, goal } = steps;
  const hasAny = waiting.length > 0 || current.choices.length > 0 || current.completion !== null;
  setAvailable(element("#undo"), isActive && last.length > 0);
  setAvailable(element("#reset"), isActive && hasAny);
  for (const each of ["#complete", "#open"]) setAvailable(element(each), isActive);
  setAvailable(element("#done"), !isDone);
  const menu = find("#goal", HTMLSelectElement);
  menu.disabled = !isActive;
  if (goal !== undefined) menu.value = String(goal ?? "");
}
