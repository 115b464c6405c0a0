// Talks to the server. Every answer is a stream of JSON objects, one a line.

const page = Math.random().toString(36).slice(2);
const MOST_BYTES = 1 << 20;

export const refusal = (message, suggestion = '') => ({ errors: [{ message, suggestion }] });

const unreachable = () => refusal('Kermack is no longer running.', "Start 'kermack explore' again, and open the address that it prints.");

async function* linesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const lines = (rest + piece.value).split('\n');
    rest = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}

/** Yields each object of the answer, or one { file }. A failure is an object with errors, like any refusal. */
export async function* answers(route, { question, body, method, signal } = {}) {
  if (question) body = new Blob([JSON.stringify({ page, ...question })], { type: 'application/json' });
  if (question && body.size > MOST_BYTES) {
    yield refusal('The page takes a text of at most 1 MB.', 'Move its tables into files beside the model.');
    return;
  }
  try {
    const response = await fetch(`api/${route}`, { method: method ?? (body ? 'POST' : 'GET'), body, signal });
    if (!response.ok) yield response.status === 403 ? unreachable() : refusal(await response.text());
    else if (response.headers.get('Content-Type') === 'application/octet-stream') yield { file: await response.blob() };
    else yield* linesOf(response);
  } catch {
    if (!signal?.aborted) yield { ...unreachable(), offline: true };
  }
}

/** The last object of an answer. */
export async function ask(route, request) {
  let last;
  for await (const answer of answers(route, request)) last = answer;
  return last;
}

/**
 * A route on which only the newest question matters. A quick answer is left to arrive, so that a dragged slider keeps
 * drawing. A slow one is replaced.
 */
export class Lane {
  #route;
  #patience;
  #underway = null;
  #next = null;
  #timer = 0;

  constructor(route, patience = 300) {
    [this.#route, this.#patience] = [route, patience];
  }

  /** Whether a newer question is waiting behind the one that is being answered. */
  get isBehind() {
    return this.#next !== null;
  }

  ask(question, hear) {
    this.#next = { question, hear };
    clearTimeout(this.#timer);
    const wait = this.#underway ? this.#underway.began + this.#patience - performance.now() : 0;
    if (wait > 0) this.#timer = setTimeout(() => this.#send(), wait);
    else this.#send();
  }

  /** Whether a question has gone unanswered for longer than is waited for. */
  get isSlow() {
    return this.#underway !== null && performance.now() > this.#underway.began + this.#patience;
  }

  stop() {
    clearTimeout(this.#timer);
    this.#underway?.control.abort();
    this.#underway = this.#next = null;
  }

  async #send() {
    const { question, hear } = this.#next;
    this.stop();
    const mine = (this.#underway = { control: new AbortController(), began: performance.now() });
    for await (const answer of answers(this.#route, { question, signal: mine.control.signal })) {
      if (this.#underway !== mine) return;
      if (answer.cancelled) this.#next ??= { question, hear };
      else hear(answer, question);
    }
    if (this.#underway !== mine) return;
    this.#underway = null;
    if (this.#next) this.#send();
  }
}
