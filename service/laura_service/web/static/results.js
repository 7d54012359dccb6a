// Showing a sweep's points: which curves they form, and their table.

import { drawChart } from "./chart.js";
import { byId, fixed, html, onResize, significant, table } from "./dom.js";

const MEASURES = {
  spectral_efficiency: "Spectral efficiency (bit/s/Hz)",
  outage_probability: "Outage probability",
  secure_spectral_efficiency: "Delivered securely (bit/s/Hz)",
  security_violation_probability: "Security violations (share of frames)",
  reliability_violation_probability: "Reliability violations (share of frames)",
};
const AXES = {
  mean_sd_db: "Mean direct link SNR (dB)",
  relay_distance: "Relay distance",
  total_power: "Total power",
  num_cooperating: "Cooperating relays",
};
const NAMES = {
  scheme: (name) => name,
  num_cooperating: (count) => `${count} cooperating`,
  relay_distance: (x) => `relays at ${x}`,
  total_power: (power) => `power ${power}`,
};

let points = [];

export function showResult(result) {
  points = result?.points ?? [];
  byId("results").hidden = byId("measure-label").hidden = !points.length;
  if (!result) byId("running").hidden = true;
  const offered = Object.keys(MEASURES).filter((name) => points[0]?.[name] != null);
  if (points.length && offered.length !== byId("measure").length) {
    byId("measure").replaceChildren(...offered.map((name) => html("option", { value: name }, MEASURES[name])));
  }
  draw();
}

function draw() {
  if (!points.length) return;
  const measure = byId("measure").value;
  const varies = (name) => points.some((point) => point[name] !== points[0][name]);
  const x = Object.keys(AXES).find(varies) ?? "mean_sd_db";
  const [hue = "scheme", ...rest] = Object.keys(NAMES).filter((name) => name !== x && varies(name));
  const samples = points.map((point) => ({
    colour: NAMES[hue](point[hue]),
    dash: rest.map((name) => NAMES[name](point[name])).join(", "),
    x: point[x],
    y: point[measure],
    interval: point[`${measure}_ci95`],
    frames: point.frames,
  }));
  drawChart(byId("chart"), samples, AXES[x], MEASURES[measure]);
  if (!byId("numbers").open) return;
  const columns = { Curve: "", [AXES[x]]: "number", Value: "number", "95% interval": "number", Frames: "number" };
  const digits = (value) => (value < 0.01 ? significant(value) : fixed(value, 4));
  byId("points").replaceChildren(table(columns, samples.map((sample) => [
    [sample.colour, sample.dash].filter(Boolean).join(", "),
    sample.x,
    digits(sample.y),
    sample.interval?.map(digits).join(" to ") ?? "–",
    sample.frames.toLocaleString(),
  ])));
}

byId("measure").addEventListener("change", draw);
byId("numbers").addEventListener("toggle", draw);
onResize(byId("chart"), draw);
