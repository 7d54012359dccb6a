// The frame and its settings as the text after `#decide?`, such as `sd=3&sr=4,6&rd=20,12&jamming=true`.

import { byId } from "../dom.js";
import { applyConditions, controlsOf, isInUse, readNumber, setControl, unfold } from "../forms.js";
import { readFrame, writeFrame } from "./frame.js";

const [MAX_RELAYS, MAX_EAVESDROPPERS] = [128, 32];
const form = byId("decide-form");

const encode = (values) => values.map((value) => encodeURIComponent(value ?? "")).join(",");

function isChanged(control) {
  if (control.type === "checkbox") return control.checked !== control.defaultChecked;
  return control.tagName === "SELECT" ? control.selectedIndex > 0 : control.value.trim() !== "";
}

export function toAddress() {
  const { sd, relays, eavesdroppers } = readFrame();
  const column = (link) => relays.map((relay) => relay[link]);
  const optional = (link) => column(link).some((value) => value !== null) && [link, column(link)];
  const trusted = [...relays.keys()].filter((index) => relays[index].trusted);
  const parts = [
    ["sd", [sd]],
    ...(relays.length ? ["sr", "rd"] : []).map((link) => [link, column(link)]),
    optional("mean_sr"),
    form.elements.jamming.checked && optional("dr"),
    trusted.length > 0 && ["trusted", trusted],
    ...(form.elements.overhearing.checked ? column("rr") : []).map((row) => ["rr", row]),
    ...eavesdroppers.map(({ se, re, means }) => [means ? "mean_eavesdropper" : "eavesdropper", [se, ...re]]),
    ...controlsOf(form).filter(isInUse).filter(isChanged)
      .map((control) => [control.name, [control.type === "checkbox" ? control.checked : control.value]]),
  ];
  return parts.filter(Boolean).map(([name, values]) => `${name}=${encode(values)}`).join("&");
}

function decode(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text; // It reaches its field as it is, and is refused there.
  }
}

/** Fill in the form. Returns the names of the parts that it cannot hold, since one of them may have been a threat. */
export function fromAddress(address) {
  const parts = address.split("&").filter(Boolean).map((part) => {
    const [name, ...rest] = part.split("=");
    const text = rest.join("=");
    return { name: decode(name), text: decode(text), links: text.split(",").map((each) => readNumber(decode(each))) };
  });
  const unused = new Set(parts);
  const take = (names, most, fits) =>
    parts.filter((part) => names.includes(part.name) && fits(part)).slice(0, most).filter((part) => unused.delete(part));
  const upTo = (count) => (part) => part.links.length <= count;

  form.reset();
  const given = controlsOf(form).filter((control) => take([control.name], 1, (part) => setControl(control, part.text)).length);
  const [sd] = take(["sd"], 1, upTo(1))[0]?.links ?? [];
  const [sr, rd, mean_sr] = ["sr", "rd", "mean_sr"].map((name) => take([name], 1, upTo(MAX_RELAYS))[0]?.links ?? []);
  const count = Math.max(sr.length, rd.length, mean_sr.length);
  const trusted = take(["trusted"], 1, (part) => part.links.every((relay) => Number.isInteger(relay) && relay >= 0 && relay < count));
  const dr = take(["dr"], form.elements.jamming.checked ? 1 : 0, upTo(count))[0]?.links ?? [];
  const rr = take(["rr"], count, upTo(count));
  const outsiders = take(["eavesdropper", "mean_eavesdropper"], MAX_EAVESDROPPERS, upTo(count + 1));
  form.elements.overhearing.checked ||= rr.length > 0;
  writeFrame({
    sd,
    relays: Array.from({ length: count }, (_, i) =>
      ({ sr: sr[i], rd: rd[i], dr: dr[i], mean_sr: mean_sr[i], trusted: trusted[0]?.links.includes(i), rr: rr[i]?.links })),
    eavesdroppers: outsiders.map(({ name, links: [se, ...re] }) => ({ se, re, means: name === "mean_eavesdropper" })),
  });
  applyConditions(form);
  unfold(rr.length || outsiders.length ? [...given, form.elements.overhearing] : given);
  return [...unused, ...given.filter((control) => !isInUse(control))].map((each) => each.name);
}
