// A field for a whole number. What the user is typing stays, whatever answers come meanwhile.

import { fromUser } from "./numbers.js";

export class NumberField {
  #isEdited = false;
  #shown = "";

  /**
   * @param {HTMLInputElement} input
   * @param {(value: bigint | null) => void} onEnter It gets null if the field was emptied.
   * @param {(text: string) => void} [onTypo] It gets what was entered if that is no whole number.
   */
  constructor(input, onEnter, onTypo = () => {}) {
    this.input = input;
    const enter = () => {
      if (!this.#isEdited) return true;
      const [text, value] = [input.value.trim(), fromUser(input.value)];
      if (value === null && text) {
        if (!input.validationMessage) onTypo(text);
        input.setCustomValidity("Type a whole number.");
        return false;
      }
      this.#endEditing();
      onEnter(value);
      return true;
    };
    input.addEventListener("focus", () => input.select());
    // The browser's undo reaches back to fields that were entered long ago, from any other field.
    input.addEventListener("beforeinput", (event) => {
      if (isUndoOrRedo(event) && !this.#isEdited) event.preventDefault();
    });
    input.addEventListener("input", (event) => {
      this.#isEdited = !isUndoOrRedo(event) || (this.#isEdited && input.value !== this.#shown);
      if (this.#isEdited) input.setCustomValidity("");
      else this.#endEditing();
    });
    input.addEventListener("blur", () => {
      // A row that leaves the list loses its focus while the list is being drawn.
      queueMicrotask(() => enter() || this.#endEditing());
    });
    input.addEventListener("keydown", (event) => {
      if (event.key === "Escape" && this.#isEdited) {
        this.#endEditing();
        event.stopPropagation();
      } else if (event.key === "Enter" && !enter()) input.reportValidity();
    });
  }

  /** @param {bigint | null | undefined} value */
  show(value) {
    this.#shown = String(value ?? "");
    if (!this.#isEdited && this.input.value !== this.#shown) this.input.value = this.#shown;
  }

  #endEditing() {
    this.#isEdited = false;
    this.input.value = this.#shown;
    this.input.setCustomValidity("");
  }
}

/** @param {Event} event */
function isUndoOrRedo(event) {
  return event instanceof InputEvent && event.inputType.startsWith("history");
}
