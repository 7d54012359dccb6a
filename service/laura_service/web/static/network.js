// The network, with each transmitter's power as the width of its links.

import { fixed, significant, svg } from "./dom.js";

const ROW = 52;

export function drawNetwork(container, request, decision) {
  const { sd, sr, rd } = request.snr_db;
  const { source, relays, total } = decision.power;
  const width = container.clientWidth;
  const directY = Math.max(sr.length, 2) * ROW + 22;
  const endY = (Math.max(sr.length, 2) * ROW) / 2 + 6;
  const [left, middle, right] = [38, width / 2, width - 38];
  const reach = Math.min(96, width / 6);

  const text = (x, y, content, kind = "") =>
    svg("text", { x, y, class: kind, "text-anchor": "middle", "dominant-baseline": "central" }, content);
  const link = (d, power, kind) =>
    svg("path", { d, class: power ? `link ${kind}` : "link", "stroke-width": power ? 1 + (5 * power) / total : 1 });
  const node = (x, y, radius, label, kind) => [svg("circle", { cx: x, cy: y, r: radius, class: `node ${kind}` }), text(x, y, label)];
  const tag = (x, y, content) => {
    const half = 3.2 * content.length + 3;
    return [svg("rect", { x: x - half, y: y - 8, width: 2 * half, height: 16, class: "tag" }), text(x, y, content, "soft")];
  };
  const snr = (x, y, value) => tag(x, y, value == null ? "unknown" : `${fixed(value, 1)} dB`);
  // From an end node out to a relay's height, then level.
  const hop = (x, y) => {
    const level = middle + Math.sign(x - middle) * reach * 1.3;
    const bend = (x + level) / 2;
    return `M${x},${endY} C${bend},${endY} ${bend},${y} ${level},${y} H${middle}`;
  };
  const rows = sr.map((_, relay) => ({ relay, y: endY + (relay - (sr.length - 1) / 2) * ROW, power: relays[relay] }));
  const role = ({ relay, power }) =>
    (power ? `power ${significant(power)}` : "listens") + (request.trusted_relays?.includes(relay) ? ", trusted" : "");
  const summary = `Source power ${significant(source)}. ${rows.map((row) => `Relay ${row.relay}: ${role(row)}.`).join(" ")}`;

  container.replaceChildren(svg("svg", { width, height: directY + 12, role: "img", "aria-label": summary },
    link(`M${left},${endY} V${directY - 16} q0,16 16,16 H${right - 16} q16,0 16,-16 V${endY}`, source, "from-source"),
    rows.toSorted((a, b) => a.power - b.power).map(({ y, power }) =>
      [link(hop(left, y), power && source, "from-source"), link(hop(right, y), power, "from-relay")]),
    tag(middle, directY, `direct ${fixed(sd, 1)} dB`),
    rows.map((row) => [
      snr(middle - reach, row.y, sr[row.relay]),
      snr(middle + reach, row.y, rd[row.relay]),
      node(middle, row.y, 13, row.relay, row.power ? "active" : ""),
      text(middle, row.y - 22, role(row), row.power ? "" : "soft"),
    ]),
    node(left, endY, 19, "S", "end"),
    node(right, endY, 19, "D", "end"),
    text(left, endY - 46, "Source", "soft"),
    text(left, endY - 31, `power ${significant(source)}`, "halo"),
    text(right, endY - 31, "Destination", "soft halo")));
}
