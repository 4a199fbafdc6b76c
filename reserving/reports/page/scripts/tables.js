// Building the page. Text only ever becomes a text node, so a name cannot be read as markup.

const AGES_ACROSS = 12;
const AGES_SHOWN_WHOLE = 48;

/** `element("td.text", {title: "…"}, ...children)`. Children that are null or false are left out. */
function element(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  for (const child of children.flat(3)) {
    if (child === null || child === undefined || child === false) continue;
    if (child.constructor !== Object) node.append(child);
    else for (const [key, value] of Object.entries(child)) node.setAttribute(key, value);
  }
  return node;
}

const note = (...text) => element("p.note", text);
const pair = (...halves) => element("div.pair", halves.filter(Boolean).map((half) => element("div", half)));
const toned = (value, sense = 1) => element(`td.${tone(value, sense)}`, change(value));
/** A cell for an amount that was rolled forward from earlier data, and not observed. */
const estimatedCell = (text) => element("td.estimated", { title: "Estimated" }, text, "*");
const ESTIMATED = "* Estimated: rolled forward from earlier data on expected emergence.";
const folded = (summary, ...content) => element("details.folded", element("summary", summary), content);
const isCell = (value) => value instanceof HTMLTableCellElement;

function button(label, action) {
  const node = element("button", { type: "button" }, label);
  node.addEventListener("click", action);
  return node;
}

/** The first cell heads the row. A cell is text, a node or a whole `td`. */
function row(cells, style = "") {
  const wrap = (cell, i) => (i ? element("td", cell) : element("th", { scope: "row" }, cell));
  return element(`tr.${style}`, cells.map((cell, i) => (isCell(cell) ? cell : wrap(cell, i))));
}

function table(headings, rows, style = "") {
  const head = element("tr", headings.map((h) => (isCell(h) ? h : element("th", { scope: "col" }, h))));
  return element("div.scroll", element(`table.${style}`, element("thead", head), element("tbody", rows)));
}

/** `columns` are [heading, value of a record, format]. One with no values is left out. */
function recordTable(heading, columns, records, styleOf = () => "") {
  const shown = columns.filter(([, value]) => records.some((record) => known(value(record))));
  const cells = (record) => shown.map(([, value, format = money]) => format(value(record), record));
  const rows = records.map((record) => row([record.label, ...cells(record)], styleOf(record)));
  return table([heading, ...shown.map(([name]) => name)], rows, "dense");
}

/**
 * A table with many columns, cut into panels that fit a page. `lines` are {label, cell, style};
 * `cell(column)` is null where there is nothing. A long one starts with one panel of `preview`.
 */
function panels(heading, columns, name, lines, preview = lines) {
  const across = Math.ceil(columns.length / Math.ceil(columns.length / AGES_ACROSS));
  const panel = (start, shown) => {
    const own = columns.slice(start, start + across);
    const spare = Array(across - own.length).fill("");
    const rows = shown.map((line) => [line, own.map(line.cell)]).filter(([, cells]) => cells.some((c) => c !== null));
    const body = rows.map(([line, cells]) => row([line.label, ...cells, ...spare], line.style));
    return table([heading, ...own.map(name), ...spare], body, "dense.grid");
  };
  const all = () => columns.filter((_, i) => i % across === 0).map((_, n) => panel(n * across, lines));
  if (columns.length <= AGES_SHOWN_WHOLE && preview.length === lines.length) return all();
  const holder = element("div", panel(0, preview));
  const whole = button("Show the whole table", () => holder.replaceChildren(...all()));
  holder.append(note("This is part of the table. ", whole));
  return holder;
}
