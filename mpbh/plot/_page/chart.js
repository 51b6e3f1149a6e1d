// The drawing of the network, and the part of it that is in view.

const ACCENT = "#0969da";
const INK = "#1c2330";
const MARKERS = { gateway: "triangle", centre: "star", leaf: "square" };
const MOST_NAMED = 70;
const LONGEST_NAME = 24;
const LINK_WIDTHS = [0.7, 1.2, 2, 3];
const REACH_IN_PIXELS = 14;
// With more nodes in view, the dots, and then the thinnest links, wait until the view is at rest.
const MOST_DOTS_IN_MOTION = 2500;
const MOST_LINKS_IN_MOTION = 20000;
const MILLISECONDS_TO_REST = 250;

class Chart {
  /** `onView` is called once a frame while the view changes. */
  constructor(box, onView) {
    this.box = box;
    this.onView = onView;
    this.size = [box.clientWidth || 1, box.clientHeight || 1];
    this.whole = boundsOf(everyNode);
    this.span = Math.max(this.whole.width, this.whole.height) || 100;
    this.xRange = new Bokeh.Range1d({
      min_interval: this.span / 1e6,
      max_interval: this.span * 200,
    });
    this.yRange = new Bokeh.Range1d();
    this.showAll();

    const wheel = new Bokeh.WheelZoomTool({ speed: 1 / 350 });
    this.figure = Bokeh.Plotting.figure({
      x_range: this.xRange,
      y_range: this.yRange,
      x_axis_type: null,
      y_axis_type: null,
      tools: [new Bokeh.PanTool(), wheel],
      toolbar_location: null,
      sizing_mode: "stretch_both",
      min_border: 0,
      outline_line_color: null,
      background_fill_color: null,
      border_fill_color: null,
      lod_threshold: null, // Bokeh would thin out the points of a line, and so invent links
    });
    this.figure.toolbar.active_scroll = wheel;
    this.addLayers();
    for (const range of [this.xRange, this.yRange]) range.change.connect(() => this.moved());
    new ResizeObserver(() => this.resized()).observe(box);
  }

  addLayers() {
    const layer = (glyph, columns, look) => {
      const source = new Bokeh.ColumnDataSource({
        data: Object.fromEntries(["x", "y", ...columns].map((key) => [key, []])),
      });
      const fields = ["x", "y", ...columns].map((key) => [key, { field: key }]);
      return this.figure[glyph]({ source, ...Object.fromEntries(fields), ...look });
    };
    const line = (colour, width, more) =>
      layer("line", [], { line_color: colour, line_width: width, ...more });
    const ring = (colour, size, more) =>
      layer("scatter", [], { size, fill_color: null, line_color: colour, ...more });

    const weight = (v) => Math.sqrt(nodes.served[v] / everyNode.length);
    const widthOf = (v) => [0.08, 0.2, 0.45].filter((least) => weight(v) > least).length;
    this.links = LINK_WIDTHS.map((width) => line("#8792a2", width));
    this.links.forEach(({ data_source: source }, index) => {
      source.data = linksAbove(everyNode.filter((v) => widthOf(v) === index));
    });
    this.subtree = line("#12a594", 1.8);
    this.path = line(ACCENT, 4);
    this.dots = layer("scatter", ["marker", "fill_color"], { line_color: null });
    this.roots = layer("scatter", ["marker", "fill_color"], { size: 19, line_color: INK });
    this.roots.glyph.line_width = 1.5;
    ring(INK, 18, { line_dash: "dotted" }).data_source.data = placesOf(plan.guessed);
    this.chosen = ring(ACCENT, 28, { line_width: 3 });
    this.names = layer("text", ["text"], {
      x_offset: 9,
      y_offset: -5,
      text_color: INK,
      text_font: "system-ui, sans-serif",
      text_font_size: "12px",
      background_fill_color: "white",
      background_fill_alpha: 0.65,
    });
    // An overlay is painted without the rest, so pointing stays quick in a large network.
    this.pointedPath = line(INK, 2.5, { level: "overlay" });
    this.pointed = ring(INK, 22, { line_width: 2, level: "overlay" });
  }

  async show() {
    await Bokeh.Plotting.show(this.figure, this.box);
    this.viewChanged();
  }

  /** Draws these nodes, the later on top. Roots are always drawn. */
  colour(shown, colourOf) {
    const marks = (some) => ({
      ...placesOf(some),
      marker: some.map((v) => MARKERS[nodes.role[v]] ?? "circle"),
      fill_color: some.map(colourOf),
    });
    const roots = everyNode.filter(isRoot);
    const others = shown.filter((v) => !isRoot(v));
    this.shown = [...roots, ...others];
    this.dots.data_source.data = marks(others);
    this.roots.data_source.data = marks(roots);
    this.viewChanged();
  }

  select(v) {
    this.selected = v;
    this.chosen.data_source.data = placesOf(v === null ? [] : [v]);
    this.path.data_source.data = placesOf(v === null ? [] : pathOf(v));
    this.subtree.data_source.data = linksAbove(v === null ? [] : descendantsOf(v));
    this.viewChanged();
  }

  point(v) {
    this.pointed.data_source.data = placesOf(v === null ? [] : [v]);
    this.pointedPath.data_source.data = placesOf(v === null ? [] : pathOf(v));
  }

  get view() {
    const { xRange: across, yRange: up } = this;
    const perPixel = (across.end - across.start) / this.size[0];
    return { x: (across.start + across.end) / 2, y: (up.start + up.end) / 2, perPixel };
  }

  set view({ x, y, perPixel }) {
    const [width, height] = this.size.map((pixels) => pixels * perPixel);
    this.xRange.setv({ start: x - width / 2, end: x + width / 2 });
    this.yRange.setv({ start: y - height / 2, end: y + height / 2 });
  }

  showAll() {
    const { x, y, width, height } = this.whole;
    const perPixel = Math.max(width / this.size[0], height / this.size[1]);
    this.view = { x, y, perPixel: 1.16 * (perPixel || this.span / this.size[0]) };
  }

  zoom(factor) {
    const width = this.xRange.end - this.xRange.start;
    const { min_interval: least, max_interval: most } = this.xRange;
    const perPixel = Math.min(Math.max(width / factor, least), most) / this.size[0];
    this.view = { ...this.view, perPixel };
  }

  pan(right, up) {
    const { x, y, perPixel } = this.view;
    this.view = { x: x + right * perPixel, y: y + up * perPixel, perPixel };
  }

  /** Brings the node into view, near enough for the names around it to show. */
  goTo(v) {
    const [x, y] = [nodes.x[v], nodes.y[v]];
    const needed = (u) =>
      2 *
      Math.max(Math.abs(nodes.x[u] - x) / this.size[0], Math.abs(nodes.y[u] - y) / this.size[1]);
    const near = Float64Array.from(everyNode, needed).sort()[MOST_NAMED - 10] || Infinity;
    const { perPixel } = this.view;
    if (near < perPixel || !this.inView(v))
      this.view = { x, y, perPixel: Math.min(near, perPixel) };
  }

  inView(v) {
    const { xRange: across, yRange: up } = this;
    const [x, y] = [nodes.x[v], nodes.y[v]];
    return across.start <= x && x <= across.end && up.start <= y && y <= up.end;
  }

  /** The drawn node nearest to this pixel, and any that it hides. */
  nodesAt(left, top) {
    const { perPixel } = this.view;
    const [x, y] = [this.xRange.start + left * perPixel, this.yRange.end - top * perPixel];
    const pixels = (v) => Math.hypot(nodes.x[v] - x, nodes.y[v] - y) / perPixel;
    const near = this.shown.filter((v) => pixels(v) <= REACH_IN_PIXELS);
    near.sort((a, b) => pixels(a) - pixels(b));
    const apart = (v) => Math.hypot(nodes.x[v] - nodes.x[near[0]], nodes.y[v] - nodes.y[near[0]]);
    return near.filter((v) => apart(v) < 2 * perPixel);
  }

  resized() {
    const { view } = this;
    const wasHidden = this.size.includes(1);
    this.size = [this.box.clientWidth || 1, this.box.clientHeight || 1];
    if (wasHidden) this.showAll();
    else if (this.tiles)
      this.viewChanged(); // Bokeh's tile layer keeps the scale by itself
    else this.view = view;
  }

  /** `source` is a Bokeh tile source, or null. */
  setTiles(source) {
    const others = this.figure.renderers.filter((each) => each !== this.tiles);
    if (this.tiles) this.tiles.visible = false;
    this.tiles = source && new Bokeh.TileRenderer({ tile_source: source, alpha: 0.7 });
    this.figure.renderers = this.tiles ? [this.tiles, ...others] : others;
  }

  moved() {
    clearTimeout(this.restTimer);
    this.restTimer = setTimeout(() => {
      this.restTimer = null;
      this.viewChanged();
    }, MILLISECONDS_TO_REST);
    this.viewChanged();
  }

  viewChanged() {
    this.pending ??= requestAnimationFrame(() => {
      this.pending = null;
      this.fitDetail();
      this.onView();
    });
  }

  /** The fewer nodes are in view, the larger they are, and a few get their names. */
  fitDetail() {
    const seen = (this.shown ?? []).filter((v) => this.inView(v));
    this.dots.visible = !this.restTimer || seen.length <= MOST_DOTS_IN_MOTION;
    this.links[0].visible = !this.restTimer || seen.length <= MOST_LINKS_IN_MOTION;
    const { width, height } = boundsOf(seen);
    const side = Math.max(width, height) / this.view.perPixel;
    const size = Math.min(Math.max((0.32 * side) / Math.sqrt(seen.length), 2), 12);
    const dotSize = seen.length <= MOST_NAMED ? 12 : Math.round(size);
    if (dotSize !== this.dotSize) {
      this.dotSize = dotSize;
      const rim = dotSize >= 8 ? "white" : null; // it parts dots that overlap
      this.dots.glyph.setv({ size: { value: dotSize }, line_color: { value: rim } });
    }
    const named = this.legible(seen.length <= MOST_NAMED ? seen : seen.filter(isRoot));
    if (String(named) === String(this.named)) return;
    this.named = named;
    this.names.data_source.data = { ...placesOf(named), text: named.map(shortName) };
  }

  /** The selected node, and those whose names would not cover an earlier one. */
  legible(candidates) {
    const { perPixel } = this.view;
    const kept = this.selected == null ? [] : [this.selected];
    const covers = (a, b) =>
      Math.abs(nodes.y[a] - nodes.y[b]) < 14 * perPixel &&
      nodes.x[a] <= nodes.x[b] &&
      nodes.x[b] - nodes.x[a] < (7.5 * shortName(a).length + 6) * perPixel;
    for (const v of candidates.slice(0, MOST_NAMED)) {
      if (!kept.some((u) => covers(u, v) || covers(v, u))) kept.push(v);
    }
    return kept;
  }
}

function shortName(v) {
  const letters = [...nodes.name[v].replace(/\s/g, " ")];
  if (letters.length > LONGEST_NAME) {
    letters.splice(LONGEST_NAME / 2, letters.length - LONGEST_NAME + 1, "…");
  }
  return letters.join("");
}

function placesOf(some) {
  return { x: some.map((v) => nodes.x[v]), y: some.map((v) => nodes.y[v]) };
}

/** One line with gaps, which draws many times faster than a line for each link. */
function linksAbove(some) {
  const linked = some.filter((v) => nodes.parent[v] >= 0);
  const along = (axis) => linked.flatMap((v) => [axis[v], axis[nodes.parent[v]], NaN]);
  return { x: along(nodes.x), y: along(nodes.y) };
}

function boundsOf(some) {
  const [[x, width], [y, height]] = [nodes.x, nodes.y].map((axis) => {
    let [low, high] = [Infinity, -Infinity];
    for (const v of some) {
      low = Math.min(low, axis[v]);
      high = Math.max(high, axis[v]);
    }
    return [(low + high) / 2, high - low];
  });
  return { x, y, width, height };
}
