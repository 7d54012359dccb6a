// The table in which the relays' SNRs are edited.

import { byId, html } from "./dom.js";
import { readNumber } from "./forms.js";

const LINKS = { sr: "from the source", rd: "to the destination", mean_sr: "mean from the source" };

/** Relay `index` of the paper's network: its mean SNRs, in dB above the direct link's. */
export function paperGains(index) {
  const y = 0.1 * Math.ceil(index / 2);
  return { sr: -40 * Math.log10(Math.hypot(0.9, y)), rd: -40 * Math.log10(Math.hypot(0.1, y)) };
}

export function readRelays() {
  return [...byId("relay-rows").querySelectorAll("tr.relay")].map((row) => {
    const [sr, rd, mean_sr, trusted] = row.querySelectorAll("input");
    return { sr: readNumber(sr.value), rd: readNumber(rd.value), mean_sr: readNumber(mean_sr.value), trusted: trusted.checked };
  });
}

/** Replace the rows, and tell the form that its input has changed. */
export function writeRelays(relays) {
  const remove = (index) => {
    writeRelays(readRelays().toSpliced(index, 1));
    byId("add-relay").focus();
  };
  const row = (relay, index) => html("tr", { class: "relay" },
    html("th", { scope: "row" }, index),
    Object.entries(LINKS).map(([link, meaning]) => html("td", {}, html("input", {
      name: `snr_db.${link}.${index}`, value: relay[link], "aria-label": `Relay ${index}, ${meaning}`,
      placeholder: link === "rd" && "unknown",
    }))),
    html("td", {}, html("input", { type: "checkbox", checked: Boolean(relay.trusted), "aria-label": `Trust relay ${index}` })),
    html("td", {}, html("button", { type: "button", class: "quiet", "aria-label": `Remove relay ${index}`, click: () => remove(index) }, "✕")));
  byId("relay-rows").replaceChildren(...relays.map(row));
  byId("relay-rows").dispatchEvent(new Event("input", { bubbles: true }));
}
