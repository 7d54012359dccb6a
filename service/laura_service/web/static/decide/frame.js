// The controls in which a frame's links are edited.
//
// A frame is `{sd, relays, eavesdroppers}`. A relay is `{sr, rd, dr, mean_sr, trusted, rr}`, with `rr` its links to the
// others, and an eavesdropper is `{se, re, means}`. Each link is a number, null if empty, or else the text as typed.

import { byId, html, removeButton } from "../dom.js";
import { readNumber } from "../forms.js";

const LINKS = { sr: "from the source", rd: "to the destination", mean_sr: "mean from the source" };
const form = byId("decide-form");

export const unitOfLinks = () => (form.elements.unit.value === "dbm" ? "dBm" : "dB");

export function readFrame() {
  const controls = new Map([...form.querySelectorAll("input[name^='frame.']")].map((input) => [input.name, input]));
  const link = (...path) => readNumber(controls.get(["frame", ...path].join("."))?.value ?? "");
  const positions = [...byId("relay-rows").querySelectorAll("tr.relay").keys()];
  return {
    sd: link("sd"),
    relays: positions.map((i) => ({
      ...Object.fromEntries(Object.keys(LINKS).map((name) => [name, link(name, i)])),
      dr: link("dr", i),
      trusted: controls.get(`frame.trusted.${i}`).checked,
      rr: positions.map((j) => link("rr", i, j)),
    })),
    eavesdroppers: [...byId("eavesdroppers").children].map((_, e) => ({
      se: link("eavesdroppers", e, "se"),
      re: positions.map((i) => link("eavesdroppers", e, "re", i)),
      means: controls.get(`frame.eavesdroppers.${e}.means`).checked,
    })),
  };
}

export function writeFrame({ sd, relays, eavesdroppers }) {
  form.elements["frame.sd"].value = sd ?? "";
  byId("relay-rows").replaceChildren(...relays.map(relayRow));
  byId("between-relays").replaceChildren(matrix(relays));
  byId("jammed").replaceChildren(...relays.map(({ dr }, i) => linkField(`frame.dr.${i}`, dr, `relay ${i}`, `Relay ${i}, from the destination`)));
  byId("eavesdroppers").replaceChildren(...eavesdroppers.map((each, index) => eavesdropperFields(each, index, relays)));
  labelLinks();
}

/** Keep the units, and the assumed link that stands in for empty cells, in step with the form. */
export function labelLinks() {
  for (const label of document.querySelectorAll("[data-unit]")) label.textContent = unitOfLinks();
  for (const cell of form.querySelectorAll("[data-label]")) cell.ariaLabel = `${cell.dataset.label} (${unitOfLinks()})`;
  for (const cell of byId("between-relays").querySelectorAll("input")) cell.placeholder = form.elements.assumed_rr.value;
}

/** Change the frame in place, and tell the form that its input has changed. */
export function editFrame(change) {
  const frame = readFrame();
  change(frame);
  writeFrame(frame);
  form.dispatchEvent(new Event("input"));
}

function removeRelay(index) {
  editFrame(({ relays, eavesdroppers }) => {
    for (const list of [...relays.map((relay) => relay.rr), ...eavesdroppers.map((each) => each.re), relays]) list.splice(index, 1);
  });
  byId("add-relay").focus();
}

const cell = (name, value, label, placeholder) =>
  html("td", {}, html("input", { name: `frame.${name}`, value, "data-label": label, placeholder }));

const linkField = (name, value, text, label) => html("label", {}, text, html("input", { name, value, "data-label": label }));

function relayRow(relay, index) {
  return html("tr", { class: "relay" },
    html("th", { scope: "row" }, index),
    Object.entries(LINKS).map(([link, meaning]) =>
      cell(`${link}.${index}`, relay[link], `Relay ${index}, ${meaning}`, link === "rd" && "unknown")),
    html("td", {}, html("input", {
      type: "checkbox", name: `frame.trusted.${index}`, checked: Boolean(relay.trusted), "aria-label": `Trust relay ${index}`,
    })),
    html("td", {}, removeButton(`relay ${index}`, () => removeRelay(index))));
}

function matrix(relays) {
  return html("table", { class: "cells matrix" },
    html("caption", {}, "From the row's relay to the column's (", html("span", { "data-unit": "" }), ")"),
    html("thead", {}, html("tr", {}, html("td"), relays.map((_, j) => html("th", { scope: "col" }, j)))),
    html("tbody", {}, relays.map((relay, i) => html("tr", {},
      html("th", { scope: "row" }, i),
      relays.map((_, j) => (i === j ? html("td") : cell(`rr.${i}.${j}`, relay.rr?.[j], `From relay ${i} to relay ${j}`)))))));
}

function eavesdropperFields({ se, re, means }, index, relays) {
  const name = `frame.eavesdroppers.${index}`;
  const link = (path, value, sender) => linkField(`${name}.${path}`, value, sender, `Eavesdropper ${index}, from ${sender}`);
  const remove = () => {
    editFrame(({ eavesdroppers }) => eavesdroppers.splice(index, 1));
    byId("add-eavesdropper").focus();
  };
  return html("fieldset", { name },
    html("legend", {}, `Eavesdropper ${index} hears (`, html("span", { "data-unit": "" }), ")", removeButton(`eavesdropper ${index}`, remove)),
    html("div", { class: "grid links" }, link("se", se, "source"), relays.map((_, i) => link(`re.${i}`, re?.[i], `relay ${i}`))),
    html("label", { class: "check" },
      html("input", { type: "checkbox", name: `${name}.means`, checked: Boolean(means) }), "These are means under Rayleigh fading"));
}
