// One run that the page watches: at full speed, or a command at a time on the reference engine.
import { BfcError } from "../lib/core.js";
import { type Options, Run } from "../lib/handles.js";
import { Places } from "./places.js";
import { OUTPUT_KEPT, type Problem, type Setup, type Snapshot } from "./protocol.js";

// Each slice costs the page a frame, which on a small machine takes time from the run.
const [STEPPING_MS, SPRINT_MS] = [25, 80];
const TAPE_RADIUS = 20;

export function toProblem(error: unknown, places: Places): Problem {
  if (!(error instanceof BfcError)) throw error;
  const at = error.line ? places.index(error.offset) : undefined;
  return { message: error.message, severity: error.status ? "error" : "warning", at };
}

export function begin({ code, input, options }: Setup, more: Options): Run {
  const run = new Run(code, { ...options, maxMemory: "256M", ...more });
  run.feed(input);
  run.closeInput();
  return run;
}

export class Session {
  private readonly run: Run;
  private readonly places: Places;
  private readonly decoder = new TextDecoder();
  private text = "";

  constructor(
    setup: Setup,
    private readonly isStepping: boolean,
  ) {
    this.places = new Places(setup.code);
    const onDump = (line: string) => {
      this.collectOutput();
      this.text += line;
    };
    this.run = begin(setup, {
      onDump,
      ...(isStepping && { engine: "reference", countSteps: true }),
    });
  }

  private collectOutput(): void {
    const fresh = this.run.takeOutput().subarray(-OUTPUT_KEPT);
    this.text = (this.text + this.decoder.decode(fresh, { stream: true })).slice(-OUTPUT_KEPT);
  }

  private step(count: number, breakpoints: number[], deadline: number): Snapshot["state"] {
    const stops = new Set(breakpoints.map((at) => this.run.nextCommand(this.places.byte(at))));
    for (let done = 0; done < count && (done % 1024 || performance.now() < deadline); done++) {
      if (this.run.position() < 0) return "ended";
      const state = this.run.step();
      if (state === "ended") return state;
      if (stops.size && stops.has(this.run.position())) return "at a breakpoint";
    }
    return "paused";
  }

  private sprint(deadline: number): Snapshot["state"] {
    while (performance.now() < deadline) {
      if (this.run.resume() === "ended") return "ended";
      this.collectOutput();
    }
    return "paused";
  }

  private snapshot(state: Snapshot["state"], problem?: Problem): Snapshot {
    this.collectOutput();
    const output = this.text + (state === "ended" ? this.decoder.decode() : "");
    this.text = "";
    const pointer = this.run.pointer();
    // The window moves by pages, so that the eye can follow the pointer.
    const firstCell = Math.round(pointer / 16) * 16 - TAPE_RADIUS;
    const cells = Array.from({ length: 2 * TAPE_RADIUS + 1 }, (_, i) =>
      String(this.run.cell(firstCell + i)),
    );
    const names = cells.map((_, i) => this.run.cellName(firstCell + i));
    const position = problem?.at ?? this.places.index(this.run.position());
    return {
      state,
      problem,
      position,
      pointer,
      firstCell,
      cells,
      names,
      output,
      overview: this.isStepping || state !== "paused" ? this.run.report("tape") : "",
      steps: this.run.steps(),
    };
  }

  advance(count: number, breakpoints: number[]): Snapshot {
    const deadline = performance.now() + (this.isStepping ? STEPPING_MS : SPRINT_MS);
    try {
      return this.snapshot(
        this.isStepping ? this.step(count, breakpoints, deadline) : this.sprint(deadline),
      );
    } catch (error) {
      return this.snapshot("failed", toProblem(error, this.places));
    }
  }

  back(): Snapshot {
    this.run.stepBack();
    return this.snapshot("paused");
  }

  free(): void {
    this.run.free();
  }
}
