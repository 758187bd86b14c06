// The package's interface.
import { BfcError, type Bytes, type Data, isData } from "./core.js";
import { type Options, Run, type State } from "./handles.js";

export { BfcError, type Data, type Options };

const BREATH_MS = 15;

/**
 * Runs a program to its end. The output is a string if the input is one, and else bytes.
 * A failure throws a BfcError that holds the output so far.
 */
export function interpret(code: Data, input?: string, options?: Options): string;
export function interpret(code: Data, input: Bytes, options?: Options): Uint8Array;
export function interpret(code: Data, input: Data = "", options: Options = {}): Data {
  const run = new Run(code, options);
  try {
    run.feed(input);
    run.closeInput();
    while (run.resume() === "paused");
    const output = run.takeOutput();
    return typeof input === "string"
      ? new TextDecoder("utf-8", { ignoreBOM: true }).decode(output)
      : output;
  } catch (error) {
    if (error instanceof BfcError) error.output = run.takeOutput();
    throw error;
  } finally {
    run.free();
  }
}

async function* chunksOf(input: Data | Iterable<Data> | AsyncIterable<Data>): AsyncGenerator<Data> {
  yield* isData(input) ? [input] : input;
}

async function unlessAborted<T>(wait: Promise<T>, signal?: AbortSignal): Promise<T> {
  let onAbort = () => {};
  try {
    return await new Promise<T>((resolve, reject) => {
      onAbort = () => {
        reject(signal?.reason as Error);
      };
      signal?.addEventListener("abort", onAbort);
      wait.then(resolve, reject);
      signal?.throwIfAborted();
    });
  } finally {
    signal?.removeEventListener("abort", onAbort);
  }
}

/**
 * Yields output as it is written, and takes input only as it is wanted. It keeps the event loop
 * turning, and stops when its consumer does or `signal` is aborted.
 */
export async function* stream(
  code: Data,
  input: Data | Iterable<Data> | AsyncIterable<Data> = "",
  { signal, ...options }: Options & { signal?: AbortSignal } = {},
): AsyncGenerator<Uint8Array, void> {
  const run = new Run(code, options);
  const chunks = chunksOf(input);
  try {
    for (let state: State = "paused", breath = performance.now(); state !== "ended";) {
      signal?.throwIfAborted();
      try {
        state = run.resume();
      } finally {
        const output = run.takeOutput();
        if (output.length) yield output;
      }
      if (state === "needs input") {
        const next = await unlessAborted(chunks.next(), signal);
        if (next.done) run.closeInput();
        else run.feed(next.value);
      }
      if (performance.now() - breath > BREATH_MS) {
        await new Promise((resolve) => setTimeout(resolve));
        breath = performance.now();
      }
    }
  } finally {
    run.free();
    // An input that is still being waited for ends only once it has answered.
    const closing = chunks.return(undefined);
    if (signal?.aborted) closing.catch(() => undefined);
    else await closing;
  }
}
