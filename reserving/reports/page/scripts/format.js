"use strict";
// Figures as text. `facts` is filled when the page starts.

const facts = {};
const DASH = "–";
const formats = new Map();

const known = (value) => typeof value === "number" && Number.isFinite(value);
const sum = (rows, key) => (rows.some((r) => known(r[key])) ? rows.reduce((s, r) => s + (r[key] ?? 0), 0) : null);
const ratio = (top, bottom) => (known(top) && bottom > 0 ? top / bottom : null);
const minus = (a, b) => (known(a) && known(b) ? a - b : null);
const distinct = (rows, key) => [...new Set(rows.map((row) => row[key]))];
const ascending = (a, b) => a - b;

function fixed(value, decimals, signed = false) {
  if (!known(value)) return DASH;
  if (Math.abs(value) >= 1e18) return value.toExponential(2).replace("-", "−");
  if (!formats.has(decimals)) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    formats.set(decimals, new Intl.NumberFormat("en-US", digits));
  }
  const text = formats.get(decimals).format(Math.abs(value));
  return (!/[1-9]/.test(text) ? "" : value < 0 ? "−" : signed ? "+" : "") + text;
}

const money = (value) => fixed(value, facts.decimals);
const change = (value) => fixed(value, facts.decimals, true);
const percent = (share, decimals = 1, signed = false) =>
  known(share) ? `${fixed(100 * share, decimals, signed)}%` : DASH;
const chance = (share) => (!known(share) ? DASH : share < 0.01 ? "<1%" : share > 0.99 ? ">99%" : percent(share, 0));
const factor = (value) => fixed(value, value >= 1000 ? 0 : value >= 100 ? 2 : 4);
/** `sense` is -1 for amounts of which a rise is good news, such as recoveries. */
const tone = (value, sense = 1) => (!/[1-9]/.test(money(value)) ? "" : sense * value > 0 ? "adverse" : "favourable");
const capital = (text) => text[0].toUpperCase() + text.slice(1);
/** Such as "an accident year" or "a policy year". */
const oneOf = (noun) => `${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`;

/** Months are counted from January 1970. */
const yearOf = (month) => 1970 + Math.floor(month / 12);
const monthName = (month) =>
  new Date(Date.UTC(1970, month, 1)).toLocaleDateString("en-US", { month: "short", year: "numeric", timeZone: "UTC" });

const TERMS = {
  bf: "Bornhuetter-Ferguson", benktander: "Benktander", cape_cod: "Cape Cod", munich: "Munich",
  clark: "Clark", ldf: "LDF", mcclenahan: "McClenahan", berquist_sherman: "Berquist-Sherman",
  frequency_severity: "frequency-severity", odp: "ODP", merz_wuthrich: "Merz-Wüthrich",
  mack: "Mack", blumsohn_laufer: "Blumsohn-Laufer",
};
const TERM = new RegExp(`(?<![a-z])(${Object.keys(TERMS).join("|")})(?![a-z])`, "g");

/** A name of the warehouse, such as paid_cape_cod, as a heading. */
function words(name) {
  return capital(name.replace(TERM, (term) => TERMS[term]).replaceAll("_", " "));
}

/** Rows by the value of a key, or of a function. */
function groups(rows, key) {
  const found = new Map();
  for (const row of rows) {
    const value = typeof key === "function" ? key(row) : row[key];
    found.has(value) ? found.get(value).push(row) : found.set(value, [row]);
  }
  return found;
}

/** A function that finds the row with these values of the keys, or else an empty one. */
function lookup(rows, ...keys) {
  const found = new Map(rows.map((row) => [keys.map((key) => row[key]).join(), row]));
  return (...values) => found.get(values.join()) ?? {};
}
