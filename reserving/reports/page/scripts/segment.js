// One segment's pages.

function segmentPages(segment, data) {
  data.reserves.sort((a, b) => a.origin - b.origin);
  const about = [segment.company, segment.line !== segment.name && segment.line, `By ${segment.period}`, segment.unit && `In ${segment.unit}`, segment.sense < 0 && "Recoveries, which reduce the net reserve"];
  // With one segment, the summary above has already given its headline.
  const several = book.segments.length > 1, title = !several && segment.name === "all" ? "Exhibits" : segment.name;
  const status = segment.reasons ? element("p.alert", element("b", "Needs attention. "), segment.reasons.join(" ")) : note("In line with expectation.");
  return element(
    "article.segment", { id: `segment-${segment.position}` },
    element("header", element("h2", title, element("small", about.filter(Boolean).join(" · "))), several && element("a", { href: "#segments" }, "Back to the list")),
    several && [headline(segment, data.reserves.some((r) => r.estimated)), status],
    several && data.findings.filter((f) => f.tier === "unsignable").map((f) => element("p.alert.caution", f.message)),
    reservesSection(segment, data),
    judgementSection(segment, data),
    facts.hasPrior && movementSection(segment, data),
    methodsSection(segment, data),
    rangeSection(segment, data),
    MEASURES.map((measure) => developmentSection(segment, data, measure)),
    findingsSection(data.findings),
  );
}

function headline(segment, estimated) {
  const figure = (name, value, aside, style = "") => [element("dt", name), element(`dd.${style}`, value), element("dd.aside", aside)];
  const enough = (share) => known(share) && `${chance(share)} chance of ${segment.sense < 0 ? "recovering no more" : "being enough"}`;
  const range = known(segment.p5) ? [money(segment.p5), element("small", " to "), money(segment.p95)] : "None";
  const share = ratio(segment.development, segment.prior_reserve);
  return element(
    "dl.figures",
    element("div.lead", figure(`${segment.sense < 0 ? "Still to recover" : facts.reserveName}, ${estimated ? "estimated" : "selected"}`, money(segment.reserve), enough(segment.selected_percentile))),
    element("div", figure("Range, 5th to 95th percentile", range, segment.model && `Model: ${segment.model}`)),
    known(segment.development) && element("div", figure(
      `Change in prior ${segment.period}s`, change(segment.development), known(share) && `${percent(share, 1, true)} of the prior reserve`, tone(segment.development, segment.sense),
    )),
    known(segment.carried_reserve) && element("div", figure("Carried reserve", money(segment.carried_reserve), enough(segment.carried_percentile))),
  );
}

/** Runs of origins with the same weights and reason, then the assumptions stated for the segment. */
function judgementSection(segment, data) {
  const weights = groups(data.selections, "origin"), held = groups(data.held_ultimates, "origin"), runs = [];
  for (const r of data.reserves) {
    const parts = (weights.get(r.origin) ?? []).map((w) => `${percent(w.weight, (100 * w.weight).toFixed(1).endsWith("0") ? 0 : 1)} ${words(w.method)}`);
    const basis = [
      parts.join(", ") || "No method applies",
      r.recoveries && `less recoveries of ${money(r.recoveries)}`,
      r.override && `${held.has(r.origin) ? "held at" : "overridden to"} ${money(r.ultimate)} (${change(r.override)})`,
    ].filter(Boolean).join("; ");
    const reason = r.reason ?? (r.override && !held.has(r.origin) ? "None given" : "");
    const last = runs.at(-1);
    if (last?.basis === basis && last.reason === reason && !r.override && !r.recoveries) last.to = r.label;
    else runs.push({ from: r.label, basis, reason });
  }
  const stated = book.assumptions.filter((a) => a.positions?.includes(segment.position) ?? true);
  return [
    element("h3", "The selection, with overrides and reasons"),
    table([`${capital(segment.period)}s`, "Basis", "Reason"], runs.map((r) => row([r.to ? `${r.from} to ${r.to}` : r.from, r.basis, r.reason])), "words"),
    stated.length > 0 && [
      element("h4", "Stated assumptions in force"),
      table(["Assumption", "In force", "Reason"], stated.map((a) => row([element("td.name", a.subject), a.text, a.reason ?? element("small", "None given")])), "words"),
    ],
  ];
}

function findingsSection(findings) {
  const tag = (f) => element(`span.tag.${f.severity}.${f.tier}`, { info: "note", unsignable: "check", statistical: "test" }[f.tier] ?? f.severity);
  const rows = findings.map((f) => row([element("td", tag(f)), element("code", f.rule), [f.message, f.source && element("small", ` ${f.source}`)]]));
  return [element("h3", "Findings for this segment"), rows.length ? table(["", "Rule", "Finding"], rows, "words.findings") : note("None.")];
}
