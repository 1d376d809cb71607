// Requests that Python answers, and files sent in pieces.

const PIECE_BYTES = 4_000_000; // Jupyter drops a message of more than 10 MB without a word
const PATIENCE = 10_000;

export function megabytes(bytes) {
  return `${Number((bytes / 1e6).toPrecision(3)).toLocaleString("en-US", { maximumSignificantDigits: 3 })} MB`;
}

// `onState({ text, share, isSlow })` tells what is going on, and `onState(null)` that it is over.
export class Transfer {
  #job = null;
  #answers = new Map();

  constructor(model, onState, signal) {
    Object.assign(this, { model, onState });
    const onAnswer = ({ answers, succeeded }) => this.#answers.get(answers)?.(succeeded);
    model.on("msg:custom", onAnswer);
    signal.addEventListener("abort", () => model.off("msg:custom", onAnswer));
  }

  // Resolves to whether the job should go on.
  async #ask(job, state, request, buffers = []) {
    const serial = Math.random().toString(36).slice(2);
    this.onState(state);
    const timer = setTimeout(() => this.#job === job && this.onState({ ...state, isSlow: true }), PATIENCE);
    try {
      const answer = new Promise((resolve) => this.#answers.set(serial, resolve));
      this.model.send({ ...request, serial }, undefined, buffers);
      return (await answer) && this.#job === job;
    } finally {
      clearTimeout(timer);
      this.#answers.delete(serial);
    }
  }

  // A new job ends the one before it.
  async #run(work) {
    const job = (this.#job = Math.random().toString(36).slice(2));
    try {
      await work(job);
    } finally {
      if (this.#job === job) this.onState(null);
    }
  }

  request(text, request) {
    return this.#run((job) => this.#ask(job, { text }, request));
  }

  upload(blob, name, text = false) {
    const { size } = blob;
    return this.#run(async (job) => {
      for (let offset = 0; offset === 0 || offset < size; offset += PIECE_BYTES) {
        const piece = await blob.slice(offset, offset + PIECE_BYTES).arrayBuffer();
        if (this.#job !== job) return;
        const sending = { text: `Uploading ${name}: ${megabytes(offset)} of ${megabytes(size)}`, share: offset / size };
        const state = offset + PIECE_BYTES < size ? sending : { text: `Reading ${name}…` };
        const request = { action: "piece", key: job, name, size, offset, text };
        if (!(await this.#ask(job, state, request, size ? [piece] : []))) return;
      }
    });
  }

  cancel() {
    this.#job = null;
    this.onState(null);
    this.model.send({ action: "cancel" });
  }
}
