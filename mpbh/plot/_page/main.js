// Joins the reader's pointer and keys to the drawing and the panel.

const ZOOM_STEP = 2;
const PAN_STEP = 80;
const LEAST_DRAG = 5;

const chart = new Chart(byId("chart"), () => showScale(chart.view));
let colouring = plan.colourings[0];
let selected = null;
let pointed = null;

const colourOf = (v) => colouring.colours[colouring.band[v]];

function recolour(picked = new Set()) {
  const { band, colours } = colouring;
  const shown = everyNode.filter((v) => !picked.size || picked.has(band[v]));
  const red = colours.map((colour) => parseInt(colour.slice(1, 3), 16));
  // Dark nodes are the ones to notice, so they go on top.
  chart.colour(
    shown.sort((a, b) => red[band[b]] - red[band[a]]),
    colourOf,
  );
}

function useColouring(index) {
  colouring = plan.colourings[index];
  showLegend(colouring, recolour);
  recolour();
  showNode(selected, colourOf);
}

function select(v) {
  selected = v;
  point(null);
  chart.select(v);
  showNode(v, colourOf);
  byId("sections").scrollTop = 0;
}

function point(v) {
  if (v !== pointed) chart.point((pointed = v));
  byId("tooltip").hidden = true;
  chart.box.classList.remove("pointing");
}

function pixelOf(event) {
  const { left, top } = chart.box.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

function listenToChart() {
  const on = (type, act) => chart.box.addEventListener(type, act, { capture: true, passive: true });
  let pressedAt = null;
  on(
    "pointerdown",
    (event) => (pressedAt = event.isPrimary && !event.button ? pixelOf(event) : null),
  );
  on("pointerup", (event) => {
    const [left, top] = pixelOf(event);
    const isClick = pressedAt && Math.hypot(left - pressedAt[0], top - pressedAt[1]) < LEAST_DRAG;
    pressedAt = null;
    if (!isClick) return;
    const here = chart.nodesAt(left, top);
    select(here[(here.indexOf(selected) + 1) % here.length] ?? null);
  });
  on("pointermove", (event) => {
    const here = event.buttons ? [] : chart.nodesAt(...pixelOf(event));
    point(here[0] ?? null);
    if (!here.length) return;
    fillTooltip(here[0], here.length - 1);
    byId("tooltip").hidden = false;
    moveTooltip(...pixelOf(event));
    chart.box.classList.add("pointing");
  });
  on("wheel", () => point(null));
  chart.box.onpointerleave = () => point(null);
  byId("zoom-in").onclick = () => chart.zoom(ZOOM_STEP);
  byId("zoom-out").onclick = () => chart.zoom(1 / ZOOM_STEP);
  byId("zoom-all").onclick = () => chart.showAll();
}

function listenToPanel() {
  const nodeOf = (event) => {
    const button = event.target.closest("[data-node]");
    return button && Number(button.dataset.node);
  };
  const sections = byId("sections");
  sections.onpointerover = (event) => point(nodeOf(event));
  sections.onpointerleave = () => point(null);
  sections.onclick = (event) => {
    const v = nodeOf(event);
    if (v !== null && !chart.inView(v)) chart.goTo(v);
    if (v !== null || event.target.id === "close") select(v);
  };
  const choice = byId("colouring");
  choice.append(...plan.colourings.map(({ title }) => new Option(title)));
  choice.onchange = () => useColouring(choice.selectedIndex);
}

function listenToKeys() {
  const anywhere = {
    "/": () => byId("search").select(),
    "+": () => chart.zoom(ZOOM_STEP),
    "=": () => chart.zoom(ZOOM_STEP),
    "-": () => chart.zoom(1 / ZOOM_STEP),
    0: () => chart.showAll(),
  };
  const inChart = {
    ArrowLeft: () => chart.pan(-PAN_STEP, 0),
    ArrowRight: () => chart.pan(PAN_STEP, 0),
    ArrowUp: () => chart.pan(0, PAN_STEP),
    ArrowDown: () => chart.pan(0, -PAN_STEP),
  };
  document.onkeydown = (event) => {
    const { key, target } = event;
    if (key === "Escape") select(null);
    if (target.matches("input, select") || event.ctrlKey || event.metaKey || event.altKey) return;
    const act = anywhere[key] ?? (target.closest("aside") ? null : inChart[key]);
    if (!act) return;
    event.preventDefault();
    act();
  };
}

showOverview();
useColouring(0);
offerSearch((v) => {
  chart.goTo(v);
  select(v);
});
if (plan.projection === "mercator") offerBaseMaps(chart);
listenToChart();
listenToPanel();
listenToKeys();
chart.show();
