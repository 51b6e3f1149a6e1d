// What places the drawing in the world: the scale, and a base map if the reader asks for one.

const EARTH_RADIUS = 6378137;
const LONGEST_RULER = 140;
const PROVIDERS = {
  OpenStreetMap: {
    url: "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    deepest: 19,
    credit: "© OpenStreetMap contributors",
    terms: "https://www.openstreetmap.org/copyright",
  },
  OpenTopoMap: {
    url: "https://a.tile.opentopomap.org/{z}/{x}/{y}.png",
    deepest: 17,
    credit: "© OpenStreetMap contributors, SRTM; style © OpenTopoMap (CC BY-SA)",
    terms: "https://opentopomap.org/about",
  },
  "Aerial (Esri)": {
    url: "https://server.arcgisonline.com/ArcGIS/rest/services/World_Imagery/MapServer/tile/{z}/{y}/{x}",
    deepest: 18,
    credit: "© Esri and its imagery providers",
    terms: "https://www.esri.com/en-us/legal/terms/data-attributions",
  },
};
const NO_MAP = "None";
const OWN_SERVER = "Other server…";

function offerBaseMaps(chart) {
  const [choice, address, note, credit] = ["provider", "tile-address", "map-note", "credit"].map(
    byId,
  );
  choice.append(...[NO_MAP, ...Object.keys(PROVIDERS), OWN_SERVER].map((name) => new Option(name)));
  let probe;

  function update() {
    address.hidden = choice.value !== OWN_SERVER;
    const url = address.value.trim();
    const isUsable =
      /^https?:\/\//i.test(url) && [..."xyz"].every((key) => url.includes(`{${key}}`));
    const provider = address.hidden ? PROVIDERS[choice.value] : isUsable && { url, deepest: 19 };
    chart.setTiles(
      provider ? new Bokeh.WMTSTileSource({ url: provider.url, max_zoom: provider.deepest }) : null,
    );
    credit.hidden = !provider?.credit;
    if (provider?.credit)
      Object.assign(credit, { textContent: provider.credit, href: provider.terms });
    note.textContent = address.hidden
      ? "Choosing one tells its server which area you view."
      : "Give an address with {z}, {x} and {y}, then press Enter.";
    if (probe) probe.onerror = null;
    if (!provider) return;
    note.textContent = "";
    // Bokeh does not tell of tiles that fail, so one is tried apart.
    probe = new Image();
    probe.onerror = () =>
      (note.textContent = "No map came. Are you offline? Or try another server.");
    probe.src = middleTile(provider, chart.view);
  }

  choice.onchange = address.onchange = update;
  byId("base-map").hidden = false;
  update();
}

function middleTile({ url, deepest }, { x, y, perPixel }) {
  const world = 2 * Math.PI * EARTH_RADIUS;
  const z = Math.min(Math.max(Math.floor(Math.log2(world / 256 / perPixel)), 0), deepest);
  const index = (share) => Math.floor((share - Math.floor(share)) * 2 ** z);
  const tile = { z, x: index(0.5 + x / world), y: index(0.5 - y / world) };
  return url.replace(/\{([xyz])\}/g, (_, key) => tile[key]);
}

function showScale({ y, perPixel }) {
  const scale = byId("scale");
  if (plan.projection === "rings") {
    scale.textContent = "No positions: each ring is one hop further out";
    return;
  }
  // Mercator's metres are true only at the equator.
  const truePerPixel =
    perPixel / (plan.projection === "mercator" ? Math.cosh(y / EARTH_RADIUS) : 1);
  const most = LONGEST_RULER * truePerPixel;
  const decade = 10 ** Math.floor(Math.log10(most));
  const length = decade * ([5, 2].find((step) => step * decade <= most) ?? 1);
  const unit = plan.units.map;
  scale.textContent =
    unit === "m" && length >= 1000 ? withUnit(length / 1000, "km") : withUnit(length, unit);
  scale.className = "ruler";
  scale.style.width = `${length / truePerPixel}px`;
}
