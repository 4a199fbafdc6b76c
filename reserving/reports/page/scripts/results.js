// A segment's results: reserves, movement, methods, range and cash flows.

const LEVELS = { p5: 0.05, p10: 0.1, p25: 0.25, p50: 0.5, p75: 0.75, p90: 0.9, p95: 0.95, p99: 0.99, p99_5: 0.995 };
const ORIGIN_COLOURS = ["#b23c2a", "#d08c1d", "#1d7580", "#2f66ad", "#7a5aa6", "#17365d", "#8b96a3", "#bcc4ce"];
const ORIGINS_CHARTED = ORIGIN_COLOURS.length;
const of = (key) => (record) => record[key];

function reservesSection(segment, data) {
  const changes = lookup(data.changes, "origin"), before = lookup(data.history, "origin");
  const origins = data.reserves.map((r) => ({ ...r, development: known(before(r.origin).ultimate) ? changes(r.origin).amount : null }));
  const priced = origins.filter((r) => known(r.premium));
  const estimated = origins.some((r) => r.estimated), refit = lookup(data.held_ultimates, "origin");
  const toDate = (value, r) => (r.estimated && known(value) ? estimatedCell(money(value)) : money(value));
  const total = { ...segment, estimated, label: "Total", lossRatio: ratio(sum(priced, "ultimate"), sum(priced, "premium")) };
  const columns = [
    ["Age, months", of("age_months"), (age) => (known(age) ? String(age) : "")],
    ["Premium", of("premium")], ["Paid", of("paid"), toDate], ["Reported", of("reported"), toDate], ["Ultimate", of("ultimate")],
    ["Loss ratio", (r) => r.lossRatio ?? ratio(r.ultimate, r.premium), (share) => percent(share)],
    ["IBNR", of("ibnr")], ["Unpaid", of("unpaid")], ["Carried reserve", of("carried_reserve")],
    ["Change in ultimate", of("development"), (value) => toned(value, segment.sense)],
    ["A refit would add", (r) => (r === total ? sum(data.held_ultimates, "difference") : refit(r.origin).difference), (value) => toned(value, segment.sense)],
  ];
  return [
    element("h3", `Reserves by ${segment.period}`),
    recordTable(capital(segment.period), columns, [...origins, total], (r) => (r === total ? "total" : "")),
    estimated && note(ESTIMATED),
    data.reserves.some((r) => r.earned_share < 1) && note(`Where ${oneOf(segment.period)} is still earning, its premium and ultimate are for the part earned so far, and its change leaves out the exposure earned since the prior valuation.`),
    known(segment.prior_rows) && note(`Schedule P’s Prior row carries a further ${money(segment.prior_rows)}, which is not projected.`),
  ];
}

function movementSection(segment, data) {
  const heading = element("h3", "Movement and emergence");
  if (!data.history.length) return [heading, note("There is no earlier valuation of this segment to compare with.")];
  const [lines, ultimates] = historyExhibits(segment, data);
  return [
    heading,
    pair(chart(`Change in the ultimates of prior ${segment.period}s, by driver`, waterfall(data.drivers, segment.sense)), lines),
    ultimates,
    data.actual_vs_expected.length > 0 && pair(emergenceChart(segment, data), emergenceRanges(data)),
    data.claim_movements.length > 0 && claimsTable(segment, data),
  ];
}

function claimsTable(segment, data) {
  const origin = lookup(data.reserves, "origin");
  const rows = [...groups(data.claim_movements, (r) => `${r.origin} ${r.measure}`).values()].map((own) => {
    const claims = own.sort((a, b) => a.rank - b.rank).map((r) => `${r.claim} (${change(r.amount)})`);
    return row([origin(own[0].origin).label, words(own[0].measure), change(own[0].difference), claims.join(", ")]);
  });
  const headings = [capital(segment.period), "Losses", "Against expected", "Claims that moved most"];
  return [element("h4", "The claims behind large differences from expected"), table(headings, rows, "words")];
}

/** The chart and the table of the latest origins' ultimates at successive valuations. */
function historyExhibits(segment, data) {
  const rows = [...data.history, ...data.reserves.map((r) => ({ ...r, valuation: facts.valuation }))];
  const dates = distinct(rows, "valuation").sort(ascending), at = lookup(rows, "origin", "valuation");
  // An origin that is still earning grows for that reason alone, so its line starts once it has ended.
  const earned = (r) => dates.filter((date) => date >= r.origin + segment.origin_months - 1 && at(r.origin, date).ultimate > 0);
  const origins = data.reserves.filter((r) => earned(r).length > 1).slice(-ORIGINS_CHARTED);
  const traces = origins.map((r, i) => ({
    name: r.label, mode: "lines+markers", hoverinfo: "y+name", x: earned(r).map(monthName),
    y: earned(r).map((date) => at(r.origin, date).ultimate / at(r.origin, earned(r)[0]).ultimate - 1),
    line: { color: ORIGIN_COLOURS[origins.length - 1 - i], width: 1.6 }, marker: { size: 5 },
  }));
  const plot = {
    traces, showlegend: true, legend: { x: 1.01, y: 1, itemwidth: 30 }, margin: { l: 8, r: 8, t: 14, b: 8 },
    x: categories(dates.length / 2 + 2, { categoryarray: dates.map(monthName), tickangle: 0 }), y: shareAxis({ tickformat: ",.2~%" }),
  };
  const shown = latestOrigins(data, 128);
  const name = (date) => monthName(date) + (rows.some((r) => r.valuation === date && r.estimated) ? ", estimated" : "");
  const lines = dates.map((date) => row([name(date), ...shown.map((r) => money(at(r.origin, date).ultimate))], date === facts.valuation ? "chosen" : ""));
  return [
    origins.length > 0 && chart(`Change in each ${segment.period}’s ultimate over successive valuations`, plot),
    [element("h4", "Selected ultimates by valuation"), table(["Valuation", ...pluck(shown, "label")], lines, "dense")],
  ];
}

/** As many of the latest origins as have amounts that fit in this many characters. */
function latestOrigins(data, characters) {
  const widest = Math.max(7, ...data.reserves.map((r) => money(r.ultimate).length));
  return data.reserves.slice(-Math.floor(characters / (widest + 2)));
}

function emergenceChart(segment, data) {
  const at = lookup(data.actual_vs_expected, "origin", "measure");
  const origins = data.reserves.filter((r) => MEASURES.some((m) => known(at(r.origin, m).actual)));
  const traces = MEASURES.filter((m) => data.actual_vs_expected.some((r) => r.measure === m)).map((m) => ({
    type: "bar", name: words(m), marker: { color: COLOURS[m] }, hoverinfo: "x+y+name", x: pluck(origins, "label"),
    y: origins.map((r) => minus(at(r.origin, m).actual, at(r.origin, m).expected)),
  }));
  const plot = { traces, showlegend: true, x: categories(origins.length, { title: capital(segment.period) }), y: amountAxis() };
  return chart("Actual less expected losses since the prior valuation", plot, 240);
}

function emergenceRanges(data) {
  const totals = data.emergence_ranges.map((r) => ({ ...r, label: words(r.measure) }));
  const columns = [
    ["Actual", of("actual")], ["Expected", of("expected")], ["5th", of("p5")], ["95th", of("p95")],
    ["Percentile", of("percentile"), chance],
  ];
  const placed = totals.filter((r) => known(r.p5)), y = pluck(placed, "label");
  if (!placed.length) return [element("h4", "Actual against expected"), recordTable("", columns, totals), note("The prior valuation had no range for these.")];
  const band = (low, high, color, name) => ({
    type: "bar", orientation: "h", name, y, base: pluck(placed, low), x: placed.map((r) => r[high] - r[low]),
    width: 0.5, marker: { color }, hoverinfo: "skip",
  });
  const dots = (key, style) => ({ name: words(key), y, x: pluck(placed, key), mode: "markers", hoverinfo: "x+name", marker: style });
  const traces = [
    band("p5", "p95", "#e1e8f2", "5th to 95th"), band("p25", "p75", "#b4c5dd", "25th to 75th"),
    dots("expected", { symbol: "line-ns-open", size: 16, color: COLOURS.navy, line: { width: 2 } }),
    dots("actual", { symbol: "diamond", size: 11, color: COLOURS.adverse }),
  ];
  const plot = { traces, showlegend: true, barmode: "overlay", x: amountAxis({ showgrid: true, nticks: 6 }), y: { type: "category", autorange: "reversed", showgrid: false } };
  return [chart("Actual against expected, in the range predicted for it", plot, 165), recordTable("", columns, totals)];
}

function methodsSection(segment, data) {
  const base = segment.ultimate - segment.reserve, estimate = lookup(data.estimates, "origin", "method");
  const weight = lookup(data.selections, "origin", "method"), used = new Set(pluck(data.selections, "method"));
  const answered = new Set(pluck(data.estimates.filter((r) => known(r.ultimate)), "method"));
  const methods = data.estimate_totals.filter((m) => used.has(m.method) || (answered.has(m.method) && !m.method.endsWith("to_date")));
  const origins = latestOrigins(data, 92);
  const ends = (total) => [money(total), money(minus(total, base)), percent(minus(ratio(minus(total, base), segment.reserve), 1), 1, true)];
  const cell = (r, method) => element(weight(r.origin, method).weight ? "td.chosen" : "td", money(estimate(r.origin, method).ultimate));
  const line = (m) => row([words(m.method), ...origins.map((r) => cell(r, m.method)), ...ends(m.ultimate)]);
  const selected = row(["Selected", ...origins.map((r) => money(r.ultimate)), ...ends(segment.ultimate).slice(0, 2), ""], "total");
  const inUse = methods.filter((m) => used.has(m.method)), others = methods.filter((m) => !used.has(m.method));
  const headings = ["Method", ...pluck(origins, "label"), "Total", facts.reserveName, "Against selected"];
  return [
    element("h3", "Methods"),
    pair(methodsChart(segment, inUse, base, "the methods in use"), convergenceChart(segment, data)),
    element("h4", `Ultimate losses by method in use${origins.length < data.reserves.length ? `: the latest ${segment.period}s, and the total of all` : ""}`),
    table(headings, [...inUse.map(line), selected], "dense"),
    note("Shaded estimates have weight in the selection. Methods are shown before recoveries and overrides."),
    others.length > 0 && otherMethods(others.length, table(headings, others.map(line), "dense"), () => methodsChart(segment, methods, base, "each method", 320)),
  ];
}

/** The methods with no weight, folded away. A chart has no size until then, so it waits to be opened. */
function otherMethods(count, ultimates, makeChart) {
  const node = folded(`${count} other ${count > 1 ? "methods" : "method"}, with no weight`, ultimates);
  node.addEventListener("toggle", () => inTurn(() => node.append(makeChart())), { once: true });
  return node;
}

function methodsChart(segment, methods, base, which, height) {
  const points = methods.filter((m) => known(m.ultimate) && !m.method.endsWith("to_date")).map((m) => {
    const [, measure = "both", family] = m.method.match(/^(?:(paid|reported)_)?(.*)$/);
    return { measure, family: words(family), reserve: m.ultimate - base };
  });
  if (!points.length) return note(`None of these methods has an estimate for every ${segment.period}.`);
  const traces = [...groups(points, "measure")].map(([measure, own]) => ({
    name: measure === "both" ? "Other" : words(measure), x: pluck(own, "reserve"), y: pluck(own, "family"), mode: "markers", hoverinfo: "x+name",
    marker: { size: 9, opacity: 0.9, color: COLOURS[measure] ?? COLOURS.muted, symbol: { paid: "circle", reported: "diamond" }[measure] ?? "square" },
  }));
  const legend = { orientation: "h", xref: "container", yref: "container", x: 0, y: 1, yanchor: "top" };
  const y = { type: "category", autorange: "reversed", dtick: 1 };
  return chart(`${facts.reserveName} by ${which}`, { traces, showlegend: true, legend, x: amountAxis({ nticks: 5, zeroline: false }), y, ...reserveMarks(segment), margin: { l: 8, r: 24, t: 44, b: 8 } }, height);
}

function convergenceChart(segment, data) {
  const origins = data.reserves.filter((r) => r.ultimate > 0), cells = groups(data.triangles, "origin");
  const every = Math.ceil(origins.length / 20), drawn = origins.filter((_, i) => i % every === 0);
  const traces = MEASURES.flatMap((measure) => drawn.map(({ origin, ultimate, label }, i) => {
    const own = (cells.get(origin) ?? []).filter((r) => known(r[measure])).sort((a, b) => a.age_months - b.age_months);
    return {
      name: words(measure), legendgroup: measure, showlegend: i === 0, mode: "lines+markers", opacity: 0.8,
      x: pluck(own, "age_months"), y: own.map((r) => r[measure] / ultimate), hovertemplate: `${label}, %{x} months: %{y}`,
      line: { color: COLOURS[measure], width: 1 }, marker: { size: own.map((_, n) => (n === own.length - 1 ? 6 : 0)), line: { width: 0 } },
    };
  })).filter((trace) => trace.x.length);
  if (!traces.length) return null;
  const oldest = Math.max(...pluck(origins, "age_months"));
  const x = { title: "Age in months", dtick: oldest <= 36 ? 3 : 12 * Math.ceil(oldest / 144), tick0: 0 };
  return chart(`Losses as a share of the selected ultimate, by ${segment.period}`, { traces, showlegend: true, x, y: shareAxis({ rangemode: "tozero" }) });
}

function rangeSection(segment, data) {
  const models = data.ranges.filter((r) => known(r.mean));
  const chosen = models.find((r) => r.is_chosen && r.horizon === "ultimate");
  const records = models.map((r) => ({ ...r, label: words(r.model) + (r.horizon === "one_year" ? ", one year" : "") }));
  records.sort((a, b) => b.horizon.localeCompare(a.horizon));
  const columns = [
    ["Mean", of("mean")], ["Standard error", of("std_error")],
    ...["p5", "p25", "p50", "p75", "p95", "p99_5"].map((p) => [`${+(100 * LEVELS[p]).toFixed(1)}th`, of(p)]),
    ["Percentile of selected", of("selected_percentile"), chance], ["Percentile of carried", of("carried_percentile"), chance],
  ];
  const style = (r) => (r.is_chosen && r.horizon === "ultimate" ? "chosen" : r === records.find((o) => o.horizon === "one_year") ? "first" : "");
  return [
    element("h3", "Range and cash flows"),
    pair(chosen ? distributionChart(segment, chosen) : note("The chosen model gives no range. The findings say why."), cashChart(segment, data)),
    records.length > 0 && [element("h4", `${facts.reserveName} by each range model, with percentiles`), recordTable("Model", columns, records, style)],
  ];
}

function distributionChart(segment, range) {
  const traces = [{
    x: Object.keys(LEVELS).map((p) => range[p]), y: Object.values(LEVELS), mode: "lines+markers", hoverinfo: "x+y",
    line: { color: COLOURS.paid, width: 2 }, marker: { size: 6 }, cliponaxis: false, fill: "tozeroy", fillcolor: "rgba(47, 102, 173, 0.1)",
  }];
  const plot = { traces, x: amountAxis({ nticks: 6, zeroline: false }), y: shareAxis({ range: [0, 1.03], dtick: 0.25 }), ...reserveMarks(segment), margin: { l: 8, r: 28, t: 22, b: 8 } };
  return chart("The distribution: the chance that a reserve of each size is enough", plot);
}

function cashChart(segment, data) {
  if (!data.cash.length) return note(known(segment.unpaid) ? "Nothing is left to pay." : "There are no cash flows without paid losses.");
  const calendar = facts.valuation % 12 === 11, start = yearOf(facts.valuation);
  const label = (year) => `${calendar ? start + year : year}${year > facts.cashYears ? "+" : ""}`;
  const plot = bars(data.cash.map((r) => label(r.year)), pluck(data.cash, "amount"), calendar ? "Year of payment" : "Year after the valuation date");
  const discounted = facts.discounted ? `Discounted: ${money(segment.present_value)}. ` : "No discount rate is set. ";
  const duration = known(segment.duration_years) && `The duration is ${fixed(segment.duration_years, 1)} years.`;
  return [chart("Expected payments", plot, 245), note(discounted, duration)];
}
