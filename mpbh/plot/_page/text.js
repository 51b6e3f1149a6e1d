// Numbers and names as the page shows them. Users' text never becomes markup.

const SYMBOLS = { gateway: "▲", centre: "★", relay: "●", leaf: "■" };

const byId = (id) => document.getElementById(id);

/** Strings among the contents become text. */
function element(tag, properties, ...contents) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...contents);
  return made;
}

/** Isolated, so that a name in a right-to-left script does not reorder its neighbours. */
const nameOf = (v) => element("bdi", {}, nodes.name[v]);
const roleOf = (v) => `${SYMBOLS[nodes.role[v]]} ${nodes.role[v]}`;
const faint = (text) => element("span", { className: "faint" }, text);

/** main.js acts on whatever has a `data-node`. */
function nodeButton(v) {
  const button = element("button", { className: "node", title: nodes.name[v] }, nameOf(v));
  button.dataset.node = v;
  return button;
}

function dot(colour) {
  const made = element("span", { className: "dot" });
  made.style.background = colour;
  return made;
}

/** No digit before the point is rounded away, unless the number gets an exponent. */
function rounded(value, { digits = 4, decimals = null } = {}) {
  if (decimals !== null) return Number(value.toFixed(decimals));
  const size = Math.abs(value);
  return size >= 10 ** digits && size < 1e9 ? Math.round(value) : Number(value.toPrecision(digits));
}

const IN_FULL = new Intl.NumberFormat("en", { maximumFractionDigits: 20 });

function number(value, field = {}) {
  const shown = rounded(value, field) + 0; // never -0
  const size = Math.abs(shown);
  let text = IN_FULL.format(shown);
  if (field.decimals) text = shown.toFixed(field.decimals);
  else if (size >= 1e9 || (size > 0 && size < 1e-4)) text = shown.toExponential();
  return text.replace("-", "−");
}

const counted = (count, one) => `${number(count)} ${one}${count === 1 ? "" : "s"}`;
const withUnit = (text, unit) => (unit && unit !== "%" ? `${text} ${unit}` : text + unit);

/** A node's value in a field, as a text or a button; null if the node lacks it. */
function shownValue(field, v, unit = field.unit) {
  const value = nodes[field.key][v];
  if (value === null || field.kind === "text") return value;
  if (field.kind === "node") return nodeButton(value);
  if (field.key === "weight" && value === 0) return "0 (mains)";
  return withUnit(number(value, field), unit);
}

/** What an installer has to set: the old level and the new, or the new alone for a new node. */
function settingOf(v) {
  const [was, now] = [nodes.was_dbm?.[v] ?? null, nodes.tx_dbm?.[v] ?? null];
  const level = (dbm) => number(dbm, { digits: 6 });
  const before = nodes.work[v] === "visit" ? `${was === null ? "no level" : level(was)} → ` : "";
  return before + (now === null ? "no level" : `${level(now)} dBm`);
}

/** Without case, accents, or the kinds of spaces, dashes and apostrophes that keyboards lack. */
function folded(text) {
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .replace(/[^\0-\x7f]/g, (letter) => plan.plainLetters[letter] ?? letter)
    .replace(/[\p{Pd}−]/gu, "-")
    .replace(/[‘’ʻʼ]/g, "'")
    .replace(/\s+/g, " ")
    .trim();
}

const foldedNames = nodes.name.map(folded);
