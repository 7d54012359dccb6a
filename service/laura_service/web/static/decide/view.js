// The Decide view: it asks the service whenever the form changes.

import { post } from "../api.js";
import { fetchModes, schemeLine } from "../choices.js";
import { byId, html, listed, reveal } from "../dom.js";
import { checkRequired, clearErrors, faultsOf, showErrors } from "../errors.js";
import { applyConditions } from "../forms.js";
import { fromAddress, toAddress } from "./address.js";
import { setUpComparison } from "./comparison.js";
import { copyCurl, hideCurl } from "./curl.js";
import { showDecision, showNoDecision, showPending } from "./decision.js";
import { drawLinks, EXAMPLES } from "./examples.js";
import { editFrame, labelLinks } from "./frame.js";
import { atControls, auditOf, readQuestion } from "./request.js";

const TYPING_PAUSE_MS = 150;
const form = byId("decide-form");

/** The question, with the decision, the audit that confirms it apart from the solver, and the mode table. */
async function ask() {
  checkRequired(form);
  const question = readQuestion();
  const decision = await post("decide", question.request);
  const [audit, modes] = await Promise.all([
    decision.outage ? null : post("audit", auditOf(question.request, decision)),
    fetchModes(question.request),
  ]);
  return { ...question, decision, audit, modes };
}

function onClick(id, action) {
  byId(id).addEventListener("click", async () => {
    try {
      await action();
    } catch (error) {
      showErrors(form, faultsOf(error))?.focus();
    }
  });
}

export function setUpDecide(schemes) {
  const compare = setUpComparison(schemes);
  let latest = 0;
  let timer;
  let unread = [];

  /** From this moment the answer on screen, and any on its way, is for another frame. */
  function outdate() {
    clearTimeout(timer);
    latest++;
    showPending();
    hideCurl();
    applyConditions(form);
    labelLinks();
    byId("scheme-line").textContent = schemeLine(schemes[form.elements.scheme.selectedIndex]);
  }

  async function decide({ submitted = false } = {}) {
    outdate();
    const turn = latest;
    if (unread.length) {
      clearErrors(form);
      compare(null);
      return showNoDecision(`The page cannot use ${listed(unread)} in the address. Correct it there, or check the form and press Decide.`);
    }
    if (!byId("decide").hidden) history.replaceState(null, "", `#decide?${toAddress()}`);
    const [{ value: answer, reason: error }] = await Promise.allSettled([ask()]);
    if (turn !== latest) return;
    const control = showErrors(form, answer ? [] : atControls(faultsOf(error)));
    if (answer) showDecision(answer);
    else showNoDecision(control ? "Correct the marked field." : error.message);
    compare(answer);
    if (submitted && control) control.focus();
    else if (submitted) reveal(byId("decision-card"));
  }

  form.addEventListener("input", ({ target }) => {
    if (target === byId("example")) return;
    byId("example").value = "";
    outdate();
    timer = setTimeout(decide, TYPING_PAUSE_MS);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    unread = [];
    decide({ submitted: true });
  });
  byId("example").append(...Object.keys(EXAMPLES).map((name) => html("option", {}, name)));
  byId("example").addEventListener("change", ({ target: { value: name } }) => {
    if (name) location.hash = `decide?${EXAMPLES[name]}`;
  });
  onClick("random", () => editFrame((frame) => drawLinks(frame, form)));
  onClick("add-relay", () => {
    editFrame(({ relays }) => relays.push({}));
    byId("relay-rows").lastChild.querySelector("input").focus();
  });
  onClick("add-eavesdropper", () => {
    editFrame(({ eavesdroppers }) => eavesdroppers.push({}));
    byId("eavesdroppers").lastChild.querySelector("input").focus();
  });
  onClick("copy-curl", () => copyCurl(readQuestion()));

  fromAddress(Object.values(EXAMPLES)[0]);
  return (address) => {
    if (address) unread = fromAddress(address);
    byId("example").value = Object.keys(EXAMPLES).find((name) => EXAMPLES[name] === address) ?? "";
    decide();
  };
}
