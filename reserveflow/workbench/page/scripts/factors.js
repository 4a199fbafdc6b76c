"use strict";
// Link ratios as a heat map, their averages, and the selected factors.

const AVERAGE_NAMES = {
  volume_all: "Volume, all", volume_5: "Volume, latest 5", volume_3: "Volume, latest 3",
  simple_all: "Simple, all", simple_5: "Simple, latest 5", simple_3: "Simple, latest 3",
  ex_high_low: "Ex high and low", median: "Median", geometric: "Geometric", least_squares: "Least squares",
};
const RULE_NAMES = {
  volume: "Volume-weighted", simple: "Simple", median: "Median", geometric: "Geometric",
  least_squares: "Least squares", linear: "Linear", common_linear: "One line for all links",
};
const RECENT_ORIGINS = 24;
/** A picked average is written to the file with this many decimals. */
const FACTOR_DECIMALS = 6;
let showsAllOrigins = false;

function factorsTab(triangle, measure) {
  const own = triangle.measures[measure], { ages } = triangle, last = ages.length - 1;
  const links = ages.map((age, i) => (i === last ? "Tail" : `${age}–${ages[i + 1]}`));
  const fix = (i, value) => (i === last ? tailEdit(triangle, measure, value) : { kind: "factor", measure, age: ages[i], value });
  const line = (label, values, style, format = factor) => ({ label, style, cells: ages.map((_, i) => (known(values[i]) ? { text: format(values[i]) } : null)) });

  /** A row whose figures can each, or all at once, become the selection. */
  function offered(label, values, style) {
    if (own.is_supplied) return line(label, values, style);
    const take = (i) => fix(i, rounded(values[i], FACTOR_DECIMALS)), usable = ages.map((_, i) => i).filter((i) => values[i] > 0);
    const all = button(label, () => edit(() => usable.map(take)));
    Object.assign(all, { className: "link", title: "Select this whole row", id: `row-${label}` });
    const cells = ages.map((_, i) => (known(values[i]) ? {
      text: factor(values[i]),
      style: own.is_typed[i] && Math.abs(values[i] - own.selected[i]) < 0.6 * 10 ** -FACTOR_DECIMALS ? "used" : "",
      title: `Select this factor for ${links[i]}`,
      pick: () => edit(() => [take(i)]),
    } : null));
    return { label: all, style, cells };
  }

  const ratios = triangle.origins.map((origin, o) => ({ label: origin.label, cells: ages.map((_, i) => ratioCell(triangle, measure, o, i)) }))
    .filter(({ cells }) => cells.some(Boolean));
  const isCut = ratios.length > RECENT_ORIGINS && !showsAllOrigins;
  const selected = ages.map((_, i) => ({
    text: factor(own.selected[i]),
    style: own.is_typed[i] ? "typed" : "",
    title: own.is_typed[i] ? `${links[i]}: fixed at this figure. Delete puts the calculated one back.` : `${links[i]}: type a factor`,
    entry: own.is_supplied ? null : { i },
  }));
  const rows = [
    ...(isCut ? ratios.slice(-RECENT_ORIGINS) : ratios),
    ...Object.entries(own.averages).map(([name, values], n) => offered(AVERAGE_NAMES[name] ?? words(name), values, n ? "" : "first")),
    ...(own.peers.some(known) ? [offered("Peers", own.peers, "")] : []),
    ...(own.benchmark.some(known) ? [offered("Industry", own.benchmark, "")] : []),
    { label: "Selected", style: "chosen", cells: selected },
    ...(own.prior ? [offered("Prior valuation", own.prior, "")] : []),
    ...(own.published ? [offered("Published", own.published, "")] : []),
    line("To ultimate", own.to_ultimate, "aside"),
    line("Developed", own.to_ultimate.map((cdf) => ratio(1, cdf)), "aside", percent),
  ];
  const enter = (entries) => edit(() => entries.map(({ entry, text }) => fix(entry.i, readNumber(text, "factor"))));
  return [
    averagingControls(triangle.averaging),
    own.is_supplied && element("p.alert", `The assumptions supply this whole ${measure} pattern, so link ratios play no part. Change development.pattern in the file.`),
    triangle.own_assumptions.length > 0 && note(`${triangle.own_assumptions.join(", ")}: the file gives these their own assumptions under [origins], which overrule what is chosen here.`),
    isCut && note(`These are the latest ${RECENT_ORIGINS} of ${ratios.length} rows. `, button("Show all", () => { showsAllOrigins = true; drawWork(); })),
    grid(measure, `${words(measure)} link ratios and factors`, [triangle.origin_name, ...links], rows, enter),
    note("Click a link ratio to leave it out, or an average to select it. Type or paste into the Selected row; yellow factors are fixed, and Delete frees them. Red ratios are above their column’s average and blue ones below.",
      triangle.averaging.credibility && " With credibility, a calculated factor may differ from every average."),
  ];
}

function ratioCell(triangle, measure, o, i) {
  const own = triangle.measures[measure], [from, to] = own.losses[o].slice(i, i + 2);
  if (!known(from) || !known(to)) return null;
  const isExcluded = own.is_excluded[o][i], isUsed = own.is_used[o][i], deviation = own.deviations[o][i];
  const depth = 0.5 * Math.min(Math.abs(deviation) / 2, 1);
  const state = isExcluded ? "Left out: click to put it back." : isUsed ? "Click to leave it out." : "Outside the average that is chosen above.";
  const toggle = (now) => [{ kind: "exclude", measure, origin: now.origins[o].label, age: now.ages[i], value: !now.measures[measure].is_excluded[o][i] }];
  return {
    text: factor(from === 0 ? null : to / from),
    style: isExcluded ? "excluded" : isUsed ? "" : "unused",
    background: !isExcluded && known(deviation) ? `rgba(${deviation > 0 ? "208, 84, 60" : "58, 126, 190"}, ${depth})` : null,
    title: `${money(from)} to ${money(to)}. ${state}`,
    pick: own.is_supplied ? null : () => edit(toggle),
  };
}

function averagingControls(averaging) {
  const set = (kind) => (value) => edit(() => [{ kind, value }]);
  const counts = [...new Set([2, 3, 4, 5, 7, 8, 10, 12, 24, averaging.periods].filter(known))].sort(ascending);
  const periods = [["", "all periods"], ...counts.map((n) => [n, `latest ${n}`])];
  return element(
    "div.controls",
    element("label", "Average for paid and reported ", choice("average", Object.entries(RULE_NAMES), averaging.average, set("average")), " ",
      choice("periods", periods, averaging.periods ?? "", (value) => set("periods")(value ? Number(value) : null))),
    tickBox("high-low", "Without high and low", averaging.exclude_high_low, set("exclude_high_low")),
    tickBox("credibility", "Blend by credibility", averaging.credibility, set("credibility")),
  );
}

function choice(id, options, chosen, onChange) {
  const node = element("select", { id, "aria-label": words(id) }, options.map(([value, text]) => element("option", { value }, text)));
  node.value = chosen;
  node.addEventListener("change", () => onChange(node.value));
  return node;
}

function tickBox(id, label, isTicked, onChange) {
  const box = element("input", { id, type: "checkbox" });
  box.checked = isTicked;
  box.addEventListener("change", () => onChange(box.checked));
  return element("label", box, " ", label);
}
