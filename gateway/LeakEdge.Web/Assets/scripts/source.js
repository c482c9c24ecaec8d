// @ts-check
// The page asks for the same paths whether a gateway answers or a report file holds the answers.

const REQUEST_PATIENCE_MS = 60_000;

/** A change may have weeks analysed again, and a file may come over a slow link. */
const JOB_PATIENCE_MS = 15 * 60_000;

/** The gateway answered, and said no. */
export class Refusal extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

const stored = new Map([...document.querySelectorAll("script[data-path]")].map((script) => [script.getAttribute("data-path"), script]));

export const isReport = stored.size > 0;

/**
 * @param {string} path Below /api/v1/.
 * @param {string} [sensor]
 * @returns {Promise<any>}
 */
export async function read(path, sensor) {
  if (!isReport) {
    return request("GET", sensor === undefined ? path : `${path}?${new URLSearchParams({ sensor })}`);
  }
  const script = stored.get(sensor === undefined ? path : `${path}/${sensor}`);
  if (!script) {
    throw new Refusal(404, "This report does not hold that.");
  }
  const text = script.textContent ?? "";
  if (script.getAttribute("type") === "application/json") {
    return JSON.parse(text);
  }
  const packed = new Blob([Uint8Array.from(atob(text), (character) => character.charCodeAt(0))]);
  return new Response(packed.stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** @param {string} method @param {string} path @param {object} [body] A file is sent as it is, and anything else as JSON. */
export async function request(method, path, body) {
  const response = await exchange(method, path, body);
  return response.status === 204 ? null : response.json();
}

/** Saves an answer as a file. @param {string} method @param {string} path @param {string} name */
export async function download(method, path, name) {
  const address = URL.createObjectURL(await (await exchange(method, path, undefined, JOB_PATIENCE_MS)).blob());
  Object.assign(document.createElement("a"), { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), REQUEST_PATIENCE_MS);
}

/** @param {string} method @param {string} path @param {object} [body] */
async function exchange(method, path, body, patienceMs = method === "GET" ? REQUEST_PATIENCE_MS : JOB_PATIENCE_MS) {
  const content = body instanceof Blob
    ? { headers: { "Content-Type": "application/octet-stream" }, body }
    : { headers: { "Content-Type": "application/json" }, body: JSON.stringify(body ?? {}) };
  const response = await fetch(`api/v1/${path}`, { method, signal: AbortSignal.timeout(patienceMs), ...(method === "GET" ? {} : content) });
  if (!response.ok) {
    const problem = await response.json().catch(() => null);
    throw new Refusal(response.status, problem?.detail ?? `The gateway answered with status ${response.status}.`);
  }
  return response;
}

/** @param {unknown} failure */
export function causeOf(failure) {
  return failure instanceof Refusal ? failure.message : "The gateway did not answer.";
}

/**
 * One answer that is fetched when a view first wants it, and again when its version changes.
 * @template Value
 */
export class Wanted {
  /** @param {() => void} changed */
  constructor(changed) {
    this.changed = changed;
    /** @type {Value | null} */
    this.value = null;
    /** @type {string | null} */
    this.problem = null;
    this.subject = "";
    this.version = "";
    this.isLoading = false;
    this.retryAt = Infinity;
  }

  /**
   * An older version stays on show until the new one has come; another subject's does not.
   * @param {string} subject @param {string} version @param {() => Promise<Value>} load
   */
  get(subject, version, load) {
    if (subject !== this.subject) {
      Object.assign(this, { subject, version: "", value: null, problem: null });
    }
    if (!this.isLoading && (version !== this.version || performance.now() > this.retryAt)) {
      Object.assign(this, { version, isLoading: true, retryAt: Infinity });
      load()
        .then((value) => ({ value, problem: null }), (failure) => ({ problem: causeOf(failure), retryAt: performance.now() + 10_000 }))
        .then((outcome) => {
          Object.assign(this, subject === this.subject ? outcome : {}, { isLoading: false });
          this.changed();
        });
    }
    return this.value;
  }
}
