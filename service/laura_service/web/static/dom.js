// Building elements. Strings always become text nodes, never markup.

export const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** A number for reading: a true minus sign, no "-0.00", and a dash for nothing. */
export const fixed = (value, digits = 2) =>
  value == null ? "–" : value.toFixed(digits).replace(/^-(?=[0.]*$)/, "").replace("-", "−");

export const significant = (value) => (value !== 0 && value < 0.001 ? value.toExponential(1) : String(+value.toPrecision(3)));

/** `columns` maps each heading to its class. A row is a list of cells, each a `td` or its content. */
export function table(columns, rows, isCurrent = () => false) {
  const classes = Object.values(columns);
  const cell = (content, i) => (content?.tagName === "TD" ? content : html("td", { class: classes[i] }, content));
  const heading = (name, i) => html("th", { scope: "col", class: classes[i] }, name);
  return html("table", {},
    html("thead", {}, html("tr", {}, Object.keys(columns).map(heading))),
    html("tbody", {}, rows.map((row, i) => html("tr", { class: isCurrent(i) && "current" }, row.map(cell)))));
}

/** Call `draw` whenever the element's width changes, so that drawings keep their text size on any screen. */
export function onResize(element, draw) {
  let width = 0;
  new ResizeObserver(() => {
    if (element.clientWidth && element.clientWidth !== width) requestAnimationFrame(draw);
    width = element.clientWidth;
  }).observe(element);
}
