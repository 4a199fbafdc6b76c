"use strict";
// A table that is worked like a spreadsheet: arrows, typing, Delete, copy and paste.

/** For each grid by name, its active cell and the other corner of the marked range. */
const cursors = new Map();
const grids = new Map();
/** The cell that is being typed in, as {input, finish, isTouched}. */
let typing = null;

/**
 * `rows` are {label, style, cells}. A cell is null, or {text, style, title, background} with
 * `pick`, which a click or the space bar calls, or `entry`, which says that it takes typing.
 * `enter` is given all that one keystroke or paste typed, as [{entry, text}]. Blank text clears.
 */
function grid(name, label, headings, rows, enter) {
  const nodes = rows.map((line) => line.cells.map(gridCell));
  const node = table(headings, rows.map((line, r) => row([line.label, ...nodes[r]], line.style)), "sheet");
  const sheet = node.firstChild, width = rows[0].cells.length;
  sheet.setAttribute("role", "grid");
  sheet.setAttribute("aria-label", label);
  node.dataset.grid = name;
  const within = ([r, c]) => [Math.max(0, Math.min(r, rows.length - 1)), Math.max(0, Math.min(c, width - 1))];
  const firstEntry = rows.findIndex((line) => line.cells.some((cell) => cell?.entry));
  const cursor = cursors.get(name) ?? { at: [firstEntry, rows[firstEntry]?.cells.findIndex((cell) => cell?.entry) ?? 0] };
  cursors.set(name, cursor);
  cursor.at = within(cursor.at);
  cursor.corner = within(cursor.corner ?? cursor.at);
  const cellAt = ([r, c]) => rows[r]?.cells[c], nodeAt = ([r, c]) => nodes[r][c];
  const span = (a, b) => Array.from({ length: Math.abs(a - b) + 1 }, (_, i) => Math.min(a, b) + i);
  const range = () => span(cursor.at[0], cursor.corner[0]).map((r) => span(cursor.at[1], cursor.corner[1]).map((c) => [r, c]));

  function mark() {
    sheet.querySelectorAll(".marked, [tabindex='0']").forEach((cell) => { cell.classList.remove("marked"); cell.tabIndex = -1; });
    const places = range().flat();
    if (places.length > 1) places.forEach((place) => nodeAt(place).classList.add("marked"));
    nodeAt(cursor.at).tabIndex = 0;
  }

  function moveTo(place, extend = false) {
    cursor.at = within(place);
    if (!extend) cursor.corner = cursor.at;
    mark();
    nodeAt(cursor.at).focus();
  }

  function startTyping(text, selection = [text.length, text.length], isTouched = true) {
    const cell = cellAt(cursor.at), input = element("input", { "aria-label": cell.title ?? label, autocomplete: "off" });
    const finish = (keep) => {
      if (typing?.input !== input) return;
      const hasTyped = typing.isTouched;
      typing = null;
      input.remove();
      if (keep && hasTyped) enter([{ entry: cell.entry, text: input.value }]);
    };
    typing = { input, finish, isTouched };
    input.value = text;
    input.addEventListener("input", () => (typing.isTouched = true));
    input.addEventListener("blur", () => finish(true));
    nodeAt(cursor.at).append(input);
    input.focus();
    input.setSelectionRange(...selection);
  }

  function onKey(event) {
    const [r, c] = cursor.at, cell = cellAt(cursor.at), back = event.shiftKey ? -1 : 1;
    const arrow = { ArrowUp: [r - 1, c], ArrowDown: [r + 1, c], ArrowLeft: [r, c - 1], ArrowRight: [r, c + 1], Home: [r, 0], End: [r, width] }[event.key];
    if (typing) {
      const below = cellAt([r + back, c])?.entry ? [r + back, c] : [r, c];
      const next = { Enter: below, Escape: [r, c], Tab: [r, c + back], ArrowUp: arrow, ArrowDown: arrow }[event.key];
      if (!next) return;
      typing.finish(event.key !== "Escape");
      moveTo(next);
    } else if (event.altKey || event.ctrlKey || event.metaKey) return;
    else if (arrow) moveTo(arrow, event.shiftKey);
    else if (["Delete", "Backspace"].includes(event.key)) fill(range().flat().filter((place) => cellAt(place)?.entry).map((place) => [place, ""]));
    else if (cell?.pick && [" ", "Enter"].includes(event.key)) cell.pick();
    else if (cell?.entry && ["Enter", "F2"].includes(event.key)) startTyping(cell.text, [0, cell.text.length], false);
    else if (cell?.entry && /^[-\d.,(+]$/.test(event.key)) startTyping(event.key);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  /** Type into several cells as one edit. If any text would miss, none is typed. */
  function fill(texts) {
    if (texts.some(([place, text]) => text.trim() && !cellAt(place)?.entry)) {
      return toast("That does not fit the blue cells from here on, so nothing was pasted.", "error");
    }
    const entries = texts.filter(([place]) => cellAt(place)?.entry).map(([place, text]) => ({ entry: cellAt(place).entry, text }));
    if (entries.length) enter(entries);
  }

  function paste(text) {
    let block = text.replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t"));
    const [r, c] = range()[0][0];
    if (block.flat().length === 1) return fill(range().flat().map((place) => [place, block[0][0]]));
    // A column of factors goes along their row.
    if (block.every((line) => line.length === 1) && rows[r].style === "chosen") block = [block.flat()];
    fill(block.flatMap((line, i) => line.map((cell, j) => [[r + i, c + j], cell])));
  }

  const placeOf = (event) => {
    const cell = event.target.closest("td");
    return cell && event.target !== typing?.input ? [cell.parentNode.sectionRowIndex, cell.cellIndex - 1] : null;
  };
  const on = (type, act) => sheet.addEventListener(type, (event) => placeOf(event) && act(placeOf(event), event));
  on("mousedown", (place, event) => moveTo(place, event.shiftKey));
  on("click", (place, event) => event.shiftKey || cellAt(place)?.pick?.());
  on("dblclick", (place) => cellAt(place)?.entry && startTyping(cellAt(place).text, [0, 99], false));
  sheet.addEventListener("keydown", (event) => event.target.closest("td") && onKey(event));
  const copy = () => range().map((line) => line.map((place) => (cellAt(place)?.text ?? "").replace("−", "-")).join("\t")).join("\n");
  grids.set(name, { node, paste, copy, startTyping, focus: () => nodeAt(cursor.at).focus({ preventScroll: true }) });
  mark();
  return node;
}

function gridCell(cell) {
  const styles = [cell?.style, cell?.pick && "pick", cell?.entry && "entry"].filter(Boolean);
  const node = element(["td", ...styles].join("."), { tabindex: -1 }, cell?.text);
  if (cell?.title) node.title = cell.title;
  if (cell?.background) node.style.background = cell.background;
  return node;
}

const focusedGrid = () => grids.get(document.activeElement?.closest("[data-grid]")?.dataset.grid);

/** Draw part of the page again, leaving the focus, the scrolling and any typing as they were. */
function keepingPlace(draw) {
  const name = document.activeElement?.closest("[data-grid]")?.dataset.grid, id = document.activeElement?.id;
  const typed = typing && [typing.input.value, [typing.input.selectionStart, typing.input.selectionEnd], typing.isTouched];
  const scrolled = [...grids].map(([key, { node }]) => [key, node.scrollLeft]);
  typing = null;
  grids.clear();
  draw();
  for (const [key, left] of scrolled) if (grids.has(key)) grids.get(key).node.scrollLeft = left;
  if (typed) grids.get(name)?.startTyping(...typed);
  else if (name) grids.get(name)?.focus();
  else if (id) document.getElementById(id)?.focus({ preventScroll: true });
}

document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain"), target = focusedGrid();
  if (!target || !text || (typing && !/[\t\n]./s.test(text))) return;
  event.preventDefault();
  typing?.finish(false);
  target.focus();
  target.paste(text);
});

document.addEventListener("copy", (event) => {
  if (typing || !focusedGrid()) return;
  event.preventDefault();
  event.clipboardData.setData("text/plain", focusedGrid().copy());
});
