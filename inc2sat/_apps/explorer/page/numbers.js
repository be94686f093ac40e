// Integers of any size, as the server sends them and as people read and type them.

const GROUPED = new Intl.NumberFormat("en");

/**
 * The very largest come in hexadecimal, in which BigInt takes no sign.
 * @param {string} text
 */
export function fromServer(text) {
  return text.startsWith("-") ? -BigInt(text.slice(1)) : BigInt(text);
}

/**
 * Return null unless it is a whole number. Commas and spaces may part its thousands.
 * @param {string} text
 */
export function fromUser(text) {
  const tidy = text.normalize("NFKC").trim().replace("−", "-");
  if (!/^[-+]?(\d+|\d{1,3}([, ]\d{3})+)$/.test(tidy)) return null;
  return BigInt(tidy.replace(/[, ]/g, ""));
}

/** @param {number | bigint} value */
export function grouped(value) {
  return GROUPED.format(value);
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}
