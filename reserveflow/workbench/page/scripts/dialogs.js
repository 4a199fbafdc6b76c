"use strict";
// Saving, publishing, and the list of keys.

const KEYS = [
  ["Arrows", "Move in a table. With Shift, mark a range"],
  ["Space", "Leave out a link ratio, or select the figure under the cursor"],
  ["Digits, then Enter or Tab", "Type into a blue cell. Esc cancels"],
  ["Delete", "Clear what was typed"],
  ["Ctrl+C, Ctrl+V", "Copy to a spreadsheet, and paste from one"],
  ["Ctrl+Z, Ctrl+Y", "Undo and redo"],
  ["Ctrl+S", "Save"],
  ["J, K", "Next and previous class"],
  ["P, R, T, U, E", "Paid, reported, tail, ultimates and largest effects"],
  ["M", "Mark the class as reviewed, or take the mark off"],
  ["/", "Find a class"],
];
let reasonSoFar = "";

function openDialog(title, content, ...buttons) {
  const dialog = byId("dialog");
  dialog.replaceChildren(element("h2", title), element("div", content), element("footer", buttons));
  dialog.setAttribute("aria-label", title);
  if (!dialog.open) dialog.showModal();
}

const closeButton = (label) => button(label, () => byId("dialog").close());
const primary = (label, action) => Object.assign(button(label, action), { className: "primary", id: "confirm" });
const showKeys = () => openDialog("Keys", plainTable(KEYS.map(([keys, what]) => row([element("kbd", keys), element("td.text", what)]))), closeButton("Close"));

/** Ask for the reason, show the change to the file, and save. `then` follows a save. */
function startSaving(then, problem) {
  typing?.finish(true);
  return inTurn(async () => {
    show(await ask("view", looking()));
    if (!shown.status.unsaved.length) return then ? then() : (byId("dialog").close(), toast("There is nothing to save."));
    let preview = await ask("preview", { reason: reasonSoFar }), timer;
    const reason = element("textarea", { id: "reason", rows: 2, maxlength: 2000 }), diff = element("div.diff");
    const drawDiff = () => diff.replaceChildren(...preview.lines.map((line) => element({ "+": "div.added", "-": "div.removed" }[line[0]] ?? "div", line)));
    const { stamp } = preview;
    const confirm = primary(then ? "Save and go on" : "Save", () => inTurn(async () => {
      clearTimeout(timer);
      confirm.disabled = true;
      try {
        show(await ask("save", { ...looking(), reason: reason.value, stamp }));
      } catch (error) {
        byId("dialog").close();
        startSaving(then, error.message);
        throw error;
      }
      reasonSoFar = "";
      byId("dialog").close();
      toast(`Saved in ${shown.status.file}.`);
      then?.();
    }));
    reason.value = reasonSoFar;
    confirm.disabled = !reasonSoFar.trim();
    reason.addEventListener("input", () => {
      reasonSoFar = reason.value;
      confirm.disabled = !reasonSoFar.trim();
      clearTimeout(timer);
      timer = setTimeout(() => inTurn(async () => { preview = await ask("preview", { reason: reasonSoFar }); drawDiff(); }), 250);
    });
    reason.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && !event.shiftKey) { event.preventDefault(); confirm.click(); }
    });
    drawDiff();
    openDialog(`Save ${plural(shown.status.unsaved.length, "edit")}`, [
      problem && element("p.alert", problem),
      editList(shown.status.unsaved),
      shown.book?.stamp === stamp && known(shown.book.total.reserve) && element("p", `The book’s reserve becomes ${inBook(shown.book.total.reserve)}, which is ${inBook(minus(shown.book.total.reserve, shown.book.total.published), true)} against the published version.`),
      element("label", element("b", "Reason"), " ", element("small", "It is written beside each change, and shown in the report."), reason),
      element("h4", `The change to ${shown.status.file}`),
      diff,
    ], closeButton("Cancel"), confirm);
    reason.focus();
  });
}

/** Show the figures that will be published, and start the flow on exactly those. */
function startPublishing() {
  startSaving(() => void inTurn(async () => {
    openDialog("Publish", note("Working out the whole book…"), closeButton("Cancel"));
    const book = await ask("book"), { status } = shown, { total } = book;
    if (!byId("dialog").open) return;
    const unreviewed = shown.classes.filter((c) => reviewState(c.name) !== "reviewed").length;
    const confirm = primary("Publish", () => inTurn(async () => {
      byId("dialog").close();
      show(await ask("publish", { ...looking(), stamp: book.stamp }));
      await followPublishing();
    }));
    openDialog(`Publish ${status.date}`, [
      known(total.reserve) ? plainTable([
        row([`Published version ${status.version}`, inBook(total.published)]),
        row(["Change", bookChange(minus(total.reserve, total.published))]),
        row([`Reserve to publish${book.has_close ? `, ${book.basis}` : ""}`, inBook(total.reserve)], "total"),
      ]) : note(book.note),
      element("p", `This runs the whole review, with its checks, ranges and report, on the data of version ${status.version} and on ${status.file} as it is now.`),
      status.notices.map(({ text }) => element("p.alert", text)),
      unreviewed > 0 && note(`${plural(unreviewed, "class is", "classes are")} not marked as reviewed.`),
    ], closeButton("Cancel"), confirm);
    confirm.focus();
  }));
}

async function followPublishing() {
  const bar = element("progress", { max: 1, "aria-label": "Progress" }), step = element("p", { id: "step" }, "Starting…");
  openDialog("Publishing", [bar, step, note("It goes on if you close this tab.")]);
  let progress;
  while ((progress = await ask("progress")).is_running) {
    if (progress.step) Object.assign(bar, { value: progress.share }), (step.textContent = `${words(progress.step)}…`);
    await new Promise((resume) => setTimeout(resume, 250));
  }
  show(await ask("view", looking()));
  const content = progress.error ? element("p.alert", progress.error) : [element("p", progress.message), note("The review pack is in ", element("code", progress.folder))];
  openDialog(progress.error ? "Publishing stopped" : progress.title, content, primary("Close", () => byId("dialog").close()));
  byId("confirm").focus();
}
