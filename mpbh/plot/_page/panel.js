// The words beside the drawing: the overview, a node's facts, and the legend.

const MOST_LISTED = 40;
const MOST_HOPS_IN_TOOLTIP = 6;
const SYMBOLS = { gateway: "▲", centre: "★", relay: "●", "end node": "●", leaf: "■" };

/** main.js acts on whatever has a `data-node`. */
function nodeButton(v) {
  const button = element("button", { className: "node" }, nameOf(v));
  button.dataset.node = v;
  return button;
}

function factList(facts) {
  const rows = facts.map(([title, ...value]) => [
    element("dt", {}, title),
    element("dd", {}, ...value),
  ]);
  return element("dl", {}, ...rows.flat());
}

/** A heading and a button for each node; nothing if there is none. */
function nodeList(title, some) {
  if (!some.length) return [];
  const list = element(
    "div",
    { className: "nodes" },
    ...some.slice(0, MOST_LISTED).map(nodeButton),
  );
  if (some.length > MOST_LISTED) {
    const more = element(
      "button",
      { className: "faint" },
      `and ${number(some.length - MOST_LISTED)} more`,
    );
    more.onclick = () => {
      more.remove();
      for (const v of some.slice(MOST_LISTED)) list.append(nodeButton(v));
    };
    list.append(more);
  }
  return [element("h2", {}, title, faint(number(some.length))), list];
}

function dot(colour) {
  const made = element("span", { className: "dot" });
  made.style.background = colour;
  return made;
}

function showOverview() {
  document.title = byId("title").textContent = plan.title;
  const notable = plan.notable.map(({ title, node, value }) => [
    title,
    value,
    faint(" at "),
    nodeButton(node),
  ]);
  const roots = everyNode.filter(isRoot);
  const rootTitle = nodes.role[roots[0]] === "gateway" ? "Gateway" : "Centre";
  byId("overview").append(
    factList([...plan.overview, ...notable]),
    ...nodeList(rootTitle + (roots.length > 1 ? "s" : ""), roots),
    ...nodeList("Without a position", plan.guessed),
  );
  const roles = new Set(nodes.role);
  const key = Object.keys(MARKERS)
    .filter((role) => roles.has(role))
    .map((role) => `${SYMBOLS[role]} ${role === "leaf" ? "leaf, never relays" : role}`);
  if (guessed.size) key.push("◌ no position, drawn near its links");
  byId("key").append(...key.map((text) => element("li", {}, text)));
}

const roleOf = (v) => `${SYMBOLS[nodes.role[v]]} ${nodes.role[v]}`;

/** With null, the overview comes back. */
function showNode(v, colourOf) {
  byId("overview").hidden = v !== null;
  byId("node").hidden = v === null;
  if (v === null) return;
  const path = pathOf(v);
  const steps = path.map((u) => {
    const setting = withUnit(nodes.tx_dbm[u], "dBm") ?? withUnit(nodes.power[u], plan.units.power);
    return element("li", {}, dot(colourOf(u)), nodeButton(u), faint(setting));
  });
  const position = positionOf(v);
  byId("node").replaceChildren(
    element("h2", {}, nameOf(v), element("button", { id: "close", title: "Close (Esc)" }, "×")),
    faint(roleOf(v)),
    factList([...factsOf(v), ...(position ? [["Position", position]] : [])]),
    ...(isRoot(v)
      ? []
      : [
          element("h2", {}, `Path to the ${nodes.role[path.at(-1)]}`),
          element("ol", { id: "path" }, ...steps),
        ]),
    ...nodeList("Children", children[v]),
  );
}

/** `hidden` counts the other nodes at the same spot. */
function fillTooltip(v, hidden) {
  const above = pathOf(v).slice(1).map(nameOf);
  if (above.length > MOST_HOPS_IN_TOOLTIP) above.splice(3, above.length - 5, "…");
  const lines = [element("p", {}, ...above.flatMap((name) => [faint(" → "), name]))];
  if (hidden)
    lines.push(element("p", {}, faint(`${number(hidden)} more here: click again for the next`)));
  byId("tooltip").replaceChildren(
    element("strong", {}, nameOf(v)),
    faint(` ${roleOf(v)}`),
    factList(factsOf(v)),
    ...lines,
  );
}

function moveTooltip(left, top) {
  const tooltip = byId("tooltip");
  const { clientWidth, clientHeight } = tooltip.parentElement;
  const beside = (at, size, room) =>
    `${Math.max(at + 18 + size < room ? at + 18 : at - 18 - size, 0)}px`;
  tooltip.style.left = beside(left, tooltip.offsetWidth, clientWidth);
  tooltip.style.top = beside(top, tooltip.offsetHeight, clientHeight);
}

/** A row for each band with nodes. `onPick` gets the bands that the reader singled out, if any. */
function showLegend({ labels, colours, band }, onPick) {
  const counts = labels.map(() => 0);
  for (const index of band) counts[index] += 1;
  const most = Math.max(...counts);
  const picked = new Set();
  const rows = labels.map((label, index) => {
    const bar = element("span", { className: "bar" });
    bar.style.width = `${(100 * counts[index]) / most}%`;
    const cells = [
      dot(colours[index]),
      element("span", {}, label),
      bar,
      faint(number(counts[index])),
    ];
    const row = element("button", { title: "Show only these nodes" }, ...cells);
    row.setAttribute("aria-pressed", false);
    row.onclick = () => {
      if (!picked.delete(index)) picked.add(index);
      row.setAttribute("aria-pressed", picked.has(index));
      onPick(picked);
    };
    return row;
  });
  byId("legend").replaceChildren(...rows.filter((_, index) => counts[index]));
}
