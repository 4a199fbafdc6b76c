"use strict";
// The tail candidates of each measure, on charts and as choices.

const CURVE_COLOURS = { exponential: COLOURS.favourable, inverse_power: COLOURS.adverse, weibull: "#7a5aa6" };

function tailTab(triangle) {
  const measures = Object.keys(triangle.measures);
  const methods = triangle.tail_methods.map((name) => [name, name === "constant" ? "Fixed factors" : words(name)]);
  const chooser = choice("tail_method", methods, triangle.tail_method, (value) => edit(() => [{ kind: "tail_method", value }]));
  chooser.querySelector("[value=constant]").disabled = true;
  return [
    element("div.controls", element("label", "Method for paid and reported ", chooser), element("small", "A method is fitted again each quarter. A factor that you select or type stays fixed.")),
    pair(...measures.map((measure) => [
      element("h3", `${words(measure)} tail, from ${triangle.ages.at(-1)} months`),
      tailChoices(triangle, measure),
      chart("Candidates, with one standard error either side", candidatesPlot(triangle.measures[measure], measure), 190),
      chart("Selected factors less one, and the curves fitted to them", decayPlot(triangle, measure), 240),
    ])),
  ];
}

function tailEdit(triangle, measure, value, age = triangle.ages.at(-1)) {
  const other = triangle.measures[MEASURES.find((name) => name !== measure)]?.selected.at(-1);
  return { kind: "tail", measure, age, value, other_tail: known(other) ? rounded(other, 9) : null };
}

function tailChoices(triangle, measure) {
  const own = triangle.measures[measure], age = triangle.ages.at(-1);
  const fix = (value, from = age) => [tailEdit(triangle, measure, value, from)];
  const statedFrom = triangle.tail_from_age ?? age;
  const offer = (value, style) => ({
    text: factor(value), style, title: "Select this factor",
    pick: value > 0 && !own.is_supplied ? () => edit(() => fix(rounded(value, FACTOR_DECIMALS))) : null,
  });
  const rows = [
    ...own.candidates.map((c) => ({ label: words(c.method), cells: [offer(c.factor, c.selected ? "used" : ""), { text: factor(c.std_error) }, { text: fixed(c.r_squared, 2) }] })),
    { label: "Selected", style: "chosen", cells: [{ text: factor(own.selected.at(-1)), style: own.is_typed.at(-1) ? "typed" : "", title: `${words(measure)} tail`, entry: !own.is_supplied && { from: age } }, null, null] },
    ...(statedFrom === age ? [] : [{ label: `Stated from ${statedFrom} months`, cells: [{ text: factor(own.stated_tail), style: own.stated_tail ? "typed" : "", entry: { from: statedFrom } }, null, null] }]),
    ...[["Prior valuation", own.prior], ["Published", own.published]].filter(([, values]) => values).map(([label, values]) => ({ label, cells: [offer(values.at(-1)), null, null] })),
  ];
  return grid(`${measure}-tail`, `${words(measure)} tail candidates`, ["Method", "Factor", "Standard error", "R²"], rows, ([{ entry, text }]) => edit(() => fix(readNumber(text, "factor"), entry.from)));
}

function candidatesPlot(own, measure) {
  const selected = own.selected.at(-1), prior = own.prior?.at(-1);
  const fitted = own.candidates.filter((c) => known(c.factor)).reverse();
  // One curve that runs away must not squeeze the others into a line. The table has its figure.
  const middle = pluck(fitted, "factor").map((f) => Math.abs(f - 1)).sort(ascending)[Math.floor(fitted.length / 2)] ?? 0;
  const near = [1, selected, prior, ...pluck(fitted, "factor").filter((f) => Math.abs(f - 1) <= 10 * middle + 0.05)].filter(known);
  const low = Math.min(...near), high = Math.max(...near), room = Math.max(0.15 * (high - low), 0.002), isLower = prior < selected;
  const marks = [[selected, " Selected ", COLOURS.navy, isLower ? "left" : "right"], [prior, " Prior ", COLOURS.muted, isLower ? "right" : "left"]]
    .filter(([value]) => known(value)).map((mark) => marker(...mark));
  return {
    traces: [{
      x: pluck(fitted, "factor"), y: fitted.map((c) => words(c.method)), mode: "markers", hoverinfo: "x+y", marker: { color: COLOURS[measure], size: 8 },
      error_x: { array: pluck(fitted, "std_error"), color: COLOURS.pale, thickness: 2, width: 0 },
    }],
    x: { range: [low - room, high + room], tickformat: ".3~f", hoverformat: ".4f", nticks: 5, zeroline: false },
    y: { type: "category" },
    shapes: pluck(marks, "shape"),
    annotations: pluck(marks, "label"),
  };
}

function decayPlot(triangle, measure) {
  const own = triangle.measures[measure], growth = (factors) => factors.map((f) => (f > 1.00001 ? f - 1 : null));
  const curves = Object.entries(own.curves).filter(([, factors]) => factors.some(known)).map(([name, factors]) => ({
    name: words(name), x: triangle.curve_ages, y: growth(factors), mode: "lines", line: { color: CURVE_COLOURS[name], width: 1.5 },
  }));
  const points = { name: "Selected", showlegend: false, x: triangle.ages.slice(0, -1), y: growth(own.selected.slice(0, -1)), mode: "markers", marker: { color: COLOURS[measure], size: 7 } };
  return {
    traces: [...curves, points],
    showlegend: true,
    x: { title: "Age in months" },
    y: { type: "log", dtick: 1, tickformat: ",.3~%", hoverformat: ".2%" },
    shapes: [{ type: "rect", x0: triangle.ages.at(-1), x1: triangle.curve_ages.at(-1), yref: "paper", y0: 0, y1: 1, fillcolor: "#f3f5f8", line: { width: 0 }, layer: "below" }],
  };
}
