// Showing each fault beside its control.

import { Refusal } from "./api.js";
import { html } from "./dom.js";
import { isInUse, unfold } from "./forms.js";

const FOR_PEOPLE = { float_type: "Enter a number.", int_type: "Enter a whole number.", missing: "Enter a value." };

/** The page's own refusal of a field, in the service's form. */
export const refusalOf = (name, msg) => new Refusal(422, [{ loc: ["form", name], msg }]);

/** Any error as faults, so that none goes unseen. */
export const faultsOf = (error) => error.detail ?? [{ loc: [], msg: error.message }];

/** Refuse the form while a required control is empty. */
export function checkRequired(form) {
  const empty = [...form.querySelectorAll("[required]")].filter((control) => isInUse(control) && !control.value.trim());
  const fault = (control) => ({ loc: ["form", control.name], msg: control.tagName === "SELECT" ? "Choose one." : "Enter a value." });
  if (empty.length) throw new Refusal(422, empty.map(fault));
}

export function clearErrors(form) {
  for (const error of form.querySelectorAll(".error, .error-row")) error.remove();
  for (const control of form.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    describe(control, (ids) => ids.filter((id) => !id.includes("-error-")));
  }
}

function describe(control, change) {
  control.setAttribute("aria-describedby", change(control.getAttribute("aria-describedby")?.split(" ") ?? []).join(" ").trim());
}

function controlFor(form, loc) {
  for (let length = loc.length; length > 1; length--) {
    const control = form.elements.namedItem(loc.slice(1, length).join("."));
    if (control && isInUse(control)) return control;
  }
  return null;
}

/** Put each fault beside its control, or else by the form's button with its field's name. Returns the first control at fault. */
export function showErrors(form, faults) {
  clearErrors(form);
  faults.forEach((fault, index) => {
    const control = controlFor(form, fault.loc);
    if (control?.hasAttribute("aria-invalid")) return;
    const id = `${form.getAttribute("id")}-error-${index}`;
    const message = (text) => html("span", { class: "error", role: "alert", id }, text);
    if (!control) {
      const field = fault.loc.slice(1).join(".");
      return form.querySelector(".primary").parentElement.before(message(field ? `${field}: ${fault.msg}` : fault.msg));
    }
    const text = FOR_PEOPLE[fault.type] ?? fault.msg;
    control.setAttribute("aria-invalid", "true");
    describe(control, (ids) => [id, ...ids]);
    unfold([control]);
    const row = control.closest("tr");
    if (!row) return control.closest("label, fieldset").append(message(text));
    const cell = html("td", { colspan: row.cells.length }, html("span", { class: "error" }, `${control.ariaLabel}: `), message(text));
    row.after(html("tr", { class: "error-row" }, cell));
  });
  const first = form.querySelector("[aria-invalid]");
  return first?.querySelector("input, select") ?? first;
}
