// The panel that says why something is not possible, and offers to drop the choices in its way.

import { inBrief, inWords, opposite, requestOf } from "./choices.js";
import { button, element, folded, Keyed, make, setText } from "./dom.js";
import { counted, grouped } from "./numbers.js";
import { needsReason } from "./session.js";

/** @import { Choice, Model, ReasonStep } from "./server.js" */
/** @import { Answer, Session, Topic } from "./session.js" */

/**
 * @typedef {object} Ways Where the focus can go from here.
 * @property {(variable: number) => void} reveal
 * @property {() => void} leave It takes the focus over from a button that goes away.
 */

const MOST_NAMED = 3; // choices, on the button that drops them
const MOST_TYPED = 40; // characters of a mistyped bound
const CITATION = /, by the rules? /;

export class Reasons {
  #panel = element("#reasons");
  /** @type {Keyed<Topic, Card>} */
  #cards = new Keyed(this.#panel);
  #session;
  #ways;

  /**
   * @param {Session} session
   * @param {Ways} ways
   */
  constructor(session, ways) {
    this.#session = session;
    this.#ways = ways;
    element("#more-refusals").addEventListener("click", () => session.showMoreRefusals());
    element("#dismiss-all").addEventListener("click", () => session.dismiss(session.steps.refused));
  }

  draw() {
    const session = this.#session;
    const hadFocus = this.#hasFocus();
    const topics = session.topics.filter(
      (topic) => topic.kind !== "limit" || isObstructed(session.answerTo(topic)),
    );
    const [newest] = this.#cards.draw(topics, (topic) => new Card(session, topic, this.#ways));
    const isNewlyAnswered = [...this.#cards.views].map((card) => card.draw());
    if (newest || isNewlyAnswered[0]) {
      (newest?.element ?? this.#panel.firstElementChild)?.scrollIntoView({ block: "nearest" });
    }

    const refusals = session.steps.refused.length;
    const unseen = refusals - topics.filter((topic) => "status" in topic).length;
    element("#refusals").hidden = refusals < 2 || session.isDone;
    element("#more-refusals").hidden = !unseen;
    setText(element("#more-refusals"), `Show more of the ${counted(unseen, "other refusal")}`);
    setText(element("#dismiss-all"), `Dismiss all ${grouped(refusals)}`);
    if (hadFocus && !this.#hasFocus()) this.#ways.leave();
  }

  #hasFocus() {
    const focused = document.activeElement;
    return Boolean(focused?.closest("#reasons, #refusals")) && !focused?.closest("[hidden]");
  }
}

/** Its parts stay for as long as they say the same, so that a slow press on one is not lost. */
class Card {
  #heading = make("h2", "");
  #body = make("div", "body");
  #close;
  /** @type {Answer | string | null} The answer that is drawn, or the words in place of one. */
  #drawn = null;
  #session;
  #topic;
  #ways;

  /**
   * @param {Session} session
   * @param {Topic} topic
   * @param {Ways} ways
   */
  constructor(session, topic, ways) {
    this.#session = session;
    this.#topic = topic;
    this.#ways = ways;
    this.#close = button("close", "×", () => session.dismiss([topic]));
    this.#close.ariaLabel = "Close this reason";
    const isRefusal = "status" in topic || !topic.wanted;
    const parts = [this.#heading, this.#close, this.#body];
    this.element = make("article", isRefusal ? "reason refused" : "reason", ...parts);
  }

  /** Return whether it has just got its first answer. */
  draw() {
    const [session, topic, before] = [this.#session, this.#topic, this.#drawn];
    const isGivenUp = session.isDone || (session.failure !== null && !session.isBusy);
    const pending = isGivenUp ? "No reason was found." : "Finding the reason…";
    const content = needsReason(topic) ? (session.answerTo(topic) ?? pending) : "";
    this.#close.hidden = session.isDone || (topic.kind === "why" && !topic.wanted);
    if (content === before) return false;
    this.#drawn = content;
    const isPossible = typeof content !== "string" && !content.text;
    setText(this.#heading, heading(session.model, topic, isPossible));
    if (typeof content !== "string") this.#body.replaceChildren(...this.#reason(content));
    else this.#body.replaceChildren(...(content ? [make("p", "quiet", content)] : this.#cause()));
    return typeof before === "string" && typeof content !== "string";
  }

  /** What stood in its way, if that was not the rules. */
  #cause() {
    const [session, topic] = [this.#session, this.#topic];
    if ("failure" in topic && topic.failure) {
      const again = button("offer", "Ask again", () => session.askAgain(topic));
      return [make("p", "", topic.failure), ...(topic.kind === "done" ? [] : [again])];
    }
    if (topic.kind === "notes") return [folded(topic.notes, "note", (note) => make("p", "", note))];
    if (topic.kind !== "typo") return [make("p", "", "The rules have no solution.")];
    return [
      make("p", "", `A bound of "${session.model.labels[topic.variable]}" takes whole numbers.`),
    ];
  }

  /** @param {Answer} answer */
  #reason({ text, steps, obstacles }) {
    const [{ model }, topic] = [this.#session, this.#topic];
    const conclusion =
      text.split("\n", 1)[0] || "It is possible with the choices that you have now.";
    const parts = [
      make("p", "conclusion", conclusion),
      folded(steps, "step", (step) => paragraph(model, step, this.#ways)),
    ];
    const wanted = "wanted" in topic ? topic.wanted : null;
    if (!wanted || (topic.kind === "why" && wanted[1] !== "is")) return parts;
    if (obstacles)
      return [...parts, ...this.#offer(topic.kind === "limit" ? null : wanted, obstacles)];
    return [...parts, make("p", "quiet", "Taking choices back would not help.")];
  }

  /**
   * @param {Choice | null} wanted
   * @param {Choice[]} dropped
   */
  #offer(wanted, dropped) {
    const [session, { model }] = [this.#session, this.#session];
    const names = dropped.map((each) => inWords(model, each));
    const isListed = names.length > MOST_NAMED;
    const what = isListed
      ? `these ${counted(names.length, "choice")}`
      : new Intl.ListFormat("en-GB").format(names);
    const deed = wanted && deedOf(model, wanted);
    const text = !deed ? `Drop ${what}` : names.length ? `${deed} anyway, and drop ${what}` : deed;
    const offer = button("offer", text, () => session.choose(wanted, dropped));
    if (!isListed) return [offer];
    const list = folded(names, "choice", (name) => make("p", "obstacle", name));
    return [make("p", "", "These choices are in the way:"), list, offer];
  }
}

/** @param {Answer | string | undefined} answer */
function isObstructed(answer) {
  return typeof answer === "object" && answer.text !== "";
}

/**
 * @param {Model} model
 * @param {Topic} topic
 * @param {boolean} isPossible
 */
function heading(model, topic, isPossible) {
  if (topic.kind === "typo") {
    const typed =
      topic.text.length > MOST_TYPED ? `${topic.text.slice(0, MOST_TYPED)}…` : topic.text;
    return `"${typed}" is not a whole number`;
  }
  if (topic.kind === "notes") {
    const file = topic.file ? `"${topic.file}"` : "the choices to start from";
    return topic.isRead ? `Not all of ${file} could be used` : `${file} could not be opened`;
  }
  if (!needsReason(topic)) return `Not done: ${requestOf(model, topic)}`;
  if (!topic.wanted) return "Why is there no solution?";
  const [variable, relation, value] = topic.wanted;
  const [label, words] = [model.labels[variable], inWords(model, topic.wanted)];
  if (isPossible && "status" in topic) return `When you asked, ${words} was not possible`;
  if (typeof value === "boolean") return `Why is "${label}" ${value ? "ruled out" : "needed"}?`;
  if (topic.kind === "why") return `Why is ${inBrief(model, opposite(topic.wanted))}?`;
  if (topic.kind === "change") return `Why is ${words} not possible?`;
  return `Your bound is set, but "${label}" cannot go that ${relation === "max" ? "low" : "high"}`;
}

/**
 * @param {Model} model
 * @param {Choice} wanted
 */
function deedOf(model, wanted) {
  const [, , value] = wanted;
  if (typeof value === "string") return `Set ${inWords(model, wanted)}`;
  return value ? "Choose it" : "Leave it out";
}

/**
 * Each name before the rule leads to its row.
 * @param {Model} model
 * @param {ReasonStep} step
 * @param {Ways} ways
 */
function paragraph(model, [text, depth, variables], ways) {
  const cut = text.search(CITATION);
  const [statement, citation] = cut < 0 ? [text, ""] : [text.slice(0, cut), text.slice(cut)];
  const byLabel = new Map(variables.map((variable) => [model.labels[variable], variable]));
  const pieces = split(statement, [...byLabel.keys()]).map((piece, place) => {
    const variable = place % 2 ? byLabel.get(piece) : undefined;
    return variable === undefined ? piece : link(piece, () => ways.reveal(variable));
  });
  const made = make("p", "step", ...pieces, make("span", "quiet", citation));
  made.style.setProperty("--depth", String(depth));
  return made;
}

/**
 * Return the pieces of a text, of which every other one is a name. A name counts only as whole words.
 * @param {string} text
 * @param {string[]} names
 */
function split(text, names) {
  const patterns = names
    .filter(Boolean)
    .sort((one, other) => other.length - one.length)
    .map((name) => name.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&"));
  if (!patterns.length) return [text];
  return text.split(
    new RegExp(`(?<![\\p{L}\\p{N}_])(${patterns.join("|")})(?![\\p{L}\\p{N}_])`, "u"),
  );
}

/**
 * It is no button, since a long name has to wrap with its sentence.
 * @param {string} text
 * @param {() => void} action
 */
function link(text, action) {
  const made = make("a", "", text);
  made.href = "#list";
  made.addEventListener("click", (event) => {
    event.preventDefault();
    action();
  });
  return made;
}
