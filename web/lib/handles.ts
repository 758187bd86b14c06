// Programs and runs as objects. Each holds WebAssembly memory until its `free` is called.
import {
  BfcError,
  bytesAt,
  c,
  type Data,
  dumpListeners,
  errorAt,
  lend,
  outOfMemory,
  scratch,
  scratchWord,
  stringAt,
  takeString,
} from "./core.js";

/** The options of the command line, by the same names in camel case. */
export interface Options {
  cell?: 8 | 16 | 32 | 64;
  eof?: "zero" | "unchanged" | "minus-one" | "error";
  tape?: "grow" | "right" | "clamp" | "fixed" | "wrap";
  tapeSize?: number;
  stripCr?: boolean;
  ext?: ("if" | "dump" | "bang" | "procedures")[];
  io?: "bytes" | "numbers" | "utf8";
  brackets?: "strict" | "lenient";
  overflow?: "wrap" | "error";
  syntax?: "brainfuck" | "ook" | "bpk" | "ebf" | "blub" | "pikalang";
  /** The text of a syntax file. */
  dictionary?: string;
  /** 3, the default, compiles the program to WebAssembly. */
  level?: 0 | 1 | 2 | 3;
  engine?: "reference" | "switch" | "jit";
  /** In seconds. */
  timeout?: number;
  /** In seconds spent running, which leaves out the waits of a stream. */
  cpuTime?: number;
  /** In bytes, or as "64M". */
  maxMemory?: number | string;
  maxOutput?: number | string;
  maxSteps?: number | bigint | string;
  countSteps?: boolean;
  /** Receives the count of steps when the run is over, however it ends. It implies `countSteps`. */
  onSteps?: (steps: bigint) => void;
  lint?: boolean;
  profile?: boolean;
  /** Receives the lines of the `dump` extension. */
  onDump?: (line: string) => void;
}

export type State = "ended" | "paused" | "needs input";
const STATES: Record<number, State> = { 0: "ended", 16: "paused", 17: "needs input" };

const [STEPS, IS_COUNTED] = [5, 6]; // of bfc_counter

function setOption(options: number, key: string, value: unknown): void {
  const name = key.replace(/[A-Z]/g, (capital) => "-" + capital.toLowerCase());
  const text = typeof value === "boolean" ? (value ? "yes" : "no") : String(value);
  const status = lend(name, (n) => lend(text, (v) => c.bfc_options_set(options, n, v, scratch)));
  if (status) throw errorAt(scratch);
}

export class Program {
  readonly handle: number;

  constructor(
    code: Data,
    readonly options: Options = {},
  ) {
    const settings = c.bfc_options_new(0);
    if (!settings) throw outOfMemory();
    try {
      setOption(settings, "level", 3);
      for (const [key, value] of Object.entries(options)) {
        if (value !== undefined && key !== "onDump" && key !== "onSteps")
          setOption(settings, key, value);
      }
      if (options.onSteps) setOption(settings, "countSteps", true);
      this.handle = lend(code, (at, size) => c.bfc_compile(at, size, settings, scratch));
    } finally {
      c.bfc_options_free(settings);
    }
    if (!this.handle) throw errorAt(scratch);
  }

  warnings(): BfcError[] {
    const found: BfcError[] = [];
    while (c.bfc_warning(this.handle, found.length, scratch)) found.push(errorAt(scratch));
    return found;
  }

  emit(target: "ir" | "bytecode" | "bf"): string {
    return takeString(lend(target, (name) => c.bfc_emit(this.handle, name, scratch)));
  }

  free(): void {
    c.bfc_program_free(this.handle);
  }
}

/** A run of a program of its own. */
export class Run {
  private readonly program: Program;
  private readonly handle: number;

  constructor(code: Data, options: Options = {}) {
    this.program = new Program(code, options);
    this.handle = c.bfc_run_new(this.program.handle);
    if (!this.handle) {
      this.program.free();
      throw outOfMemory();
    }
    if (options.onDump) dumpListeners.set(this.handle, options.onDump);
    c.forward_dumps(this.handle);
  }

  private stateOf(status: number): State {
    const state = STATES[status];
    if (!state) throw errorAt(c.bfc_run_error(this.handle));
    return state;
  }

  feed(input: Data): void {
    if (lend(input, (at, size) => c.bfc_feed(this.handle, at, size))) throw outOfMemory();
  }

  closeInput(): void {
    c.bfc_close_input(this.handle);
  }

  /** Runs for a few milliseconds at most. */
  resume(): State {
    return this.stateOf(c.bfc_resume(this.handle, 1n << 21n));
  }

  step(): State {
    return this.stateOf(c.bfc_step(this.handle));
  }

  stepBack(): boolean {
    return c.bfc_step_back(this.handle) !== 0;
  }

  takeOutput(): Uint8Array {
    const output = bytesAt(c.bfc_output(this.handle, scratch), scratchWord()).slice();
    c.bfc_clear_output(this.handle);
    return output;
  }

  /** On the reference engine, the byte offset of the next command; else, or at the end, -1. */
  position(): number {
    return Number(c.bfc_position(this.handle));
  }

  nextCommand(offset: number): number {
    return Number(c.bfc_next_command(this.handle, offset));
  }

  pointer(): number {
    return Number(c.bfc_pointer(this.handle));
  }

  cell(index: number): bigint {
    return BigInt.asUintN(64, c.bfc_cell(this.handle, BigInt(index)));
  }

  cellName(index: number): string {
    return stringAt(c.bfc_cell_name(this.handle, BigInt(index)));
  }

  /** Undefined unless steps are counted. */
  steps(): bigint | undefined {
    if (!c.bfc_count(this.handle, IS_COUNTED)) return undefined;
    return BigInt.asUintN(64, c.bfc_count(this.handle, STEPS));
  }

  report(kind: "profile-json" | "tape"): string {
    return takeString(lend(kind, (name) => c.bfc_report(this.handle, name, scratch)));
  }

  free(): void {
    const steps = this.steps() ?? 0n;
    dumpListeners.delete(this.handle);
    c.bfc_run_free(this.handle);
    this.program.free();
    this.program.options.onSteps?.(steps);
  }
}
