// A segment's development exhibits: triangles, link ratios, tails and residuals.

const AVERAGES = {
  volume_all: "Volume, all", volume_5: "Volume, latest 5", volume_3: "Volume, latest 3",
  simple_all: "Simple, all", simple_5: "Simple, latest 5", simple_3: "Simple, latest 3",
  ex_high_low: "Ex high and low", geometric: "Geometric", least_squares: "Least squares",
};
const ORIGINS_PREVIEWED = 24;
const RESIDUALS_DRAWN = 1000;

function developmentSection(segment, data, measure) {
  const own = (name) => data[name].filter((r) => r.measure === measure);
  const factors = own("factors").sort((a, b) => a.age_months - b.age_months);
  if (!factors.length) return null;
  const ages = pluck(factors, "age_months"), cell = lookup(data.triangles, "origin", "age_months");
  const loss = (origin, age) => cell(origin, age)[measure];
  const recent = (lines) => (lines.length > 2 * ORIGINS_PREVIEWED ? lines.slice(-ORIGINS_PREVIEWED) : lines);

  const amounts = data.reserves.map(({ origin, label }) => ({
    label, cell: (age) => (!known(loss(origin, age)) ? null : cell(origin, age).estimated ? estimatedCell(money(loss(origin, age))) : money(loss(origin, age))),
  }));
  const residual = lookup(own("residuals"), "origin", "age_months"), step = segment.step_months;
  const ratios = data.reserves.map(({ origin, label }) => ({
    label, cell: (age) => (cell(origin, age + step).estimated ? null : linkCell(loss(origin, age), loss(origin, age + step), residual(origin, age))),
  }));
  const summary = averageLines(own("link_averages"), factors, own("credibility").filter((c) => c.to_age_months === c.age_months + step), own("benchmarks").some((b) => b.is_used && b.age_months < ages.at(-1)));
  summary.push(...originLines(own("origin_factors"), data.reserves), ...benchmarkLines(own("benchmarks")));
  const link = (age) => (age === ages.at(-1) ? "Tail" : `${age}–${age + step}`);
  const given = [...new Set(data.triangles.filter((r) => known(r[measure])).map((r) => r.age_months))];

  return [
    element("h3", `${words(measure)} development`),
    element("h4", `Cumulative ${measure} losses, by age in months`),
    panels(capital(segment.period), given.sort(ascending), String, amounts, recent(amounts)),
    data.triangles.some((r) => r.estimated) && note(ESTIMATED, " These amounts are in no link ratio."),
    element("h4", "Link ratios, averages and the selection"),
    panels(capital(segment.period), ages, link, [...ratios, ...summary], [...recent(ratios), ...summary]),
    note("Red ratios are above their age’s volume-weighted average and blue ones below, deepest at two standard deviations. Ratios struck through are left out of the selection.", own("credibility").length > 0 && " The selection is weighed by credibility, so it may differ from every average."),
    benchmarkNote(own("benchmarks")),
    pair(tailTables(own("tails"), own("average_reserves"), ages.at(-1), measure), residualChart(segment, own("residuals"), measure)),
  ];
}

function linkCell(from, to, { weight, standardised }) {
  if (!known(from) || !known(to)) return null;
  const node = element(weight === 0 ? "td.excluded" : "td", factor(ratio(to, from)));
  if (known(standardised)) {
    const depth = 0.45 * Math.min(Math.abs(standardised) / 2, 1);
    node.style.background = `rgba(${standardised > 0 ? "208, 84, 60" : "58, 126, 190"}, ${depth})`;
    node.title = `${fixed(standardised, 2, true)} standard deviations`;
  }
  return node;
}

function factorLine(label, find, key, style, format = factor) {
  return { label, style, cell: (age) => (known(find(age)[key]) ? format(find(age)[key]) : null) };
}

function selectedLines(label, factors) {
  const selected = lookup(factors, "age_months");
  return [
    factorLine(label, selected, "factor", "chosen"),
    ...(factors.some((f) => f.intercept) ? [factorLine("Plus an amount", selected, "intercept", "", money)] : []),
    factorLine("To ultimate", selected, "cdf"),
  ];
}

// Origins with assumptions of their own. Neighbours that share a pattern share its lines.
function originLines(factors, origins) {
  const patterns = groups(factors, "origin"), runs = [];
  for (const { origin, label } of origins) {
    const own = (patterns.get(origin) ?? []).sort((a, b) => a.age_months - b.age_months);
    const key = String(own.map((f) => [f.factor, f.intercept]));
    if (runs.at(-1)?.key === key) runs.at(-1).last = ` to ${label}`;
    else runs.push({ key, own, label, last: "" });
  }
  return runs.filter(({ key }) => key).flatMap(({ own, label, last }) => selectedLines(`Selected for ${label}${last}`, own));
}

function averageLines(averages, factors, credibility, onBenchmark) {
  const blend = lookup(credibility, "age_months");
  const average = lookup(averages, "age_months"), selected = lookup(factors, "age_months");
  return [
    ...Object.entries(AVERAGES).map(([key, label], i) => factorLine(label, average, key, i ? "" : "first")),
    factorLine(onBenchmark ? "Benchmark, with any peers" : "Peers", blend, "pool_factor"),
    factorLine("Weight on own data", blend, "own_weight", "", (share) => percent(share, 0)),
    ...selectedLines("Selected", factors),
    { label: "Developed", cell: (age) => percent(ratio(1, selected(age).cdf)) },
  ];
}

function benchmarkLines(benchmark) {
  if (!benchmark.length) return [];
  const find = lookup(benchmark, "age_months");
  return [factorLine("Industry benchmark", find, "factor", "first"), factorLine("Benchmark to ultimate", find, "cdf")];
}

function benchmarkNote(benchmark) {
  if (!benchmark.length) return null;
  const use = benchmark.some((b) => b.is_used) ? "The selection relies on it." : "It is shown for comparison, and plays no part in the selection.";
  return note(`The industry benchmark is for ${benchmark[0].line}: a typical US company of 1988 to 2007, from the CAS Loss Reserve Database (Meyers and Shi). ${use}`);
}

function tailTables(tails, reserves, age, measure) {
  const rows = tails.map((t) => row(
    [words(t.method) + (t.selected ? " (selected)" : ""), factor(t.factor), factor(t.std_error), fixed(t.r_squared, 2)],
    t.selected ? "chosen" : "",
  ));
  const spread = reserves.filter((r) => r.average in AVERAGES && known(r.reserve)).sort((a, b) => a.reserve - b.reserve);
  const end = (r) => `${money(r.reserve)} (${AVERAGES[r.average].toLowerCase()})`;
  return [
    element("h4", `Tail candidates, from ${age} months`),
    table(["Method", "Factor", "Standard error", "R²"], rows, "dense"),
    spread.length > 0 && note(
      `With the selected tail, the averages above put ${measure === "paid" ? "unpaid losses" : "IBNR"} by the chain ladder between ${end(spread[0])} and ${end(spread.at(-1))}.`,
    ),
  ];
}

function residualChart(segment, residuals, measure) {
  const step = segment.step_months;
  const all = residuals.filter((r) => known(r.standardised));
  if (!all.length) return note("There are too few link ratios for residuals.");
  const ending = (r) => r.origin + r.age_months + step;
  const points = all.sort((a, b) => ending(a) - ending(b)).slice(-RESIDUALS_DRAWN);
  const views = [
    ["Age", (r) => r.age_months],
    [capital(segment.period), (r) => 1970 + r.origin / 12],
    ["Calendar period", (r) => 1970 + (ending(r) - step) / 12],
  ];
  const plot = { traces: [], y: { title: "Standard deviations" } };
  views.forEach(([title, place], i) => {
    const axis = i ? i + 1 : "", xaxis = `x${axis}`;
    const means = [...groups(points, place)].sort((a, b) => a[0] - b[0]);
    const domain = [i * 0.345, i * 0.345 + 0.31], span = means.at(-1)[0] - means[0][0];
    const ticks = { tickformat: "d", tickangle: 0, showgrid: false, zeroline: false, domain, ...(span < 4 ? { dtick: 1 } : { nticks: 4 }) };
    if (i) plot[`xaxis${axis}`] = { ...ticks, fixedrange: true, ticklabelstandoff: 4, title: { text: title, standoff: 8, font: { size: 11 } } };
    else plot.x = { ...ticks, title };
    plot.traces.push(
      { xaxis, x: points.map(place), y: pluck(points, "standardised"), mode: "markers", hoverinfo: "y", marker: { color: COLOURS[measure], size: points.length > 200 ? 3 : 5, opacity: 0.55 } },
      { xaxis, x: means.map(([x]) => x), y: means.map(([, rows]) => sum(rows, "standardised") / rows.length), mode: "lines", hoverinfo: "skip", line: { color: COLOURS.ink, width: 1.2 } },
    );
  });
  const which = points.length < all.length ? `the latest ${fixed(points.length, 0)} ` : "";
  return chart(`Standardised residuals of ${which}link ratios, and their means`, plot, 220);
}
