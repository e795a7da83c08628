// The filters, the table and the details. All text enters the page through textContent.

const byId = id => document.getElementById(id);
const study = JSON.parse(byId("data").textContent);
for (const design of study.designs) {
  for (const key of ["qsnr_db", "dot_snr_db"]) if (design[key] === "inf") design[key] = Infinity;
  design.fidelity = design[study.fidelityKey];
}

const fixed = decimals => value => value === Infinity ? "exact" : value.toFixed(decimals);
const areaText = value => value.toLocaleString("en-US", {maximumFractionDigits: value < 1000 ? 1 : 0});
const PARAMETERS = ["m", "k1", "k2", "d1", "d2", "r", "f", "latency"];
const COLUMNS = [
  {key: "design", title: "design", isText: true},
  {key: "family", title: "family", isText: true},
  ...PARAMETERS.map(key => ({key, title: key})),
  {key: "bits_per_element", title: "bits", show: fixed(2)},
  {key: "qsnr_db", title: "QSNR dB", show: fixed(2)},
  {key: "dot_snr_db", title: "dot SNR dB", show: fixed(2)},
  {key: "area_vs_fp8", title: "area/FP8", show: fixed(3)},
  ...(study.isClocked ? [{key: "energy_vs_fp8", title: "energy/FP8", show: fixed(3)}] : []),
  {key: "memory_vs_fp8", title: "memory/FP8", show: fixed(2)},
  {key: "cost", title: "cost", show: fixed(3)},
  {key: "best", title: "frontier", isText: true, show: best => best ? "yes" : ""},
  {key: "status", title: "status", isText: true},
];

const view = {shown: [], selected: null, sortKey: "cost", rising: true, rows: new Map()};
const plot = new Plot(byId("plot"), study, select);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const definition = (name, value) => element("div", {}, element("dt", {}, name), element("dd", {}, value));

function buildFilters() {
  for (const family of study.families) {
    const count = study.designs.filter(design => design.family === family.name).length;
    if (count === 0) continue;
    const mark = element("span", {className: `mark ${family.shape}`});
    mark.style.background = family.colour;
    const box = element("input", {type: "checkbox", id: `family-${family.name}`, defaultChecked: true});
    byId("families").append(element("label", {}, box, mark, `${family.title} (${count})`));
  }
  for (const key of PARAMETERS) {
    const values = [...new Set(study.designs.map(design => design[key]))].filter(value => value !== null);
    const options = values.sort((a, b) => a - b).map(value => new Option(value));
    const menu = element("select", {id: `filter-${key}`}, new Option("all", ""), ...options);
    byId("parameters").append(element("label", {hidden: values.length < 2}, `${key} `, menu));
  }
  byId("filters").addEventListener("input", refresh);
  byId("filters").addEventListener("submit", event => event.preventDefault());
  byId("clear").addEventListener("click", () => {
    byId("filters").reset();
    refresh();
  });
}

function passesFilters(design) {
  const least = byId("min-fidelity").valueAsNumber;
  return byId(`family-${design.family}`).checked &&
    PARAMETERS.every(key => ["", String(design[key])].includes(byId(`filter-${key}`).value)) &&
    (Number.isNaN(least) || (design.fidelity !== null && design.fidelity >= least)) &&
    design.design.includes(byId("search").value.trim().toLowerCase());
}

// The designs come sorted by rising cost, then falling fidelity.
function markFrontier(designs) {
  let last = null;
  for (const design of designs) {
    design.best = design.cost !== null && (last === null || design.fidelity > last.fidelity ||
      (design.fidelity === last.fidelity && design.cost === last.cost));
    if (design.best) last = design;
  }
}

function refresh() {
  view.shown = study.designs.filter(passesFilters);
  markFrontier(view.shown);
  if (byId("frontier-only").checked) view.shown = view.shown.filter(design => design.best);
  const count = test => view.shown.filter(test).length;
  const tally = status => {
    const designs = count(design => design.status === status);
    return designs ? `, ${designs} ${status}` : "";
  };
  byId("count").textContent = `${view.shown.length} of ${study.designs.length} designs, ` +
    `${count(design => design.best)} on the frontier` + tally("failed") + tally("missed");
  plot.show(view.shown.filter(design => design.cost !== null), byId("log-cost").checked);
  fillTable();
  select(view.shown.includes(view.selected) ? view.selected : view.shown[0]);
}

function buildTableHead() {
  for (const column of COLUMNS) {
    const sort = () => {
      view.rising = view.sortKey !== column.key || !view.rising;
      view.sortKey = column.key;
      fillTable();
    };
    column.head = element("th", {id: `sort-${column.key}`, className: column.isText ? "" : "number", onclick: sort},
                          element("button", {type: "button"}, column.title));
    byId("designs").tHead.rows[0].append(column.head);
  }
}

// A design without the figure comes last in either direction.
function compareDesigns(a, b) {
  const [left, right] = [a[view.sortKey], b[view.sortKey]];
  if (left === null || right === null) return (left === null) - (right === null);
  const order = typeof left === "string" ? left.localeCompare(right, "en", {numeric: true})
                                         : (left > right) - (left < right);
  return view.rising ? order : -order;
}

function tableRow(design) {
  const cells = COLUMNS.map(({key, isText, show = String}) =>
    element("td", {className: isText ? "" : "number"}, design[key] === null ? "" : show(design[key])));
  const row = element("tr", {tabIndex: 0, title: design.error, onclick: () => select(design),
                             onkeydown: event => { if (event.key === "Enter") select(design); }}, ...cells);
  row.classList.toggle("error", design.status !== "ok");
  row.classList.toggle("selected", design === view.selected);
  return row;
}

function fillTable() {
  for (const {key, head} of COLUMNS) {
    head.setAttribute("aria-sort", key !== view.sortKey ? "none" : view.rising ? "ascending" : "descending");
  }
  view.rows = new Map([...view.shown].sort(compareDesigns).map(design => [design, tableRow(design)]));
  const body = element("tbody");
  for (const row of view.rows.values()) body.append(row);
  byId("designs").tBodies[0].replaceWith(body);
}

function figures(design) {
  const decibels = value => value === Infinity ? "exact" : `${value.toFixed(2)} dB`;
  return [
    ["QSNR", design.qsnr_db, decibels],
    ["Lower bound", design.bound_db, decibels],
    ["Dot-product SNR", design.dot_snr_db, decibels],
    ["Cost", design.cost, fixed(3)],
    ["Area", design.area, areaText],
    ["Area / FP8", design.area_vs_fp8, fixed(3)],
    ["Delay", design.delay_ns ?? null, delay => `${delay.toFixed(3)} ns`],
    ["Energy per multiply", design.energy_per_multiply_pj ?? null, energy => `${energy.toPrecision(3)} pJ`],
    ["Energy / FP8", design.energy_vs_fp8 ?? null, fixed(3)],
    ["Memory / FP8", design.memory_vs_fp8, fixed(2)],
    ["Bits per element", design.bits_per_element, fixed(3)],
    ["64-byte lines per tile", design.tile_lines, lines => `${lines}, ${Math.round(100 * design.packing)}% full`],
    ["Co-simulation", design.beats, beats => `${design.mismatches} wrong in ${areaText(beats)} beats`],
    ["Measured by", design.measured_by || null, String],
  ].filter(([, value]) => value !== null).map(([name, value, show]) => definition(name, show(value)));
}

function stageBars(design) {
  const areas = study.stages.map(stage => [stage, design[`area_${stage}`]]).filter(([, area]) => area > 0);
  const largest = Math.max(...areas.map(([, area]) => area));
  return areas.map(([stage, area]) => {
    const bar = element("span", {className: "bar"});
    bar.style.width = `${100 * area / largest}%`;
    return element("div", {className: "stage"}, element("span", {}, stage), bar,
                   element("span", {className: "number"}, areaText(area)),
                   element("span", {className: "number"}, `${Math.round(100 * area / design.area)}%`));
  });
}

function select(design) {
  view.rows.get(view.selected)?.classList.remove("selected");
  view.rows.get(design)?.classList.add("selected");
  view.selected = design;
  plot.select(design);
  byId("details").hidden = !design;
  if (!design) return;
  byId("design-name").textContent = design.design;
  byId("design-error").textContent = design.error;
  byId("design-figures").replaceChildren(...figures(design));
  byId("stages").replaceChildren(...stageBars(design));
  byId("command").textContent = design.command;
}

// Where the clipboard is closed to the page, the command is left selected.
byId("copy").addEventListener("click", () => {
  getSelection().selectAllChildren(byId("command"));
  navigator.clipboard?.writeText(view.selected.command).catch(() => {});
});
byId("title").textContent = `${study.fidelityName} against cost`;
byId("conditions").append(...study.conditions.map(({name, value}) => definition(name, value)));
view.selected = study.designs.find(design => design.label === "mx6");
buildFilters();
buildTableHead();
refresh();
