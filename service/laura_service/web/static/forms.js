// A control's name is the path of its field in the request, which ties each error to its control.

import { html } from "./dom.js";

/** What is not a number goes to the service as typed, so that the service names the fault. */
export function readNumber(text) {
  const tidy = text.trim().replace("−", "-").replace(/^([-+]?\d+),(\d{1,2})$/, "$1.$2");
  if (tidy === "") return null;
  return Number.isFinite(+tidy) ? +tidy : text;
}

function valueOf(control) {
  if (control.type === "checkbox") return control.checked;
  if (control.value.trim() === "") return null;
  if (control.tagName === "SELECT") return control.value;
  return "list" in control.dataset ? control.value.split(/[,;\s]+/).filter(Boolean).map(readNumber) : readNumber(control.value);
}

/** The filled controls as a nested object. Those in the relay table, and unnamed ones, are left to the caller. */
export function readForm(form) {
  const request = {};
  for (const control of form.querySelectorAll(":is(input, select)[name]:not(table *)")) {
    const value = valueOf(control);
    const path = control.name.split(".");
    const last = path.pop();
    if (value !== null) path.reduce((parent, name) => (parent[name] ??= {}), request)[last] = value;
  }
  return request;
}

export function clearErrors(form) {
  for (const error of form.querySelectorAll(".error, .error-row")) error.remove();
  for (const control of form.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
  }
}

function controlFor(form, loc) {
  for (let length = loc.length; length > 1; length--) {
    const control = form.elements.namedItem(loc.slice(1, length).join("."));
    if (control) return control;
  }
  return null;
}

const FOR_PEOPLE = { float_type: "Enter a number.", int_type: "Enter a whole number.", missing: "Enter a value." };

/** Put each fault beside its control, or else by the form's button. Returns the first control at fault. */
export function showErrors(form, faults) {
  clearErrors(form);
  faults.forEach((fault, index) => {
    const control = controlFor(form, fault.loc);
    if (control?.hasAttribute("aria-invalid")) return;
    const id = `${form.id}-error-${index}`;
    const message = html("span", { class: "error", role: "alert", id }, FOR_PEOPLE[fault.type] ?? fault.msg);
    if (!control) return form.querySelector(".primary").parentElement.before(message);
    control.setAttribute("aria-invalid", "true");
    control.setAttribute("aria-describedby", id);
    control.closest("details")?.setAttribute("open", "");
    const row = control.closest("tr");
    if (row) row.after(html("tr", { class: "error-row" }, html("td"), html("td", { colspan: 5 }, message)));
    else control.closest("label, fieldset").append(message);
  });
  return form.querySelector(":is(input, select)[aria-invalid]");
}
