"use strict";
// The answer that is always in view: the reserve, and its change by driver.

const bookFigures = slowFigures("book", 350);
const bookDrivers = slowFigures("drivers", 0);
let ranksTheBook = false;
const plainTable = (rows) => element("table", element("tbody", rows));
const inBook = (amount, signed = false) => fixed(amount, shown.status.decimals, signed);
const bookChange = (amount) => element(`td.${!/[1-9]/.test(inBook(amount)) ? "" : amount > 0 ? "adverse" : "favourable"}`, inBook(amount, true));

function drawOwnAnswer() {
  const { triangle, status } = shown;
  if (!triangle) return byId("own-answer").replaceChildren();
  byId("own-answer").replaceChildren(...[
    leadFigure([triangle.reserve_name, triangle.part, triangle.currency].filter(Boolean).join(" · "), money(triangle.reserve), "reserve"),
    bridge("since-published", `Against published version ${status.version}`, "Published", triangle.since_published, triangle.reserve),
    triangle.since_prior && bridge("since-prior", `Against ${status.prior_date}`, "Prior reserve", triangle.since_prior, triangle.reserve),
    !status.prior_date && note("There is no earlier valuation to compare with."),
  ].filter(Boolean));
}

const leadFigure = (name, text, id) => element("dl.figures", element("div.lead", element("dt", name), element("dd", { id }, text)));

const isNewBusiness = ({ driver }) => driver === "new_origin" || driver === "dropped_origin";

/** From an earlier reserve to this one: the drivers of the ultimate, then what was paid. */
function bridge(id, title, start, { reserve, drivers, paid }, now) {
  const moved = drivers.filter((d) => tone(d.amount)), { sense } = shown.triangle;
  return element("section", { id }, element("h3", title), plainTable([
    row([start, money(reserve)]),
    ...moved.map((d) => row([facts.driverNames[d.driver] ?? words(d.driver), isNewBusiness(d) ? change(d.amount) : toned(d.amount, sense)], "driver")),
    tone(paid) ? row([shown.triangle.paid_name, change(-paid)], "driver") : null,
    row(["Change", tone(paid) ? change(now - reserve) : toned(now - reserve, sense)], "total"),
  ]));
}

/** The whole book follows a moment after the open triangle, since peers must be worked out too. */
function drawBook() {
  bookFigures(null, (book, isCurrent) => {
    const holder = byId("book-answer");
    holder.classList.toggle("waiting", !isCurrent);
    if (!book) return holder.replaceChildren(note("Working out the whole book…"));
    const isNew = shown.book !== book;
    shown.book = book;
    holder.replaceChildren(...bookAnswer(book));
    if (isNew) drawClasses();
    if (isNew && !shown.triangle) drawWork();
  });
}

function bookAnswer(book) {
  const open = book.classes.find((c) => c.name === shown.triangle?.reserving_class), { total } = book;
  const figures = (own) => [row(["Now", inBook(own.reserve)]), row(["Published", inBook(own.published)]), row(["Change", bookChange(minus(own.reserve, own.published))], "total")];
  if (!known(total.reserve)) return [element("h3", "Whole book"), note(book.note)];
  const others = book.classes.filter((c) => !c.is_edited && /[1-9]/.test(inBook(minus(c.reserve, c.published))));
  const knockOn = others.reduce((sofar, c) => sofar + c.reserve - c.published, 0);
  return [
    ...(open && book.has_close ? [element("h3", `This class, ${book.basis}`), plainTable(figures(open))] : []),
    book.has_margin.includes(open?.name) ? note("Its booked figure is stated, so an edit moves its margin instead.") : "",
    ...(shown.triangle ? [element("h3", `Whole book${book.has_close ? `, ${book.basis}` : ""}`)] : [leadFigure(book.has_close ? `Reserve, ${book.basis}` : "Reserve", inBook(total.reserve), "reserve")]),
    element("div", { id: "book-figures" }, plainTable(figures(total).slice(shown.triangle ? 0 : 1))),
    others.length > 0 ? note(`${inBook(knockOn, true)} of that is in ${plural(others.length, "class", "classes")} with no new assumptions of their own, as when a peer’s link ratios change.`) : "",
  ];
}

const plural = (count, one, many = `${one}s`) => `${fixed(count, 0)} ${count === 1 ? one : many}`;

/** The page for the whole book. */
function bookPage() {
  const { book, status } = shown, header = element("header", element("h2", "Whole book"));
  if (!book) return [header, note("Working out the whole book…")];
  const moved = book.classes.filter((c) => /[1-9]/.test(inBook(minus(c.reserve, c.published))))
    .sort((a, b) => Math.abs(b.reserve - b.published) - Math.abs(a.reserve - a.published));
  const rows = moved.slice(0, 12).map((c) => row([classLink(c.name), inBook(c.published), inBook(c.reserve), bookChange(c.reserve - c.published), c.is_edited ? "Its assumptions" : "Peers or data"]));
  const falls = (title, drivers) => drivers.some((d) => tone(d.amount)) && [chart(title, waterfall(drivers), 250)];
  const charts = element("div");
  bookDrivers(null, (drivers, isCurrent) => {
    if (!isCurrent) return charts.replaceChildren(note("Working out the drivers…"));
    charts.replaceChildren(pair(
      falls(`Change in ultimate against published version ${status.version}`, drivers.since_published),
      falls(`Change in the ultimates of prior periods since ${status.prior_date}`, drivers.since_prior),
    ));
    busy(() => Promise.resolve().then(drawCharts));
  });
  const rank = button("Rank the assumptions by their effect", () => { ranksTheBook = true; drawWork(); });
  return [
    header,
    known(book.total.reserve) && charts,
    element("h3", "Classes that differ from the published version"),
    moved.length ? table(["Class", "Published", "Now", "Change", "Moved by"], rows, "dense") : note("None."),
    moved.length > rows.length && note(`These are the largest of ${fixed(moved.length, 0)}.`),
    status.unsaved.length > 0 && [element("h3", "Unsaved edits"), editList(status.unsaved), button("Undo them all", () => act("undo-all"))],
    known(book.total.reserve) && (ranksTheBook ? effectsSection(null) : [element("h3", "Largest effects"), note("This works out the whole book again for each assumption, so takes a while in a large one."), rank]),
  ];
}

const editList = (texts) => element("ul.edits", texts.map((text) => element("li", text)));
