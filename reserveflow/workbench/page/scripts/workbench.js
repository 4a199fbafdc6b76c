"use strict";
// The frame of the page: what is open, the tabs, the buttons and the keys.

const TABS = { paid: "Paid", reported: "Reported", tail: "Tail", ultimates: "Ultimates", effects: "Largest effects" };
const LOOK_FOR_CHANGES_MS = 3000;

/** Draw an answer from the server. */
function show({ status, classes, listed, triangle }) {
  if (triangle?.segment !== shown.triangle?.segment) {
    typing?.finish(false);
    byId("work").scrollTop = 0;
  }
  Object.assign(shown, { status, listed, triangle }, classes && { classes });
  Object.assign(facts, { decimals: triangle?.decimals ?? status.decimals, driverNames: status.driver_names });
  history.replaceState(null, "", triangle ? addressOf(triangle.segment) : "#");
  drawTop();
  drawOwnAnswer();
  drawWork();
  drawClasses();
  drawBook();
}

async function load(segment) {
  show(await ask("view", { ...looking(), segment }));
  byId("class-list").querySelector(".open")?.scrollIntoView({ block: "nearest" });
}

function drawTop() {
  const { status } = shown, count = status.unsaved.length;
  document.title = `${status.title} · workbench`;
  byId("title").textContent = status.title;
  byId("subtitle").textContent = [`At ${status.date}`, `published version ${status.version}`, status.units].filter(Boolean).join(" · ");
  Object.assign(byId("undo"), { disabled: !status.undo, title: status.undo ?? "" });
  Object.assign(byId("redo"), { disabled: !status.redo, title: status.redo ?? "" });
  Object.assign(byId("save"), { disabled: !count, textContent: count ? `Save ${plural(count, "edit")}` : "Saved" });
  byId("publish").disabled = false;
  byId("notices").replaceChildren(...status.notices.map(({ text, actions }) => element("p", text, actions.map(([label, name]) => button(label, () => act(name))))));
}

function drawWork() {
  const work = byId("work"), top = work.scrollTop;
  keepingPlace(() => {
    work.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
    work.replaceChildren(...element("div", shown.triangle ? trianglePage(shown.triangle) : bookPage()).childNodes);
  });
  work.scrollTop = top;
  busy(drawCharts);
}

const tabsOf = (triangle) => Object.keys(TABS).filter((tab) => !MEASURES.includes(tab) || tab in triangle.measures);

function trianglePage(triangle) {
  const own = classNamed(triangle.reserving_class), tabs = tabsOf(triangle), tab = tabs.includes(shown.tab) ? shown.tab : tabs[0];
  const tabButton = (name) => Object.assign(button(TABS[name], () => openTab(name)), { id: `tab-${name}`, role: "tab", ariaSelected: name === tab });
  const partButton = ({ segment, part }) => Object.assign(button(part, () => inTurn(() => load(segment))), { ariaPressed: segment === triangle.segment });
  const content = { tail: tailTab, ultimates: ultimatesTab, effects: () => [effectsSection(triangle.segment)] }[tab] ?? factorsTab;
  return [
    element("header", element("h2", own.name, element("small", own.about)), tickBox("reviewed", "Reviewed", reviewState(own.name) === "reviewed", (isTicked) => markReviewed(own.name, isTicked))),
    own.reasons.length > 0 && element("p.why", own.reasons.slice(0, 3).join(" ")),
    own.triangles.length > 1 && element("div.triangles", own.triangles.map(partButton)),
    element("div", { role: "tablist" }, tabs.map(tabButton)),
    element("section", { role: "tabpanel", "aria-labelledby": `tab-${tab}` }, content(triangle, tab)),
    triangle.warnings.length > 0 && [element("h3", "Warnings on these selections"), element("ul.findings-list", triangle.warnings.map((text) => element("li", text)))],
  ];
}

function openTab(name, focusGrid = false) {
  if (!shown.triangle || !tabsOf(shown.triangle).includes(name)) return;
  typing?.finish(true);
  shown.tab = name;
  drawWork();
  if (focusGrid) [...grids.values()][0]?.focus();
}

function onKey(event) {
  const key = event.key.toLowerCase(), isWriting = event.target.matches("textarea, select, input:not([type=checkbox])");
  const withControl = event.ctrlKey || event.metaKey, name = shown.triangle?.reserving_class;
  const tab = Object.keys(TABS).find((one) => one[0] === key);
  const action = withControl
    ? { s: () => startSaving(), ...((!isWriting || event.target.matches("select")) && { z: () => act(event.shiftKey ? "redo" : "undo"), y: () => act("redo") }) }[key]
    : !isWriting && !event.altKey && {
      j: () => stepThroughClasses(1), k: () => stepThroughClasses(-1), "/": () => byId("find").select(), "?": showKeys,
      m: () => name && markReviewed(name, reviewState(name) !== "reviewed"), ...(tab && { [key]: () => openTab(tab, true) }),
    }[key];
  if (!action || byId("dialog").open || !shown.status) return;
  event.preventDefault();
  action();
}

/** Notice an edit to the file, a new version, or work done in another tab. */
async function lookForChanges() {
  if (document.hidden || underWay || byId("dialog").open) return;
  const status = await ask("status").catch(() => null);
  const essence = (one) => JSON.stringify([one.stamp, one.notices, pluck(one.reviewed, "name")]);
  if (status && !underWay && essence(status) !== essence(shown.status)) act("view");
}

const segmentInAddress = () => decodeURIComponent(location.hash.slice(1)) || null;

byId("undo").addEventListener("click", () => act("undo"));
byId("redo").addEventListener("click", () => act("redo"));
byId("save").addEventListener("click", () => startSaving());
byId("publish").addEventListener("click", startPublishing);
byId("help").addEventListener("click", showKeys);
byId("find").addEventListener("input", drawClasses);
byId("find").addEventListener("keydown", (event) => {
  const first = event.key === "Enter" && foundClasses()[0];
  if (first) inTurn(() => load(first.triangles[0].segment));
  if (first || event.key === "Escape") byId("find").blur();
});
document.addEventListener("keydown", onKey);
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (!link || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  inTurn(() => load(decodeURIComponent(link.hash.slice(1)) || null));
});
window.addEventListener("hashchange", () => { const segment = segmentInAddress(); inTurn(() => load(segment)); });
window.addEventListener("beforeunload", (event) => editsWaiting && event.preventDefault());
window.addEventListener("pagehide", () => typing?.finish(true));

inTurn(async () => {
  const { classes } = await ask("view"), wanted = segmentInAddress();
  const isKnown = classes.some((c) => c.triangles.some(({ segment }) => segment === wanted));
  await load(isKnown ? wanted : classes[0].triangles[0].segment);
  setInterval(lookForChanges, LOOK_FOR_CHANGES_MS);
  if (shown.status.is_publishing) await followPublishing();
});
