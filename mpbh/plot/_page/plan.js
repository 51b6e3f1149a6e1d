// The plan, and what follows from it. Nodes are indices into its columns.
"use strict";

const plan = JSON.parse(document.getElementById("plan").textContent);
const nodes = plan.nodes;
const everyNode = nodes.name.map((_, v) => v);
const guessed = new Set(plan.guessed);
const children = everyNode.map(() => []);
for (const v of everyNode) children[nodes.parent[v]]?.push(v);

const isRoot = (v) => nodes.role[v] === "gateway" || nodes.role[v] === "centre";

/** From the node up to its gateway, or to the nearer centre. */
function pathOf(v) {
  const path = [v];
  while (!isRoot(v)) path.push((v = nodes.parent[v]));
  return path;
}

function descendantsOf(v) {
  const found = [...children[v]];
  for (const u of found) for (const child of children[u]) found.push(child);
  return found;
}

function number(value, digits = 4) {
  const size = Math.abs(value);
  const notation = size >= 1e9 || (size > 0 && size < 1e-4) ? "scientific" : "standard";
  const rounding =
    Number.isInteger(value) && size < 1e9 ? {} : { maximumSignificantDigits: digits };
  return value.toLocaleString("en", { notation, ...rounding }).replace("-", "−");
}

function withUnit(value, unit, digits) {
  return value === null ? null : `${number(value, digits)} ${unit}`.trim();
}

/** Pairs of a title and a text, without those that the node lacks. */
function factsOf(v) {
  const margin = nodes.margin_db[v];
  const facts = [
    ["Sends at", withUnit(nodes.tx_dbm[v], "dBm")],
    ["Margin", margin === null ? null : `${margin.toFixed(1)} dB`],
    ["Power", withUnit(nodes.power[v], plan.units.power)],
    ["Range", withUnit(nodes.range[v], plan.units.range)],
    ["Hops", number(nodes.level[v])],
    ["Nodes below", number(nodes.served[v] - 1)],
    ["Spare parents", nodes.parent[v] < 0 ? null : number(nodes.spare_parents[v])],
  ];
  return facts.filter(([, text]) => text !== null);
}

function positionOf(v) {
  if (guessed.has(v)) return "unknown";
  if (plan.projection === "rings") return null;
  return plan.position.map((axis) => Number(axis[v].toPrecision(9))).join(", ");
}

const byId = (id) => document.getElementById(id);

/** Strings among the contents become text, never markup. */
function element(tag, properties, ...contents) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...contents);
  return made;
}

/** Isolated, so that a name in a right-to-left script does not reorder its neighbours. */
const nameOf = (v) => element("bdi", {}, nodes.name[v]);
const faint = (text) => element("span", { className: "faint" }, text);
