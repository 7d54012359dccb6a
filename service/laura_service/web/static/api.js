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

/** The response, or a Refusal. A 401 also raises the event `key-needed`. */
export async function send(path, { method = "GET", body } = {}) {
  const headers = { "Content-Type": "application/json" };
  if (hasKey()) headers.Authorization = `Bearer ${sessionStorage.getItem(KEY)}`;
  const response = await fetch(path, { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw new Refusal(0, [{ loc: [], msg: "The service does not answer. Check that it is running." }]);
  });
  if (response.ok) return response;
  if (response.status === 401) {
    dispatchEvent(new Event("key-needed"));
    throw new Refusal(401, [{ loc: [], msg: "Enter this server's API key at the top of the page." }]);
  }
  const fallback = { detail: [{ loc: [], msg: `The service answered ${response.status}.` }] };
  throw new Refusal(response.status, (await response.json().catch(() => fallback)).detail);
}

export const get = async (path) => (await send(path)).json();
export const post = async (path, body) => (await send(path, { method: "POST", body })).json();
