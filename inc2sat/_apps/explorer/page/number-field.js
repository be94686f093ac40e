// A field for a whole number. What the user is typing stays, whatever answers come meanwhile.

import { fromUser } from "./numbers.js";

export class NumberField {
  #isEdited = false;
  #shown = "";

  /**
   * @param {HTMLInputElement} input
   * @param {(value: bigint | null) => void} onEnter It gets null if the field was emptied.
   */
  constructor(input, onEnter) {
    this.input = input;
    const enter = () => {
      if (!this.#isEdited) return true;
      const value = fromUser(input.value);
      if (value === null && input.value.trim()) return false;
      this.#endEditing();
      onEnter(value);
      return true;
    };
    input.addEventListener("focus", () => input.select());
    input.addEventListener("input", () => {
      this.#isEdited = true;
      input.setCustomValidity("");
    });
    input.addEventListener("blur", () => {
      // A row that leaves the list loses its focus while the list is being drawn.
      queueMicrotask(() => enter() || this.#endEditing());
    });
    input.addEventListener("keydown", (event) => {
      if (event.key === "Escape" && this.#isEdited) {
        this.#endEditing();
        event.stopPropagation();
      } else if (event.key === "Enter" && !enter()) {
        input.setCustomValidity("Type a whole number.");
        input.reportValidity();
      }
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
