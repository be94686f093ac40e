// Choices as files: the download, and the two ways to open one.

import { element, find, make } from "./dom.js";
import { fromServer } from "./numbers.js";

/** @import { Choice, Model } from "./server.js" */

/** @param {(file: File) => void} open It gets each file that is picked, or dropped on the page. */
export function connectFiles(open) {
  const input = find("#file", HTMLInputElement);
  element("#open").addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    for (const file of input.files ?? []) open(file);
    input.value = ""; // so that the same file can be picked again
  });
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault(); // or else the browser would leave the page for the file
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") for (const file of event.dataTransfer.files) open(file);
    });
  }
}

/**
 * @param {Model} model
 * @param {Choice[]} choices
 */
export function download(model, choices) {
  const link = make("a", "");
  link.href = URL.createObjectURL(new Blob([asJson(model, choices)], { type: "application/json" }));
  link.download = `${model.title.replace(/(\.\w+)+$/, "")}-choices.json`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * Return JSON that `assume=` takes. It is written by hand, so that large integers stay exact.
 * @param {Model} model
 * @param {Choice[]} choices
 */
function asJson(model, choices) {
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
