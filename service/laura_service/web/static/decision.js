// Showing a decision.

import { byId, fixed, html, onResize, significant, table } from "./dom.js";
import { drawNetwork } from "./network.js";

const GAUGE_SPAN_DB = 4;
const REASONS = { security: "security", weak_channel: "weak channel", search_limit: "search limit" };

let redraw = () => {};
onResize(byId("network"), () => redraw());

const modeName = (mode) => mode.name ?? [mode.modulation, mode.code_rate].filter(Boolean).join(" ");

function showVerdict(title, detail, badge) {
  byId("verdict").replaceChildren(html("div", {}, html("strong", {}, title), html("span", { class: "muted" }, detail)), badge ?? "");
}

/** An old decision must not stay beside input that it was not made for. */
export function showNoDecision(why) {
  showVerdict("No decision", why);
  byId("decision").hidden = true;
}

export function showDecision(request, decision) {
  const badge = (kind, text) => html("span", { class: `badge ${kind}` }, text);
  if (decision.outage) {
    const why = decision.outage_reason === "security"
      ? "Any power that reaches the destination would let a relay decode."
      : "The channel is too weak for even the slowest mode.";
    showVerdict("Outage", why, badge("", "Send nothing"));
  } else {
    showVerdict(
      [`Mode ${decision.tm}`, modeName(decision.mode)].filter(Boolean).join(" · "),
      `${significant(decision.spectral_efficiency)} bit/s/Hz at total power ${significant(decision.power.total)}`
        + (decision.optimal ? "" : " (the search ran out of steps)"),
      decision.enforce_security ? badge("good", "Secure and reliable") : badge("bad", "Security is off"));
  }
  byId("decision").hidden = false;
  byId("margins").replaceChildren(...(decision.outage ? [] : margins(decision)));
  byId("next-mode").textContent = whyNotFaster(decision.next_mode);
  redraw = () => drawNetwork(byId("network"), request, decision);
  redraw();
}

function gauge(title, margin, safeSide, caption) {
  const offset = Math.max(-1, Math.min(1, margin / GAUGE_SPAN_DB)) * (safeSide === "above" ? 48 : -48);
  return html("div", {},
    html("div", { class: "row spread" }, html("b", {}, title), html("b", {}, margin == null ? "–" : `${fixed(margin)} dB`)),
    html("div", { class: `gauge ${safeSide}` }, margin != null && html("i", { style: `left: ${50 + offset}%` })),
    html("small", {}, caption));
}

function margins(decision) {
  const ber = (value) => (value == null ? "" : value < 1e-15 ? " BER below 1e-15." : ` BER ${significant(value)}.`);
  const { equivalent_snr_db: snr, reliability_margin_db: reliability, security_margin_db: security } = decision;
  const place = Math.abs(security) < 0.005 ? "at" : security > 0 ? "below" : "above";
  return [
    gauge("Reliability margin", reliability, "above",
      `The destination gets ${fixed(snr)} dB and needs ${fixed(snr - reliability)}.${ber(decision.ber_destination)}`),
    gauge("Security margin", security, "below", security == null
      ? "No untrusted relay bounds the source."
      : `The best-placed relay is ${place} the secure limit.${ber(decision.ber_relay)}`),
  ];
}

function whyNotFaster(next) {
  if (!next) return "This is the fastest mode.";
  const short = `${fixed(next.shortfall_db)} dB short`;
  const why = {
    security: next.shortfall_db == null
      ? "At the source's fixed power, a relay could decode it."
      : `With the source held down so that no relay decodes, the destination falls ${short}.`,
    weak_channel: next.shortfall_db == null
      ? "The channel is too weak for it, and a relay could decode it."
      : `The channel is too weak, even with security off. The best split falls ${short}.`,
    search_limit: "The search ran out of steps.",
  };
  return `Why not mode ${next.tm}? ${why[next.blocked_by]}`;
}

export function showComparison(schemes, outcomes, current) {
  const columns = { Scheme: "", Mode: "", "bit/s/Hz": "number", Relays: "", Power: "number", "SNR (dB)": "number", "Held back by": "" };
  const cells = ({ value: decision, reason }) => (decision ? [
    decision.outage ? "outage" : decision.tm,
    fixed(decision.spectral_efficiency),
    decision.cooperating_relays.join(", ") || "–",
    fixed(decision.power.total),
    fixed(decision.equivalent_snr_db),
    REASONS[decision.outage_reason ?? decision.next_mode?.blocked_by] ?? "–",
  ] : [html("td", { colspan: 6, class: "muted wrap" }, reason.message)]);
  byId("comparison-card").hidden = outcomes.every((outcome) => outcome.reason);
  byId("comparison").replaceChildren(
    table(columns, schemes.map((scheme, i) => [scheme, ...cells(outcomes[i])]), (i) => schemes[i] === current));
}
