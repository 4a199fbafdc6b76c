// The charts' common style. No text of the user's goes into a chart, since Plotly reads markup.

const COLOURS = {
  ink: "#1b2430", muted: "#5d6875", rule: "#e4e7ec", navy: "#17365d", pale: "#c9d5e6",
  paid: "#2f66ad", reported: "#d08c1d", adverse: "#b23c2a", favourable: "#1d7580",
};
const MEASURES = ["paid", "reported"];
const waiting = [];

/** A captioned chart, which `drawCharts` draws once it is on the page. */
function chart(caption, plot, height) {
  const node = element("div.chart", { role: "img", "aria-label": caption });
  if (height) node.style.height = `${height}px`;
  waiting.push([node, plot]);
  return element("figure", element("figcaption", caption), node);
}

async function drawCharts() {
  for (const [node, { traces, x = {}, y = {}, ...layout }] of waiting.splice(0)) {
    const axis = { automargin: true, fixedrange: true, gridcolor: COLOURS.rule, zerolinecolor: "#9aa3ae", ticklabelstandoff: 4 };
    const titled = (own) => ({ ...axis, ...own, title: { text: own.title, standoff: 8, font: { size: 11 } } });
    const style = {
      font: { family: getComputedStyle(document.body).fontFamily, size: 11, color: COLOURS.muted },
      margin: { l: 8, r: 12, t: layout.showlegend ? 28 : 14, b: 8 },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      showlegend: false,
      hovermode: "closest",
      xaxis: titled({ showgrid: false, ...x }),
      yaxis: titled(y),
    };
    await Plotly.newPlot(node, traces, { ...style, ...layout }, { displayModeBar: false, responsive: true });
    // With a viewBox, the drawing scales to the printed page.
    const scalable = () => node.querySelectorAll(".main-svg").forEach((svg) => {
      svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
    });
    scalable();
    node.on("plotly_afterplot", scalable);
  }
}

/** Amounts are never shortened to k or M, since the data may itself be in thousands. */
const amountAxis = (more = {}) => ({ tickformat: ",~r", hoverformat: `,.${facts.decimals}f`, ...more });
const shareAxis = (more = {}) => ({ tickformat: ",.1~%", hoverformat: ".1%", ...more });
const categories = (count, more = {}) => ({ type: "category", nticks: Math.min(Math.floor(count), 10) + 1, ...more });
const pluck = (rows, key) => rows.map((r) => r[key]);

function marker(x, text, colour, side) {
  return {
    shape: { type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: { color: colour, width: 1.5, dash: "dash" } },
    label: { x, text, yref: "paper", y: 1, yanchor: "bottom", xanchor: side, showarrow: false, font: { color: colour } },
  };
}

/** The selected reserve, and the carried where there is one, as labelled lines. */
function reserveMarks(segment) {
  const carried = segment.carried_reserve, above = carried > segment.reserve;
  const marks = [marker(segment.reserve, " Selected ", COLOURS.navy, !known(carried) ? "center" : above ? "right" : "left")];
  if (known(carried)) marks.push(marker(carried, " Carried ", COLOURS.adverse, above ? "left" : "right"));
  return { shapes: pluck(marks, "shape"), annotations: pluck(marks, "label") };
}

function waterfall(drivers, sense = 1) {
  const moved = drivers.filter((d) => tone(d.amount)), total = sum(drivers, "amount") ?? 0;
  const amounts = [...pluck(moved, "amount"), total];
  let level = 0;
  const levels = [0, ...moved.map((d) => (level += d.amount))];
  const low = Math.min(...levels), high = Math.max(...levels), room = 0.1 * (high - low) || 1;
  return {
    traces: [{
      type: "waterfall",
      x: [...moved.map((d) => (facts.driverNames[d.driver] ?? words(d.driver)).replace(" ", "<br>")), "<b>Total</b>"],
      y: amounts,
      measure: [...moved.map(() => "relative"), "total"],
      text: amounts.map(change),
      textposition: "outside",
      textfont: { color: COLOURS.ink, size: moved.length > 6 ? 10 : 12 },
      constraintext: "none",
      cliponaxis: false,
      hoverinfo: "x+text",
      width: Math.min(0.62, 0.16 * amounts.length),
      increasing: { marker: { color: sense > 0 ? COLOURS.adverse : COLOURS.favourable } },
      decreasing: { marker: { color: sense > 0 ? COLOURS.favourable : COLOURS.adverse } },
      totals: { marker: { color: COLOURS.navy } },
      connector: { line: { color: "#9aa3ae", width: 1 } },
    }],
    x: { type: "category", tickangle: moved.length > 7 ? -35 : 0 },
    y: amountAxis({ range: [low - room, high + room] }),
  };
}

function bars(labels, amounts, title) {
  return {
    traces: [{ type: "bar", x: labels, y: amounts, width: Math.min(0.75, 0.15 * labels.length), marker: { color: COLOURS.navy }, hoverinfo: "x+y" }],
    x: categories(labels.length, { title }),
    y: amountAxis(),
  };
}
