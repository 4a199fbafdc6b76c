"use strict";
// Talking to the workbench's server, which holds the draft. The page holds only what it shows.

/** `status` is about the sitting, `book` about every class, and `triangle` about the open one. */
const shown = { status: null, classes: [], listed: "", book: null, triangle: null, tab: "paid", methods: new Set() };
const byId = (id) => document.getElementById(id);
let queue = Promise.resolve(), underWay = 0, editsWaiting = 0, toastTimer;

async function ask(name, body = {}) {
  const content = JSON.stringify(body);
  // With keepalive, a request outlives its tab. Browsers allow it for small ones only.
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: content, keepalive: name === "edit" && content.length < 20000 };
  const response = await fetch(`api/${name}`, options).catch(() => {
    throw new Refusal("The workbench has stopped. Your work is kept: start it again with `reserveflow workbench`.");
  });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(answer.error);
  return answer;
}

/** Do some work, with the page marked as busy meanwhile, and show any failure. */
async function busy(work) {
  document.body.ariaBusy = ++underWay > 0;
  try {
    await work();
  } catch (error) {
    toast(error.message, "error");
    if (!(error instanceof Refusal)) console.error(error);
  } finally {
    document.body.ariaBusy = --underWay > 0;
  }
}

/** Changes are made one after another, each on the result of the one before. */
function inTurn(work) {
  const before = queue;
  queue = busy(() => before.then(work));
  return queue;
}

const looking = () => ({ segment: shown.triangle?.segment ?? null, methods: [...shown.methods], listed: shown.listed });

/** Make edits to the open triangle, as one step to undo. `build` gives them when their turn comes. */
function edit(build) {
  const { segment } = shown.triangle;
  editsWaiting++;
  return inTurn(async () => {
    editsWaiting--;
    if (shown.triangle?.segment !== segment) throw new Refusal(`That edit was not made, because ${segment} is no longer open.`);
    try {
      const edits = build(shown.triangle).map((one) => ({ ...one, segment }));
      if (edits.length) show(await ask("edit", { ...looking(), edits }));
    } catch (error) {
      drawWork();
      throw error;
    }
  });
}

/** Undo, redo and the other changes that need no more than their name. */
function act(name, body = {}) {
  typing?.finish(true);
  return inTurn(async () => {
    const answer = await ask(name, { ...looking(), ...body });
    show(answer);
    if (answer.message) toast(answer.message);
  });
}

/**
 * Figures that take longer than an edit. They are asked for once editing pauses, one request at
 * a time, and `draw` gets only an answer that is still true.
 */
function slowFigures(name, pause) {
  let wanted = null, isRunning = false, last = null;
  const keyOf = (segment) => JSON.stringify([shown.status.stamp, segment]);
  const fetchWanted = async () => {
    for (let asked; wanted && asked !== wanted; ) {
      asked = wanted;
      await new Promise((resume) => setTimeout(resume, last ? pause : 0));
      if (asked !== wanted) continue;
      const answer = await ask(name, { segment: asked.segment });
      last = { key: JSON.stringify([answer.stamp, asked.segment]), segment: asked.segment, answer };
      if (wanted && last.key === keyOf(wanted.segment)) wanted.draw(answer, true);
    }
  };
  return (segment, draw) => {
    const isCurrent = last?.key === keyOf(segment);
    draw(last?.segment === segment ? last.answer : null, isCurrent);
    wanted = isCurrent ? null : { segment, draw };
    if (isCurrent || isRunning) return;
    isRunning = true;
    busy(fetchWanted).then(() => (isRunning = false));
  };
}

function toast(text, style = "") {
  Object.assign(byId("toast"), { textContent: text, className: style, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), style ? 9000 : 3000);
}
