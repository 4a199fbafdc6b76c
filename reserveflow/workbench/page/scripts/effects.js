"use strict";
// The assumptions with the largest effect on the reserve, ranked.

const largestEffects = slowFigures("effects", 300);

const shift = (amount) => (tone(amount) ? change(amount) : DASH);

/** For one triangle, or with a null segment for the whole book. */
function effectsSection(segment) {
  const holder = element("div", { id: "effects" });
  largestEffects(segment, (answer, isCurrent) => {
    holder.classList.toggle("waiting", !isCurrent);
    if (!answer) return holder.replaceChildren(note("Trying each assumption in turn…"));
    holder.replaceChildren(
      element("h3", "What the reserve is most sensitive to"),
      effectsTable(answer.sensitivities, ["Assumption", "Tried", "Lowest", "Highest"], (e) => [e.tried, shift(e.low), shift(e.high)]),
      element("h3", "What each stated assumption adds"),
      answer.stated.length
        ? effectsTable(answer.stated, ["Assumption", "Reason", "Effect"], (e) => [e.tried, change(e.low + e.high)])
        : note("Nothing is stated that moves this reserve: it rests on the defaults."),
      note(`${answer.note} Each is tried alone, so the effects do not add up.`),
    );
  });
  return holder;
}

function effectsTable(effects, headings, cells) {
  const widest = Math.max(...effects.map((e) => Math.max(-e.low, e.high))) || 1;
  const bar = (amount) => {
    const node = element(amount > 0 ? "i.adverse" : "i.favourable");
    Object.assign(node.style, { [amount > 0 ? "left" : "right"]: "50%", width: `${(48 * Math.abs(amount)) / widest}%` });
    return node;
  };
  const rows = effects.map((e) => {
    const [tried, ...amounts] = cells(e);
    return row([element("th.text", { scope: "row" }, e.name), element("td.text.note", tried), ...amounts, element("td.bar", bar(e.low), bar(e.high))]);
  });
  return table([headings[0], heading(headings[1], "text"), ...headings.slice(2), ""], rows, "dense");
}
