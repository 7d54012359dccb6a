// Calling the service.

const KEY = "laura-api-key";

export const hasKey = () => Boolean(sessionStorage.getItem(KEY));
export const setKey = (key) => sessionStorage.setItem(KEY, key);

export class Refusal extends Error {
  constructor(status, detail) {
    super(detail.map((fault) => fault.msg).join(" "));
    Object.assign(this, { status, detail });
  }
}

/** The response, or a Refusal. The body is a file, or else goes as JSON. A 401 also raises the event `key-needed`. */
export async function send(path, { method = "GET", body, signal } = {}) {
  const isFile = body instanceof Blob;
  const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json" };
  if (hasKey()) headers.Authorization = `Bearer ${sessionStorage.getItem(KEY)}`;
  const response = await fetch(path, { method, headers, signal, body: isFile ? body : JSON.stringify(body) }).catch(() => {
    const advice = isFile ? ", and choose the file again if it has changed" : "";
    throw new Refusal(0, [{ loc: [], msg: `The service does not answer. Check that it is running${advice}.` }]);
  });
  if (response.ok) return response;
  if (response.status === 401) {
    dispatchEvent(new Event("key-needed"));
    throw new Refusal(401, [{ loc: [], msg: "Enter this server's API key at the top of the page." }]);
  }
  const fallback = { detail: [{ loc: [], msg: `The service answered ${response.status}.` }] };
  throw new Refusal(response.status, (await response.json().catch(() => fallback)).detail);
}

// A seed may have more digits than a JavaScript number holds, so such a number travels as it was written.
export const exactly = (digits) => (Number.isSafeInteger(+digits) || !JSON.rawJSON ? +digits : JSON.rawJSON(digits));
const keepSeed = (name, value, { source } = {}) => (name === "seed" && /^\d+$/.test(source) ? exactly(source) : value);

export const get = async (path) => JSON.parse(await (await send(path)).text(), keepSeed);
export const post = async (path, body) => (await send(path, { method: "POST", body })).json();

/** A path with those of the parameters that have a value. A list repeats its name for each item. */
export function withQuery(path, parameters) {
  const pairs = Object.entries(parameters).flatMap(([name, value]) => [value ?? []].flat().map((item) => [name, item]));
  return `${path}?${new URLSearchParams(pairs)}`;
}
