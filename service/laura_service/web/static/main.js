// Switching views, and the API key.

import { get, hasKey, setKey } from "./api.js";
import { offerChoices } from "./choices.js";
import { setUpDecide } from "./decide/view.js";
import { byId } from "./dom.js";
import { setUpEvaluate } from "./evaluate/view.js";
import { setUpTrace } from "./trace/view.js";

const { schemes } = await get("schemes");
offerChoices(schemes);
const views = { decide: setUpDecide(schemes), evaluate: setUpEvaluate(schemes), trace: setUpTrace() };

function showView() {
  const [, wanted, argument] = location.hash.match(/^#?([^/?]*)[/?]?(.*)$/);
  const current = Object.hasOwn(views, wanted) ? wanted : "decide";
  for (const name of Object.keys(views)) {
    byId(name).hidden = name !== current;
    document.querySelector(`nav a[href="#${name}"]`).ariaCurrent = name === current ? "page" : null;
  }
  views[current]((wanted === current && argument) || undefined);
}

function showKeyForm(shown, note = "Kept in this tab only.") {
  const opening = shown && byId("key-form").hidden;
  byId("key-form").hidden = !shown;
  byId("key-toggle").ariaExpanded = shown;
  byId("key-note").textContent = note;
  if (opening) byId("key").focus();
}

byId("key-toggle").addEventListener("click", () => showKeyForm(byId("key-form").hidden));
byId("key-form").addEventListener("submit", (event) => {
  event.preventDefault();
  setKey(byId("key").value.trim());
  showKeyForm(false);
  byId("key-toggle").focus();
  showView();
});
addEventListener("key-needed", () => showKeyForm(true, hasKey() ? "That key is wrong." : "This server needs a key."));
addEventListener("hashchange", showView);
showView();
