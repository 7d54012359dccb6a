// A sweep's settings: from the form, and back into it.

import { get } from "../api.js";
import { byId } from "../dom.js";
import { refusalOf } from "../errors.js";
import { applyConditions, controlsOf, readForm, setControl, unfold } from "../forms.js";
import { OWN, withOwnModes } from "../own_modes.js";

const form = byId("sweep-form");
// What the service fills in for an empty control, where its schema cannot say so.
const FILLED = { "network.layout": "alternating", "network.relay_spacing": 0.1, "network.path_loss_exponent": 4, ber_target_destination: 1e-6 };

const schemeBoxes = () => [...byId("scheme-boxes").querySelectorAll("input")];
const isObject = (value) => value?.constructor === Object;

export const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** Nested objects as a map from dotted paths. */
function flatten(object, prefix = "") {
  return new Map(Object.entries(object).flatMap(([name, value]) =>
    (isObject(value) ? [...flatten(value, `${prefix}${name}.`)] : [[prefix + name, value]])));
}

function nest(paths) {
  const object = Object.create(null);
  for (const [path, value] of paths) {
    const names = path.split(".");
    const last = names.pop();
    names.reduce((parent, name) => (parent[name] ??= Object.create(null)), object)[last] = value;
  }
  return object;
}

let defaults;

/** The default of each path, from the service's own schema. */
export async function fetchDefaults() {
  if (defaults) return defaults;
  const { schemas } = (await get("openapi.json")).components;
  const within = (model) => Object.fromEntries(Object.entries(model.properties).map(([name, field]) => {
    const inner = [field, field.anyOf?.[0]].find((form) => form?.$ref);
    const part = schemas[inner?.$ref.split("/").pop()];
    return [name, part?.properties ? within(part) : field.default];
  }));
  return (defaults = new Map([...flatten(within(schemas.EvaluateRequest)), ...Object.entries(FILLED)]));
}

/** Settings by path, in the shape that the form has for them where it has one. */
export function pathsOf({ mean_sd_db: means, margin_db: margins, ...rest }) {
  const step = means.length > 1 ? +(means[1] - means[0]).toFixed(9) : 1;
  const isEven = step !== 0 && means.every((mean, i) => Math.abs(means[0] + i * step - mean) < 1e-11);
  const isShared = margins && Object.values(margins).every((margin) => margin === margins.sd);
  return flatten({
    ...rest,
    mean_sd_db: isEven ? { start: means[0], stop: means.at(-1), step } : means,
    ...(margins && { margin_db: isShared ? margins.sd : margins }),
  });
}

export const asTyped = (value) => (Array.isArray(value)
  ? value.map(asTyped).join(Array.isArray(value[0]) ? "; " : ", ")
  : String(value.rawJSON ?? value));

export function readSettings() {
  const schemes = schemeBoxes().filter((box) => box.checked).map((box) => box.value);
  if (!schemes.length) throw refusalOf("schemes", "Choose at least one scheme.");
  let other;
  try {
    other = JSON.parse(form.elements.other.value.trim() || "{}");
  } catch (error) {
    throw refusalOf("other", `Enter a JSON object. ${error.message}`);
  }
  if (!isObject(other)) throw refusalOf("other", 'Enter a JSON object, such as {"max_relay_power": 2}.');
  const [own, further] = [flatten({ schemes, ...withOwnModes(readForm(form)) }), flatten(other)];
  const overlaps = (path) => [...own.keys()].some((each) => `${each}.`.startsWith(`${path}.`) || path.startsWith(`${each}.`));
  const twice = [...further.keys()].find(overlaps);
  if (twice) throw refusalOf("other", `${twice} has a field of its own. Give it in one place only.`);
  return nest([...own, ...further]);
}

/** Fill in the form, and keep what it has no control for as JSON, so that running it gives the same sweep. */
export function writeSettings(settings, defaults = new Map()) {
  const paths = pathsOf(settings);
  const isDefault = (path) => same(paths.get(path), defaults.get(path));
  form.reset();
  for (const box of schemeBoxes()) box.checked = settings.schemes.includes(box.value);
  paths.delete("schemes");
  if (Array.isArray(settings.modes)) { // A stored sweep spells out its modes, unless it named a table.
    form.elements.modes.value = OWN;
    form.elements.own_modes.value = JSON.stringify({ modes: settings.modes });
    paths.delete("modes");
  }
  for (const control of controlsOf(form).filter(({ name }) => paths.has(name))) {
    const value = paths.get(control.name);
    const fits = !Array.isArray(value) || "list" in control.dataset;
    if (!fits || !setControl(control, asTyped(value))) continue;
    if (control.name === "threats.defend" || !(isDefault(control.name) || control.name === "seed")) unfold([control]);
    paths.delete(control.name);
  }
  const other = [...paths].filter(([path]) => !isDefault(path));
  form.elements.other.value = other.length ? JSON.stringify(nest(other)) : "";
  if (other.length) unfold([form.elements.other]);
  applyConditions(form);
}
