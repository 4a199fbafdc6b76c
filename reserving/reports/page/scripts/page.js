// Unpacking the data, the list of segments, and opening them.

const LISTED_AT_FIRST = 25;
const MOST_OPENED = 40;
const book = {};
const list = { key: "at_stake", direction: -1, limit: LISTED_AT_FIRST, matching: [] };
const byId = (id) => document.getElementById(id);

async function unpack(id) {
  const text = atob(byId(id).textContent), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
}

/** What packing.py packed: its header, with the `values` of each table's columns. */
async function unpackTables(id) {
  const buffer = await unpack(id), end = 4 + new DataView(buffer).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(buffer.slice(4, end))), body = buffer.slice(end);
  for (const { height, columns } of Object.values(header.tables)) {
    for (const column of Object.values(columns)) column.values = new window[column.type](body, column.start, height);
  }
  return header;
}

/** A table's rows as records: all, or those of the segment at a position. */
function records({ height, columns }, position) {
  const entries = Object.entries(columns), found = [];
  const value = ({ names, values }, i) => (names ? (names[values[i]] ?? null) : known(values[i]) ? values[i] : null);
  for (let i = 0; i < height; i++) {
    if (position !== undefined && columns.segment.values[i] !== position) continue;
    found.push(Object.fromEntries(entries.map(([name, column]) => [name, value(column, i)])));
  }
  return found;
}

async function openSegments(segments) {
  const pages = [];
  for (const segment of segments) {
    const tables = Object.entries((await unpackTables(`chunk-${segment.chunk}`)).tables);
    const data = Object.fromEntries(tables.map(([name, packed]) => [name, records(packed, segment.position)]));
    pages.push(segmentPages(segment, { history: [], ...data }));
  }
  byId("opened").querySelectorAll(".chart").forEach((node) => Plotly.purge(node));
  byId("opened").replaceChildren(...pages);
}

let work = Promise.resolve();

/** Do one thing at a time, then draw its charts. The body is `aria-busy` until all are done. */
function inTurn(action) {
  document.body.ariaBusy = "true";
  const mine = (work = work.then(action).then(drawCharts).catch((error) => {
    Object.assign(byId("trouble"), { hidden: false, textContent: `Part of this report could not be drawn (${error.message}). It needs a browser from 2023 or later.` });
    console.error(error);
  }).finally(() => {
    if (work === mine) document.body.ariaBusy = "false";
  }));
}

async function followLink() {
  const segment = book.segments[location.hash.match(/^#segment-(\d+)$/)?.[1]];
  if (!segment) return;
  if (!byId(`segment-${segment.position}`)) await openSegments([segment]);
  byId(`segment-${segment.position}`).scrollIntoView();
}

function listColumns() {
  const amounts = [
    ["ultimate", "Ultimate"], ["reserve", facts.reserveName], ["p5", "5th percentile"], ["p95", "95th percentile"],
    ["carried_reserve", "Carried reserve"], ["development", `Change in prior ${facts.period}s`, (value, s) => toned(value, s.sense)],
  ].filter(([key]) => book.segments.some((s) => known(s[key])));
  const link = (s) => element("a", { href: `#segment-${s.position}` }, s.name);
  const status = (s) => (s.reasons
    ? element("span.tag.warning", { title: s.reasons.join(" ") }, "Needs attention")
    : element("span.tag", "In line with expectation"));
  return [
    ["name", "Segment", (s) => element("th.name", { scope: "row" }, link(s), s.company && element("small", ` ${s.company}`))],
    ...(book.segments.some((s) => s.unit) ? [["unit", "Currency", (s) => s.unit]] : []),
    ...amounts.map(([key, name, format = money]) => [key, name, (s) => format(s[key], s)]),
    ["warnings", "Warnings", (s) => String(s.warnings)],
    ["at_stake", "Status", status],
  ];
}

function drawList() {
  const terms = byId("search").value.toLowerCase().split(/\s+/), { key, direction } = list;
  const compare = ["name", "unit"].includes(key) ? new Intl.Collator("en", { numeric: true }).compare : ascending;
  // Amounts in different currencies are ordered by what they are worth in the reporting currency.
  const worth = (s) => (["name", "unit", "warnings", "at_stake"].includes(key) ? s[key] : s[key] * s.rate);
  list.matching = book.segments
    .filter((s) => terms.every((term) => s.text.includes(term)) && (s.reasons || !byId("flagged").checked))
    .sort((a, b) => (a[key] === null) - (b[key] === null) || direction * compare(worth(a), worth(b)));
  const columns = listColumns(), shown = list.matching.slice(0, list.limit), count = list.matching.length;
  const headings = columns.map(([own, name]) => element(
    "th", { scope: "col" }, own === key && { "aria-sort": direction > 0 ? "ascending" : "descending" },
    button(name, () => {
      Object.assign(list, { key: own, direction: own === key ? -direction : own === "name" ? 1 : -1 });
      drawList();
      byId("list").querySelector("[aria-sort] button").focus();
    }),
  ));
  byId("list").replaceChildren(table(headings, shown.map((s) => row(columns.map(([, , cell]) => cell(s))))));
  const all = book.segments.length;
  byId("listed").textContent = !count ? "No segment matches."
    : shown.length < all ? `Showing ${fixed(shown.length, 0)} of ${fixed(count, 0)}${count < all ? " that match" : ""}.` : "";
  byId("more").hidden = shown.length === count;
  Object.assign(byId("open-all"), { disabled: !count || count > MOST_OPENED, title: `For printing, up to ${MOST_OPENED} at once` });
}

function listen() {
  byId("search").addEventListener("input", drawList);
  byId("flagged").addEventListener("change", drawList);
  byId("more").addEventListener("click", () => {
    list.limit *= 4;
    drawList();
  });
  byId("open-all").addEventListener("click", () => inTurn(async () => {
    await openSegments(list.matching);
    history.replaceState(null, "", "#opened");
    byId("opened").scrollIntoView();
  }));
  addEventListener("beforeprint", () => document.querySelectorAll("#defaults, #noted").forEach((node) => (node.open = true)));
  addEventListener("hashchange", () => inTurn(followLink));
}

inTurn(async () => {
  const { facts: given, tables } = await unpackTables("book");
  Object.assign(facts, given);
  for (const [name, packed] of Object.entries(tables)) book[name] = records(packed);
  book.segments.forEach((s, position) => Object.assign(s, { position, text: [s.name, s.company, s.line].join(" ").toLowerCase() }));
  drawList();
  listen();
  document.head.append(element("script", new TextDecoder().decode(await unpack("plotly"))));
  const byYear = () => bars(pluck(book.years, "year"), pluck(book.years, "reserve"));
  if (byId("overview")) waiting.push([byId("overview"), facts.hasPrior ? waterfall(book.drivers, facts.sense) : byYear()]);
  if (book.segments.length === 1) await openSegments(book.segments);
  await followLink();
});
