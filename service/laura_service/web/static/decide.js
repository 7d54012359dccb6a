// The Decide view: from the form to requests.

import { hasKey, post } from "./api.js";
import { showComparison, showDecision, showNoDecision } from "./decision.js";
import { byId, html } from "./dom.js";
import { clearErrors, readForm, showErrors } from "./forms.js";
import { paperGains, readRelays, writeRelays } from "./relays.js";

const TYPING_PAUSE_MS = 150;
const form = byId("decide-form");
const tenth = (value) => +value.toFixed(1);

function buildRequest() {
  const { mean, snr_db, ...request } = readForm(form);
  const relays = readRelays();
  const column = (link) => relays.map((relay) => relay[link]);
  const trusted = relays.flatMap((relay, index) => (relay.trusted ? [index] : []));
  request.snr_db = { sd: snr_db?.sd, sr: column("sr"), rd: column("rd") };
  if (request.scheme.startsWith("LAURA3") || !column("mean_sr").includes(null)) request.snr_db.mean_sr = column("mean_sr");
  return trusted.length ? { ...request, trusted_relays: trusted } : request;
}

function drawRandomFrame() {
  const { mean = 0 } = readForm(form);
  if (typeof mean !== "number") return showErrors(form, [{ loc: ["form", "mean"], msg: "Enter a number." }]);
  const faded = (gain) => tenth(mean + gain + 10 * Math.log10(-Math.log(1 - Math.random())));
  form.elements["snr_db.sd"].value = faded(0);
  writeRelays(readRelays().map((relay, index) => {
    const gains = paperGains(index);
    return { ...relay, sr: faded(gains.sr), rd: faded(gains.rd), mean_sr: tenth(mean + gains.sr) };
  }));
}

function addRelay() {
  const relays = readRelays();
  writeRelays([...relays, { sr: 0, rd: 10, mean_sr: tenth(paperGains(relays.length).sr) }]);
  form.elements[`snr_db.sr.${relays.length}`].select();
}

async function copyCurl() {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const key = hasKey() ? ' -H "Authorization: Bearer $LAURA_API_KEY"' : "";
  const command = `curl ${quoted(new URL("decide", location.href).href)} -H 'Content-Type: application/json'${key}`
    + ` -d ${quoted(JSON.stringify(buildRequest()))}`;
  Object.assign(byId("curl"), { textContent: command, hidden: false });
  try {
    await navigator.clipboard.writeText(command);
    byId("copied").textContent = "Copied.";
  } catch {
    // Browsers keep the clipboard from pages that come over plain HTTP from another machine.
    getSelection().selectAllChildren(byId("curl"));
    byId("copied").textContent = "Selected below: copy it.";
  }
}

export function setUpDecide(schemes) {
  let latest = 0;
  let timer;

  async function decide({ focusError = false } = {}) {
    clearTimeout(timer);
    const turn = ++latest;
    const request = buildRequest();
    const outcomes = await Promise.allSettled(schemes.map((scheme) => post("decide", { ...request, scheme })));
    if (turn !== latest) return;
    const { value: decision, reason: refusal } = outcomes[schemes.indexOf(request.scheme)];
    if (decision) {
      clearErrors(form);
      showDecision(request, decision);
    } else {
      const control = showErrors(form, refusal.detail);
      if (focusError) control?.focus();
      showNoDecision(control ? "Correct the marked field." : refusal.message);
    }
    showComparison(schemes, outcomes, request.scheme);
  }

  form.elements.scheme.append(...schemes.map((scheme) => html("option", {}, scheme)));
  const example = [[4, 20], [6, 12], [5, 18], [1, 25], [2, 9]];
  writeRelays(example.map(([sr, rd], index) => ({ sr, rd, mean_sr: tenth(paperGains(index).sr) })));
  form.addEventListener("input", () => {
    byId("curl").hidden = true;
    byId("copied").textContent = "";
    clearTimeout(timer);
    timer = setTimeout(decide, TYPING_PAUSE_MS);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    decide({ focusError: true });
  });
  byId("random").addEventListener("click", drawRandomFrame);
  byId("add-relay").addEventListener("click", addRelay);
  byId("copy-curl").addEventListener("click", copyCurl);
  return () => decide();
}
