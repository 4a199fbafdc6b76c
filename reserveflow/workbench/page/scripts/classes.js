"use strict";
// The classes, in order of their need for attention, each with its reviewed mark.

const CLASSES_AT_A_TIME = 150;
let classesListed = CLASSES_AT_A_TIME, listedAs = "";

const addressOf = (segment) => `#${encodeURIComponent(segment)}`;
const classNamed = (name) => shown.classes.find((c) => c.name === name);
const classLink = (name) => (classNamed(name) ? element("a", { href: addressOf(classNamed(name).triangles[0].segment) }, name) : name);

function foundClasses() {
  const wanted = byId("find").value.trim().toLowerCase();
  return shown.classes.filter((c) => [c.name, c.about].join(" ").toLowerCase().includes(wanted));
}

/** "reviewed", or "changed" if the class's figures have moved since it was marked, or "". */
function reviewState(name, now = shown.book?.classes.find((c) => c.name === name)) {
  const mark = shown.status.reviewed.find((m) => m.name === name);
  if (!mark) return "";
  const isCurrent = now && shown.book.stamp === shown.status.stamp;
  if (isCurrent) mark.hasChanged = now.segment_reserves.some(([segment, reserve]) => {
    const then = mark.reserves.find(([other]) => other === segment)?.[1];
    return !known(then) || Math.abs(reserve - then) > Math.max(0.001 * Math.abs(then), 1e-9);
  });
  return mark.hasChanged ? "changed" : "reviewed";
}

function drawClasses() {
  const { status, book, triangle } = shown, found = foundClasses();
  const live = new Map(book?.classes.map((c) => [c.name, c])), open = found.findIndex((c) => c.name === triangle?.reserving_class);
  const states = new Map(status.reviewed.map(({ name }) => [name, reviewState(name, live.get(name))]));
  const listed = found.slice(0, Math.max(classesListed, open + 20)), done = shown.classes.filter((c) => states.get(c.name) === "reviewed").length;
  const lines = listed.map((c, n) => [c.name, states.get(c.name), status.edited.includes(c.name), n === open, inBook(live.get(c.name)?.reserve ?? c.reserve), c.reasons]);
  byId("progress").textContent = `${fixed(done, 0)} of ${fixed(shown.classes.length, 0)} reviewed. Most in need first.`;
  byId("whole-book").classList.toggle("open", !triangle);
  const own = byId("reviewed");
  if (own) own.checked = states.get(triangle?.reserving_class) === "reviewed";
  if (listedAs === (listedAs = JSON.stringify(lines))) return;
  const items = lines.map(([name, state, isEdited, isOpen, reserve, reasons], n) => {
    const box = element("input", { type: "checkbox", id: `mark-${n}`, "aria-label": `${name} is reviewed`, title: "Reviewed", tabindex: -1 });
    box.checked = state === "reviewed";
    box.addEventListener("change", () => markReviewed(name, box.checked));
    const why = state === "changed" ? element("small.adverse", "Changed since it was reviewed.") : state ? null : element("small", reasons[0] ?? listed[n].about);
    const link = element("a", { href: addressOf(listed[n].triangles[0].segment), title: reasons.join("\n"), tabindex: isOpen ? 0 : -1 },
      element("span", element("b", name), isEdited && element("span.tag.edited", "edited")), element("span", reserve), why);
    return element(`li.${isOpen ? "open" : ""}.${state ?? ""}`, box, link);
  });
  const more = found.length > listed.length && element("li", button(`Show more of the ${fixed(found.length, 0)}`, () => { classesListed = listed.length + CLASSES_AT_A_TIME; drawClasses(); }));
  byId("class-list").replaceChildren(...items, more || "", found.length ? "" : element("li.note", "No class matches."));
}

const markReviewed = (name, reviewed) => act("reviewed", { name, reviewed });

/** Open the class before or after this one in the list. */
function stepThroughClasses(by) {
  inTurn(async () => {
    const found = foundClasses(), next = found[found.findIndex((c) => c.name === shown.triangle?.reserving_class) + by];
    if (next) await load(next.triangles[0].segment);
  });
}
