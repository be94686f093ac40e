// The axis that all integers share. It grows to hold every window, unless those are so wide that the
// plan would shrink to a point. The user can also set its ends.

import { element, find, make } from "./dom.js";
import { NumberField } from "./number-field.js";
import { grouped } from "./numbers.js";

/** @import { State } from "./state.js" */

const PARTS = 100_000n; // of the axis, since only small numbers can be divided as floats
const PIXELS_A_CHARACTER = 8;
const PIXELS_BETWEEN_TICKS = 36;
const MOST_CHARACTERS = 21; // of a field, which is enough for 64 bits
const FEW_CHARACTERS = 7; // beyond which a narrow list needs another layout
const MOST_PLANS = 100n; // windows that span more than so many plans are cut off

export class Axis {
  #element = element("#axis");
  #track = element(".track", this.#element);
  /** @type {bigint[]} The least and greatest value that was ever shown. */
  #seen = [];
  /** @type {bigint[]} The same, of the values in a plan. */
  #planned = [];
  /** @type {bigint[]} The ends, unless the user sets them. */
  #fitted = [];
  /** @type {(bigint | null)[]} */
  #typed = [null, null];
  #width = 0; // in pixels
  #drawn = ""; // what the ticks were drawn for
  #fields;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#fields = ["first", "last"].map((which, end) => {
      const input = find(`input:${which}-of-type`, HTMLInputElement, this.#element);
      return new NumberField(input, (value) => {
        this.#typed[end] = value;
        if (this.#start >= (this.#typed[1] ?? this.#end)) this.#typed[1 - end] = null;
        onChange();
      });
    });
    new ResizeObserver(() => {
      this.#width = this.#track.clientWidth;
      this.#drawTicks();
    }).observe(this.#track);
  }

  get #start() {
    const [start, end] = [this.#typed[0] ?? this.#fitted[0] ?? 0n, this.#typed[1]];
    return this.#typed[0] === null && end !== null && end <= start ? end - 1n : start;
  }

  get #end() {
    const end = this.#typed[1] ?? this.#fitted[1] ?? 0n;
    return end > this.#start ? end : this.#start + 1n;
  }

  /** @param {State} state */
  update(state) {
    if (!state.integers.size) return;
    const [seen, planned] = [this.#seen, this.#planned];
    for (const { window, value } of state.integers.values()) {
      if (value === null) continue;
      widen(planned, value);
      for (const each of window ?? [value]) widen(seen, each);
    }
    if (seen.length) this.#fitted = fitted(seen, planned);
    const characters = Math.max(3, ...seen.map((each) => String(each).length));
    document.body.style.setProperty("--digits", String(Math.min(characters, MOST_CHARACTERS)));
    document.body.classList.toggle("long-numbers", characters > FEW_CHARACTERS);
    this.#element.hidden = false;
    this.#fields[0].show(this.#start);
    this.#fields[1].show(this.#end);
    this.#drawTicks();
  }

  /**
   * Return where a value lies, from 0 at the start to 1 at the end. It may be beyond those.
   * @param {bigint} value
   */
  shareOf(value) {
    return Number(((value - this.#start) * PARTS) / (this.#end - this.#start)) / Number(PARTS);
  }

  /**
   * Return the roundest value within a pixel of a point.
   * @param {number} share
   * @param {number} pixels The width of the axis.
   */
  valueAt(share, pixels) {
    const span = this.#end - this.#start;
    const parts = BigInt(Math.round(Math.min(Math.max(share, 0), 1) * Number(PARTS)));
    const value = this.#start + (span * parts + PARTS / 2n) / PARTS;
    if (parts === 0n || parts === PARTS) return value;
    const step = roundStep(span / BigInt(Math.ceil(pixels)));
    return roundedUp(value - step / 2n, step);
  }

  #drawTicks() {
    const [start, end, width] = [this.#start, this.#end, this.#width];
    if (this.#drawn === String([start, end, width])) return;
    this.#drawn = String([start, end, width]);
    const characters = Math.max(grouped(start).length, grouped(end).length);
    const pitch = characters * PIXELS_A_CHARACTER + PIXELS_BETWEEN_TICKS;
    const most = BigInt(Math.max(1, Math.floor(width / pitch)));
    const step = roundStep((end - start + most - 1n) / most);
    const first = roundedUp(start, step);
    const ticks = [];
    const lines = [];
    for (let value = first; value <= end; value += step) {
      const tick = make("span", "tick", grouped(value));
      tick.style.left = `${100 * this.shareOf(value)}%`;
      tick.style.setProperty("--room", `${width * (1 - this.shareOf(value))}px`);
      ticks.push(tick);
      lines.push(`${Math.round(width * this.shareOf(value)) + 1}px 0 var(--line)`);
    }
    this.#track.replaceChildren(...ticks);
    document.body.style.setProperty("--grid", lines.join(", "));
  }
}

/**
 * @param {bigint[]} ends They may be missing yet.
 * @param {bigint} value
 */
function widen(ends, value) {
  if (!(ends[0] <= value)) ends[0] = value;
  if (!(ends[1] >= value)) ends[1] = value;
}

/**
 * @param {bigint[]} seen
 * @param {bigint[]} planned
 */
function fitted([least, most], [first, last]) {
  if (first === last || most - least <= MOST_PLANS * (last - first)) return [least, most];
  const margin = roundStep((last - first) / 2n);
  const [start, end] = [-roundedUp(margin - first, margin), roundedUp(last + margin, margin)];
  // biome-ignore lint/complexity/useMathMinMax: Math takes no BigInt.
  return [start > least ? start : least, end < most ? end : most];
}

/**
 * Return the least of 1, 2, 5, 10, 20 and so on that is at least so large.
 * @param {bigint} least
 */
function roundStep(least) {
  const power = 10n ** BigInt(String(least).length - 1);
  return [1n, 2n, 5n].map((each) => each * power).find((each) => each >= least) ?? 10n * power;
}

/**
 * @param {bigint} value
 * @param {bigint} step
 */
function roundedUp(value, step) {
  return value + ((step - (value % step)) % step);
}
