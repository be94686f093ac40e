// The counts at the top, the user's own choices, and the totals of a completion.

import { inBrief, inWords } from "./choices.js";
import { button, element, folded, Keyed, make, setText } from "./dom.js";
import { counted, grouped } from "./numbers.js";

/** @import { Choice } from "./server.js" */
/** @import { Session } from "./session.js" */
/** @import { Status } from "./state.js" */

const FIRST_CHIPS = 40; // a file can have a choice for each of thousands of options
const MORE_CHIPS = 500;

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
function counts({ model, state, hasSolution }) {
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

export class Summary {
  /** @type {Keyed<string, { element: HTMLElement }>} */
  #chips = new Keyed(element("#choices"));
  #mostChips = FIRST_CHIPS;
  #session;
  #reveal;

  /**
   * @param {Session} session
   * @param {(variable: number) => void} reveal
   */
  constructor(session, reveal) {
    this.#session = session;
    this.#reveal = reveal;
    element("#older").addEventListener("click", () => {
      this.#mostChips += MORE_CHIPS;
      this.draw();
      if (element("#older").hidden) element("#own-heading").focus();
    });
  }

  draw() {
    const { state } = this.#session;
    const changes = state.changed.filter(Boolean).length;
    setText(element("#counts"), counts(this.#session));
    setText(element("#changes"), grouped(changes));
    setText(element("#announcement"), `${counted(changes, "change")}. ${counts(this.#session)}.`);
    this.#drawChoices();
    this.#drawCompletion();
  }

  #drawChoices() {
    const [list, { state, steps }] = [element("#choices"), this.#session];
    const { choices } = state.selection;
    const focused = [...list.children].findIndex((each) => each.contains(document.activeElement));
    const shown = new Map(choices.slice(-this.#mostChips).map((each) => [each.join(), each]));
    this.#chips.draw([...shown.keys()], (key) => ({
      element: this.#chip(/** @type {Choice} */ (shown.get(key))),
    }));
    if (focused >= 0 && !list.contains(document.activeElement)) {
      const near = list.children[Math.min(focused, shown.size - 1)];
      (near ? element(".close", near) : element("#own-heading")).focus();
    }
    element("#no-choices").hidden = choices.length > 0;
    element("#older").hidden = shown.size === choices.length;
    const older = counted(choices.length - shown.size, "older choice");
    setText(element("#older"), `Show more of the ${older}`);

    const { lastAccepted, previous, refused } = steps;
    const file = lastAccepted?.kind === "open" ? lastAccepted.file : undefined;
    const count = refused.filter(
      (step) => step.kind === "change" && step.opening === lastAccepted?.opening,
    ).length;
    const sentences = [
      `${counted(choices.length, "choice")} came from ${file ? `"${file}"` : "the program"}.`,
      count && `${grouped(count)} more did not fit.`,
      previous?.choices.length && "Undo brings back the ones that you had before.",
    ];
    setText(element("#opened"), sentences.filter(Boolean).join(" "));
    element("#opened").hidden = file === undefined;
  }

  #drawCompletion() {
    const { model, state } = this.#session;
    const { completion } = state.selection;
    element("#completion").hidden = !completion;
    if (!completion) return;
    const goal = completion.cost === null ? "" : ` at the least ${model.costs[completion.cost]}`;
    const doubt = completion.isOptimal ? "" : " that was found within the time limit";
    setText(element("#completed"), `The rest is filled in${goal}${doubt}.`);
    const rows = model.costs.map((cost, place) =>
      make("div", "", make("dt", "", `Total ${cost}`), make("dd", "", completion.totals[place])),
    );
    element("#totals").replaceChildren(...rows);
    const unread = model.unread.flatMap((variables, place) => {
      const heading = make(
        "p",
        "",
        `These count as 0, since their ${model.costs[place]} is no number:`,
      );
      const names = folded(variables, "option", (each) => make("p", "", model.labels[each]));
      return variables.length ? [heading, names] : [];
    });
    element("#unread").replaceChildren(...unread);
    element("#completion").scrollIntoView({ block: "nearest" });
  }

  /** @param {Choice} choice */
  #chip(choice) {
    const [session, [variable, relation, value]] = [this.#session, choice];
    const words = inWords(session.model, choice);
    const label = button("label", inBrief(session.model, choice), () => this.#reveal(variable));
    const remove = button("close", "×", () => session.drop(variable, relation));
    label.ariaLabel = `Go to ${words}`;
    remove.ariaLabel = `Take back ${words}`;
    const item = make("li", value === false ? "left-out" : "", label, remove);
    if (value === false) item.prepend(make("span", "without", "without "));
    return item;
  }
}
