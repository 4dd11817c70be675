// Run long work a slice at a time, so that the page answers the reader meanwhile. The work is a
// generator, which yields after each run of a model: nothing, or else a step that is worth showing.
const SLICE = 12; // milliseconds of work between two chances for the page to paint

/** Give the browser a turn. Unlike a timer, a message is not held back in a hidden tab. */
const breathe = () =>
  new Promise((resume) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(null);
  });

/**
 * The result of the work, or null if the signal stopped it. It waits for `onStep`.
 * @template Step, Result
 * @param {Generator<Step | undefined, Result>} work
 * @param {{signal?: AbortSignal, onStep?: (step: Step) => unknown}} options
 * @returns {Promise<Result | null>}
 */
export async function inSlices(work, { signal, onStep } = {}) {
  let began = performance.now();
  while (!signal?.aborted) {
    const next = work.next();
    if (next.done) return next.value;
    if (next.value !== undefined) await onStep?.(next.value);
    if (performance.now() - began < SLICE) continue;
    await breathe();
    began = performance.now();
  }
  return null;
}

/**
 * The result of the work, all at once.
 * @template Result
 * @param {Generator<unknown, Result>} work
 */
export function finish(work) {
  for (;;) {
    const next = work.next();
    if (next.done) return next.value;
  }
}

/**
 * The same work, as a part of some other whose steps are not these.
 * @template Result
 * @param {Generator<unknown, Result>} work
 * @returns {Generator<undefined, Result>}
 */
export function* quietly(work) {
  for (;;) {
    const next = work.next();
    if (next.done) return next.value;
    yield;
  }
}
