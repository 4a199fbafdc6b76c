"use strict";
// Ultimates by method and origin, with the weights, loss ratios and overrides that select among them.

const WEIGHT_ROUNDING = 0.0101;
/** A loss ratio typed without a % sign is a fraction up to this, and a percentage above it. */
const LARGEST_FRACTION = 5;
const everyMethod = slowFigures("methods", 400);
/** The weights typed so far in one row, which the next one typed there leaves alone if it can. */
let typedWeights = { row: null, methods: [] };

const methodName = (name) => words(name).replace("Bornhuetter-Ferguson", "BF");
const heading = (text, style = "") => element(`th.${style}`, { scope: "col" }, text);

function ultimatesTab(triangle) {
  const methods = Object.keys(triangle.estimates), picker = element("div.methods");
  everyMethod(triangle.segment, (answer, isCurrent) => {
    picker.classList.toggle("waiting", !isCurrent);
    if (answer) picker.replaceChildren(...answer.methods.map((method) => methodChoice(method, triangle)));
  });
  return [
    element("h3", "Weights, loss ratios and overrides"),
    selectionGrid(triangle, methods),
    note("Type or paste into the blue cells. A weight that you type leaves the rest to the other methods. Typing an ultimate, an IBNR or a loss ratio overrides the methods. Yellow cells are stated for their row, and Delete clears them."),
    element("h3", "Ultimates by method"),
    estimatesGrid(triangle, methods),
    note("Shaded figures have weight. Click a figure to give its method all the weight for that row."),
    element("h3", "Every method’s reserve"),
    note("Tick a method to add it to the tables above."),
    picker,
  ];
}

function methodChoice({ name, reserve }, triangle) {
  const node = tickBox(`method-${name}`, words(name), name in triangle.estimates, (isTicked) => {
    isTicked ? shown.methods.add(name) : shown.methods.delete(name);
    act("view");
  });
  node.firstChild.disabled = name in triangle.estimates && !shown.methods.has(name);
  node.append(element("span", money(reserve)));
  return node;
}

function estimatesGrid(triangle, methods) {
  const { origins, estimates } = triangle;
  const facing = [["Premium", "premium"], ["Paid", "paid"], ["Reported", "reported"]].filter(([, key]) => known(sum(origins, key)));
  const rows = origins.map((origin, o) => ({
    label: origin.label,
    cells: [
      ...facing.map(([, key]) => ({ text: money(origin[key]) })),
      ...methods.map((name, m) => ({
        text: money(estimates[name][o]),
        style: [origin.weights[name] > 0 && !origin.override ? "weighted" : "", m ? "" : "apart"].join("."),
        title: `Give ${words(name)} all the weight for ${origin.label}`,
        pick: known(estimates[name][o]) ? () => edit(() => [{ kind: "weights", origin: origin.label, value: { [name]: 1 } }]) : null,
      })),
    ],
  }));
  const whole = (values) => (values.every(known) ? values.reduce((a, b) => a + b, 0) : null);
  const totals = [...facing.map(([, key]) => ({ text: money(sum(origins, key)) })), ...methods.map((name, m) => ({ text: money(whole(estimates[name])), style: m ? "" : "apart" }))];
  const headings = [triangle.origin_name, ...facing.map(([name]) => name), ...methods.map((name, m) => heading(methodName(name), m ? "" : "apart"))];
  return grid("estimates", "Ultimates by method", headings, [...rows, { label: "Total", style: "total", cells: totals }], () => {});
}

function selectionGrid(triangle, methods) {
  const { origins } = triangle, total = (key) => sum(origins, key), hasPremium = known(total("premium"));
  const override = (key, format) => (origin, o) => ({
    text: format(origin[key]), style: origin.override === key ? "typed" : "", entry: { o, key },
    title: [origin.reason, `${origin.label}: type a figure to override the methods`].filter(Boolean).join("\n"),
  });
  const weight = (name) => (origin, o) => ({
    text: origin.weights[name] > 0 ? percent(origin.weights[name]).replace(".0%", "%") : DASH,
    style: [origin.has_own_weights ? "typed" : "", origin.override ? "unused" : ""].join("."),
    title: `${origin.label}: weight on ${words(name)}`, entry: { o, method: name },
  });
  const expected = (origin, o) => ({
    text: percent(origin.expected_loss_ratio), entry: { o, key: "expected" },
    style: [origin.has_own_loss_ratio ? "typed" : "", origin.uses_loss_ratio ? "" : "unused"].join("."),
    title: `${origin.label}: the loss ratio for the BF, Benktander and expected loss methods${origin.uses_loss_ratio ? "" : ", none of which has weight here"}`,
  });
  const moved = (amount) => ({ text: tone(amount) ? change(amount) : DASH, style: tone(amount, triangle.sense) });
  const against = (name, key) => known(total(key)) && [name, (origin) => moved(origin[key]), moved(total(key))];
  const columns = [
    ...methods.map((name) => [methodName(name), weight(name)]),
    hasPremium && ["Expected loss ratio", expected, null, "apart"],
    ["Selected ultimate", override("ultimate", money), { text: money(total("ultimate")) }, "apart"],
    known(total("ibnr")) && ["IBNR", override("ibnr", money), { text: money(total("ibnr")) }],
    hasPremium && ["Loss ratio", override("loss_ratio", percent), { text: percent(origins.every((o) => known(o.premium)) ? ratio(total("ultimate"), total("premium")) : null) }],
    against("Against published", "since_published"),
    against("Against prior", "since_prior"),
  ].filter(Boolean);
  const styled = (cell, style) => (style ? { ...cell, style: `${cell?.style ?? ""}.${style}` } : cell);
  const rows = [
    ...origins.map((origin, o) => ({ label: origin.label, cells: columns.map(([, cell, , style]) => styled(cell(origin, o), style)) })),
    { label: "Total", style: "total", cells: columns.map(([, , cell, style]) => styled(cell, style)) },
  ];
  const headings = [triangle.origin_name, ...columns.map(([name, , , style]) => heading(name, style))];
  return grid("selection", "Weights, loss ratios and overrides", headings, rows, (entries) => edit((now) => selectionEdits(now, entries)));
}

function selectionEdits(triangle, entries) {
  return [...groups(entries, ({ entry }) => entry.o)].flatMap(([o, own]) => {
    const origin = triangle.origins[o], weights = own.filter(({ entry }) => entry.method), edits = [];
    const add = (kind, value) => edits.push({ kind, origin: origin.label, value });
    if (weights.length) add("weights", newWeights(triangle, origin, weights));
    const overrides = own.filter(({ entry }) => entry.key && entry.key !== "expected"), given = overrides.filter(({ text }) => text.trim());
    if (given.length > 1) throw new Refusal(`${origin.label} can have one override: an ultimate, an IBNR or a loss ratio. Nothing was changed.`);
    for (const { entry, text } of [...own.filter(({ entry }) => entry.key === "expected"), ...(given.length ? given : overrides.slice(0, 1))]) {
      const value = ["expected", "loss_ratio"].includes(entry.key) ? readShares([text], LARGEST_FRACTION)[0] : readNumber(text, "amount");
      add(entry.key === "expected" ? "expected_loss_ratio" : entry.key, value);
    }
    return edits;
  });
}

/** A row's weights once some are typed. The other methods share what is left, in proportion. */
function newWeights(triangle, origin, entries) {
  const shares = readShares(pluck(entries, "text"), 1), rowName = JSON.stringify([triangle.segment, origin.label]);
  if (shares.every((share) => share === null)) return null;
  if (shares.some((share) => share < 0)) throw new Refusal("A weight cannot be below zero. Nothing was changed.");
  const typed = entries.map(({ entry }, i) => [entry.method, shares[i] ?? 0]), names = typed.map(([name]) => name);
  const total = (pairs) => pairs.reduce((sofar, [, weight]) => sofar + weight, 0);
  const others = Object.entries(origin.weights).filter(([name, weight]) => weight > 0 && !names.includes(name));
  const earlier = typedWeights.row === rowName ? typedWeights.methods : [];
  let held = others.filter(([name]) => earlier.includes(name));
  const left = () => 1 - total(typed) - total(held);
  if (left() < -1e-9 || (held.length === others.length && left() > 1e-9)) held = [];
  const free = others.filter((pair) => !held.includes(pair));
  if (left() < -WEIGHT_ROUNDING || (!free.length && left() > WEIGHT_ROUNDING)) {
    const advice = left() > 0 && typed.length === 1 ? "Type the other method’s weight instead, and this one takes the rest." : "Make them add to 100%.";
    throw new Refusal(`The weights of ${origin.label} would add to ${percent(total(typed), 0)}. ${advice}`);
  }
  typedWeights = { row: rowName, methods: [...names, ...held.map(([name]) => name)] };
  const scaled = free.map(([name, weight]) => [name, rounded((weight * Math.max(left(), 0)) / total(free), 6)]);
  return Object.fromEntries([...typed, ...held, ...scaled].filter(([, weight]) => weight > 0).map(([name, weight]) => [name, tidy(weight)]));
}
