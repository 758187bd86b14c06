// All that touches the compiler runs here, off the page's thread. Every call ends in bounded time.
import { BfcError } from "../lib/core.js";
import { type Options, Program, type Run } from "../lib/handles.js";
import { Places } from "./places.js";
import type { Analysis, HotLoop, Lap, Listing, Setup } from "./protocol.js";
import { begin, Session, toProblem } from "./session.js";

const [LAP_MS, MAX_LINES] = [5000, 1500];

// Listings and profiles are of code that does not count steps.
const UNCOUNTED: Options = { maxSteps: undefined, countSteps: undefined };

function toListing(text: string, places: Places): Listing {
  const rows = text.split("\n").slice(0, -1);
  const lines = rows.slice(0, MAX_LINES).map((row) => {
    const [span = "", ...numbers] = /^(\d+):(\d+)\+(\d+)/.exec(row) ?? [];
    const [line = 1, column = 1, bytes = 0] = numbers.map(Number);
    return { ...places.span(line, column, bytes), text: row.slice(Math.max(span.length, 13) + 1) };
  });
  return { lines, total: rows.length };
}

/** Runs with the output thrown away, until the end, a failure or LAP_MS. */
function lap<T>(setup: Setup, more: Options, conclude: (run: Run, lap: Lap) => T): T {
  const start = performance.now();
  const run = begin(setup, more);
  let hasFinished = true;
  try {
    while (run.resume() === "paused" && (hasFinished = performance.now() - start < LAP_MS)) {
      run.takeOutput();
    }
  } catch (error) {
    if (!(error instanceof BfcError)) throw error;
  }
  const result = conclude(run, { milliseconds: performance.now() - start, hasFinished });
  run.free();
  return result;
}

let session: Session | undefined;

const services = {
  analyze({ code, options }: Setup): Analysis {
    const places = new Places(code);
    let program: Program | undefined;
    try {
      program = new Program(code, { ...options, ...UNCOUNTED, engine: "switch", lint: true });
      const isInterpreted = options.ext?.includes("procedures");
      return {
        problems: program.warnings().map((warning) => toProblem(warning, places)),
        ir: toListing(isInterpreted ? "" : program.emit("ir"), places),
        bytecode: toListing(isInterpreted ? "" : program.emit("bytecode"), places),
      };
    } catch (error) {
      const none = { lines: [], total: 0 };
      return { problems: [toProblem(error, places)], ir: none, bytecode: none };
    } finally {
      program?.free();
    }
  },

  profile(setup: Setup): HotLoop[] {
    type Loop = HotLoop & { start: number; end: number; work: number };
    const places = new Places(setup.code);
    const { work, loops } = lap(
      setup,
      { ...UNCOUNTED, profile: true },
      (run) => JSON.parse(run.report("profile-json")) as { work: number; loops: Loop[] },
    );
    return loops.slice(0, MAX_LINES).map((loop) => ({
      ...loop,
      from: places.index(loop.start),
      to: places.index(loop.end) + 1,
      share: loop.work / Math.max(work, 1),
    }));
  },

  time: (setup: Setup, options: Options): Lap => lap(setup, options, (_, result) => result),

  start(setup: Setup, isStepping: boolean): void {
    session?.free();
    session = undefined;
    session = new Session(setup, isStepping);
  },

  advance: (count: number, breakpoints: number[]) => session?.advance(count, breakpoints),
  back: () => session?.back(),
};

export type Services = typeof services;

onmessage = ({ data }: MessageEvent<{ name: keyof Services; values: unknown[] }>) => {
  try {
    postMessage({
      result: (services[data.name] as (...values: unknown[]) => unknown)(...data.values),
    });
  } catch (error) {
    postMessage({ error: error instanceof Error ? error.message : String(error) });
  }
};
