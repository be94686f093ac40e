// The panel that says why something is not possible, and offers to drop the choices in its way.

import { inBrief, inWords, opposite } from "./choices.js";
import { button, element, make } from "./dom.js";
import { counted } from "./numbers.js";

/** @import { Choice, Model } from "./server.js" */
/** @import { Session, Topic } from "./session.js" */

const MOST_NAMED = 3; // choices, on the button that drops them
const CITATION = /, by the rules? /;

export class Reasons {
  #panel = element("#reasons");
  /** @type {unknown[]} */
  #drawn = [];
  #session;
  #onLeaving;

  /**
   * @param {Session} session
   * @param {() => void} onLeaving It takes the focus over from a button that goes away.
   */
  constructor(session, onLeaving) {
    this.#session = session;
    this.#onLeaving = onLeaving;
  }

  draw() {
    const { topics, isDone, queue } = this.#session;
    const hasFailed = queue.failure !== null;
    const inputs = [isDone, hasFailed, ...topics.flatMap((topic) => [topic, topic.reason])];
    const drawn = this.#drawn;
    if (inputs.length === drawn.length && inputs.every((each, at) => each === drawn[at])) return;
    this.#drawn = inputs;
    const hadFocus = this.#panel.contains(document.activeElement);
    this.#panel.replaceChildren(...topics.map((topic) => this.#card(topic, hasFailed || isDone)));
    if (topics.length) this.#panel.scrollIntoView({ block: "nearest" });
    if (hadFocus) this.#onLeaving();
  }

  /**
   * @param {Topic} topic
   * @param {boolean} isGivenUp
   */
  #card(topic, isGivenUp) {
    const session = this.#session;
    const { wanted, wasTried, reason } = topic;
    const heading = make("h2", "", question(session.model, topic));
    const card = make("article", wasTried ? "reason refused" : "reason", heading);
    if (wanted && !session.isDone) {
      const close = button("close", "×", () => session.dismiss(topic));
      close.ariaLabel = "Close this reason";
      card.append(close);
    }
    if (!reason) {
      card.append(make("p", "quiet", isGivenUp ? "No reason was found." : "Finding the reason…"));
      return card;
    }
    card.append(...paragraphs(reason.text || "It is possible with the choices that you have now."));
    if (!wanted || session.isDone || !(wasTried || wanted[1] === "is")) return card;
    if (reason.obstacles) {
      const dropped = reason.obstacles.map((place) => reason.choices[place]);
      const text = offer(session.model, wanted, dropped);
      card.append(button("offer", text, () => session.choose(wanted, dropped)));
    } else if (reason.choices.length) {
      card.append(make("p", "quiet", "Taking choices back would not help."));
    }
    return card;
  }
}

/**
 * @param {Model} model
 * @param {Topic} topic
 */
function question(model, { wanted, wasTried }) {
  if (!wanted) return "Why is there no solution?";
  const [variable, relation, value] = wanted;
  if (relation === "is")
    return `Why is "${model.labels[variable]}" ${value ? "ruled out" : "needed"}?`;
  return wasTried
    ? `Why is ${inWords(model, wanted)} not possible?`
    : `Why is ${inBrief(model, opposite(wanted))}?`;
}

/**
 * The first line is the conclusion. Spaces at the start of another say how deep it lies.
 * @param {string} text
 */
function paragraphs(text) {
  return text.split("\n").map((line, place) => {
    const [sentence, cut] = [line.trimStart(), line.trimStart().search(CITATION)];
    const paragraph = make("p", place ? "step" : "conclusion");
    if (cut < 0) paragraph.append(sentence);
    else paragraph.append(sentence.slice(0, cut), make("span", "quiet", sentence.slice(cut)));
    paragraph.style.setProperty("--depth", String((line.length - sentence.length) / 2));
    return paragraph;
  });
}

/**
 * @param {Model} model
 * @param {Choice} wanted
 * @param {Choice[]} dropped
 */
function offer(model, wanted, dropped) {
  const [, relation, value] = wanted;
  const deed =
    relation !== "is" ? `Set ${inWords(model, wanted)}` : value ? "Choose it" : "Leave it out";
  if (!dropped.length) return deed;
  const names = dropped.map((each) => inWords(model, each));
  const rest = names.length > MOST_NAMED ? names.splice(MOST_NAMED - 1) : [];
  if (rest.length) names.push(counted(rest.length, "more choice"));
  return `${deed} anyway, and drop ${new Intl.ListFormat("en-GB").format(names)}`;
}
