// Curves with confidence intervals.

import { html, significant, svg } from "./dom.js";

const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7F7F7F", "#6A3D9A"];
const DASHES = ["", "7 4", "2 3", "9 3 2 3", "14 4"];
const PAD = { left: 56, right: 14, top: 10, bottom: 44 };

/** Round ticks that cover the range, and the map from it to pixels. */
function scale(low, high, from, to, count) {
  if (low === high) [low, high] = [low - (low ? 1 : 0), high + 1];
  const rough = (high - low) / count;
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = magnitude * [1, 2, 5, 10].find((factor) => factor * magnitude >= rough);
  const [first, last] = [Math.floor(low / step), Math.ceil(high / step)];
  const ticks = Array.from({ length: last - first + 1 }, (_, i) => +((first + i) * step).toPrecision(12));
  return { ticks, at: (value) => from + ((value / step - first) / (last - first)) * (to - from) };
}

/** A sample is `{colour, dash, x, y, interval}`. Samples with the same two names form a curve. */
export function drawChart(container, samples, xLabel, yLabel) {
  const width = container.clientWidth;
  const height = Math.min(400, Math.max(260, width * 0.55));
  const bottom = height - PAD.bottom;
  const xs = samples.map((sample) => sample.x);
  const x = scale(Math.min(...xs), Math.max(...xs), PAD.left, width - PAD.right, width / 80);
  const y = scale(0, Math.max(...samples.map((sample) => sample.interval?.[1] ?? sample.y)), bottom, PAD.top, 6);
  const [colours, dashes] = ["colour", "dash"].map((key) => [...new Set(samples.map((sample) => sample[key]))]);
  const colourOf = (name) => COLOURS[colours.indexOf(name) % COLOURS.length];
  const stroke = (colour, dash) =>
    ({ fill: "none", stroke: colour, "stroke-width": 2, "stroke-dasharray": DASHES[dashes.indexOf(dash) % DASHES.length] });
  const trace = (curve, value) => curve.map((sample) => `${x.at(sample.x)},${y.at(value(sample))}`).join(" ");
  const label = (attributes, content) => svg("text", { "text-anchor": "middle", ...attributes }, content);

  function drawCurve(curve) {
    const [{ colour: name, dash, interval }] = curve;
    const colour = colourOf(name);
    const tip = (sample) => `${[name, dash].filter(Boolean).join(", ")}: ${significant(sample.y)} at ${sample.x}`;
    return svg("g", { class: "curve" },
      interval && svg("polygon", {
        points: `${trace(curve, (sample) => sample.interval[1])} ${trace(curve.toReversed(), (sample) => sample.interval[0])}`,
        fill: colour, stroke: colour, opacity: 0.22,
      }),
      svg("polyline", { points: trace(curve, (sample) => sample.y), ...stroke(colour, dash) }),
      curve.map((sample) => svg("circle", { cx: x.at(sample.x), cy: y.at(sample.y), r: 2.6, fill: colour }, svg("title", {}, tip(sample)))));
  }

  const curves = Map.groupBy(samples.toSorted((a, b) => a.x - b.x), (sample) => `${sample.colour}|${sample.dash}`);
  const key = (name, style) => html("li", {}, svg("svg", { width: 28, height: 8 }, svg("path", { d: "M0,4 H28", ...style })), name);
  container.replaceChildren(
    svg("svg", { width, height, role: "img", "aria-label": `${yLabel} against ${xLabel}. The numbers follow below.` },
      x.ticks.map((tick) => [
        svg("path", { class: "rule", d: `M${x.at(tick)},${PAD.top} V${bottom}` }),
        label({ x: x.at(tick), y: bottom + 17, class: "soft" }, String(tick).replace("-", "−")),
      ]),
      y.ticks.map((tick) => [
        svg("path", { class: "rule", d: `M${PAD.left},${y.at(tick)} H${width - PAD.right}` }),
        label({ x: PAD.left - 7, y: y.at(tick) + 4, class: "soft", "text-anchor": "end" }, significant(tick)),
      ]),
      label({ x: (PAD.left + width) / 2, y: height - 6 }, xLabel),
      label({ transform: `translate(11,${(PAD.top + bottom) / 2}) rotate(-90)` }, yLabel),
      [...curves.values()].map(drawCurve)),
    html("ul", { class: "legend" },
      colours.map((name) => key(name, stroke(colourOf(name), dashes[0]))),
      dashes.filter(Boolean).map((name) => key(name, stroke("#56636f", name))),
      samples[0].interval && key("95% interval", { stroke: "#56636f", "stroke-width": 8, opacity: 0.22 })));
}
