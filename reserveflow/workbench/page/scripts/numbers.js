"use strict";
// Reading the numbers that people type, and that spreadsheets copy.

/** A mistake of the user's, whose message is shown as it is. */
class Refusal extends Error {}

/**
 * The number in a text, or null for a blank. `kind` is "amount", "factor" or "share". A comma is
 * a decimal comma, except where it groups the thousands of an amount.
 */
function readNumber(text, kind) {
  let plain = text.replace(/[\s'’$€£¥]/g, "").replace("−", "-").replace(/^\((.*)\)$/, "-$1");
  if (["", "-", DASH].includes(plain)) return null;
  const isPercent = plain.endsWith("%") && kind === "share";
  if (isPercent) plain = plain.slice(0, -1);
  const groupedByCommas = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(plain);
  if (groupedByCommas && (kind === "amount" || plain.includes("."))) plain = plain.replaceAll(",", "");
  else if (/^[-+]?(\d{1,3}(\.\d{3})+|\d*),\d+$/.test(plain)) plain = plain.replaceAll(".", "").replace(",", ".");
  const value = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
  if (!known(value)) throw new Refusal(`“${text.trim().slice(0, 40)}” is not ${{ amount: "an amount", factor: "a factor", share: "a percentage" }[kind]}. Nothing was changed.`);
  return isPercent ? tidy(value / 100) : value;
}

/** Shares that were typed together. Without a % sign, all are percentages if any is above `most`. */
function readShares(texts, most) {
  const values = texts.map((text) => readNumber(text, "share"));
  const isBare = (i) => values[i] !== null && !texts[i].includes("%");
  const inPercent = values.some((value, i) => isBare(i) && value > most);
  return values.map((value, i) => (inPercent && isBare(i) ? tidy(value / 100) : value));
}

/** Without the noise of binary fractions, so that the file says 0.651 and not 0.6509999999. */
const tidy = (value) => Number(value.toPrecision(12));
const rounded = (value, decimals) => Number(value.toFixed(decimals));
