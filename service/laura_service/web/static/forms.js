// Reading forms. A control's name is the path of its field in the request.

import { exactly } from "./api.js";

/** What is not a number goes to the service as typed, so that the service names the fault. */
export function readNumber(text) {
  const tidy = text.trim().replace("−", "-").replace(/^([-+]?\d+),(\d{1,2})$/, "$1.$2");
  if (tidy === "") return null;
  if (/^[1-9]\d{15,18}$/.test(tidy)) return exactly(tidy);
  return Number.isFinite(+tidy) ? +tidy : text;
}

const numbers = (text, separator = /[,;\s]+/) => text.split(separator).filter(Boolean).map(readNumber);
const LISTS = {
  "": numbers,
  pairs: (text) => text.split(";").filter((pair) => pair.trim()).map((pair) => numbers(pair)),
  negative: (text) => numbers(text, /[;\s]+|,(?!\d)/), // Among negative numbers, a comma before a digit is a decimal mark.
};

function valueOf(control) {
  if (control.type === "checkbox") return control.checked;
  if (control.value.trim() === "") return null;
  if ("boolean" in control.dataset) return control.value === "true";
  if (control.tagName === "SELECT" || "text" in control.dataset) return control.value;
  return "list" in control.dataset ? LISTS[control.dataset.list](control.value) : readNumber(control.value);
}

/** The named controls, less those marked `data-own`, which their view reads itself. */
export const controlsOf = (form) => [...form.querySelectorAll(":is(input, select, textarea)[name]:not([data-own], [data-own] *)")];

export const isInUse = (control) => !control.closest("[data-when][hidden]");

/** `unit=db|linear` holds while that control has one of those values, and `unit` while it has any. */
function holds(form, condition) {
  const [name, wanted] = condition.split("=");
  const control = form.elements.namedItem(name);
  const value = control.type === "checkbox" ? control.checked : control.value.trim();
  return isInUse(control) && (wanted === undefined ? Boolean(value) : wanted.split("|").includes(value));
}

/** Show each part for which a condition in its `data-when` holds. The controls in the others do not count. */
export function applyConditions(form) {
  for (const part of form.querySelectorAll("[data-when]")) {
    part.hidden = !part.dataset.when.split(" ").some((condition) => holds(form, condition));
  }
}

/** The filled controls as a nested object. */
export function readForm(form) {
  const request = {};
  for (const control of controlsOf(form).filter(isInUse)) {
    const value = valueOf(control);
    const path = control.name.split(".");
    const last = path.pop();
    if (value !== null) path.reduce((parent, name) => (parent[name] ??= {}), request)[last] = value;
  }
  return request;
}

/** Give a control a value. Returns false if it cannot hold that one. */
export function setControl(control, value) {
  if (control.type === "checkbox") {
    if (!["true", "false"].includes(String(value))) return false;
    control.checked = String(value) === "true";
    return true;
  }
  if (control.tagName === "SELECT" && ![...control.options].some((option) => option.value === String(value))) return false;
  control.value = value;
  return true;
}

/** Open the folded parts that hold these controls. */
export function unfold(controls) {
  for (const control of controls) control.closest("details")?.setAttribute("open", "");
}
