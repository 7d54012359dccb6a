// Every scheme on one frame. They are asked for only while their table is open.

import { post } from "../api.js";
import { schemeLine } from "../choices.js";
import { byId, fixed, html, table } from "../dom.js";

const card = byId("comparison-card");
const COLUMNS = {
  Scheme: "lead", Mode: "", "bit/s/Hz": "number", Relays: "", "Power (× nominal)": "number", "SNR (dB)": "number", "Held back by": "",
};

function cells({ value: decision, reason: refusal }) {
  if (refusal) {
    const why = refusal.detail?.[0].loc.includes("mean_sr") ? "Enter each relay's mean from the source." : refusal.message;
    return [html("td", { colspan: 6, class: "muted wrap" }, why)];
  }
  return [
    decision.outage ? "outage" : decision.tm,
    fixed(decision.spectral_efficiency),
    decision.cooperating_relays.join(", ") || "–",
    fixed(decision.power.total),
    fixed(decision.equivalent_snr_db),
    (decision.outage_reason ?? decision.next_mode?.blocked_by)?.replace("_", " ") ?? "–",
  ];
}

/** Returns the function that takes each new answer, or null for none. */
export function setUpComparison(schemes) {
  let current;

  async function refresh() {
    const answer = current;
    if (!answer || !card.open) return byId("comparison").replaceChildren();
    card.ariaBusy = "true";
    const outcomes = await Promise.allSettled(schemes.map(({ name }) => post("decide", { ...answer.request, scheme: name })));
    if (answer !== current) return;
    const rows = schemes.map((scheme, i) => [html("span", { title: schemeLine(scheme) }, scheme.name), ...cells(outcomes[i])]);
    byId("comparison").replaceChildren(table(COLUMNS, rows, (i) => schemes[i].name === answer.request.scheme));
    card.ariaBusy = null;
  }

  card.addEventListener("toggle", refresh);
  return (answer) => {
    current = answer;
    card.hidden = !answer;
    card.ariaBusy = null;
    refresh();
  };
}
