// The WebAssembly instance: the functions of include/bfc.h, and ways to pass data to them.
import bytes from "../dist/bfc.wasm";

type Pointer = number;

interface Exports {
  memory: WebAssembly.Memory;
  __indirect_function_table: WebAssembly.Table;
  _initialize(): void;
  malloc(size: number): Pointer;
  free(memory: Pointer): void;
  forward_dumps(run: Pointer): void;
  bfc_options_new(base: Pointer): Pointer;
  bfc_options_free(options: Pointer): void;
  bfc_options_set(options: Pointer, name: Pointer, value: Pointer, error: Pointer): number;
  bfc_compile(source: Pointer, size: number, options: Pointer, error: Pointer): Pointer;
  bfc_program_free(program: Pointer): void;
  bfc_warning(program: Pointer, index: number, warning: Pointer): number;
  bfc_emit(program: Pointer, target: Pointer, error: Pointer): Pointer;
  bfc_run_new(program: Pointer): Pointer;
  bfc_run_free(run: Pointer): void;
  bfc_resume(run: Pointer, fuel: bigint): number;
  bfc_run_error(run: Pointer): Pointer;
  bfc_feed(run: Pointer, data: Pointer, size: number): number;
  bfc_close_input(run: Pointer): void;
  bfc_output(run: Pointer, size: Pointer): Pointer;
  bfc_clear_output(run: Pointer): void;
  bfc_count(run: Pointer, counter: number): bigint;
  bfc_pointer(run: Pointer): bigint;
  bfc_cell(run: Pointer, index: bigint): bigint;
  bfc_cell_name(run: Pointer, index: bigint): Pointer;
  bfc_report(run: Pointer, kind: Pointer, error: Pointer): Pointer;
  bfc_position(run: Pointer): bigint;
  bfc_next_command(run: Pointer, offset: number): bigint;
  bfc_step(run: Pointer): number;
  bfc_step_back(run: Pointer): number;
}

/** An error or a warning. `status` is bfc's exit status, and `line` is 0 if there is no place. */
export class BfcError extends Error {
  override name = "BfcError";
  /** What the program wrote before it failed, where `interpret` ran it. */
  output: Uint8Array = new Uint8Array();

  constructor(
    message: string,
    readonly status: number,
    readonly line = 0,
    readonly column = 0,
    /** In bytes of the source as UTF-8. */
    readonly offset = 0,
  ) {
    super(message);
  }
}

export const dumpListeners = new Map<Pointer, (line: string) => void>();
const words = (at: Pointer, count: number) => new Uint32Array(c.memory.buffer, at >>> 0, count);
export const bytesAt = (at: Pointer, size: number) =>
  new Uint8Array(c.memory.buffer, at >>> 0, size);
export const outOfMemory = () => new BfcError("out of memory", 4);

let allWords: Uint32Array = new Uint32Array(); // which growing the memory empties

// The library asks its system only for the time and for an environment, which is empty here.
const system: Record<string, (...values: never[]) => number> = {
  clock_time_get(_clock: number, _precision: bigint, result: Pointer) {
    // A run asks thousands of times a second, so this allocates nothing.
    const nanoseconds = performance.now() * 1e6;
    if (!allWords.length) allWords = words(0, c.memory.buffer.byteLength / 4);
    allWords[result >>> 2] = nanoseconds;
    allWords[(result >>> 2) + 1] = nanoseconds / 2 ** 32;
    return 0;
  },
  environ_sizes_get(count: Pointer, size: Pointer) {
    words(count, 1)[0] = words(size, 1)[0] = 0;
    return 0;
  },
};
const NOT_SUPPORTED = 58;

// At level 3 each program is a module of its own, which the library calls through its table.
const unusedEntries: number[] = [];
function link(at: Pointer, size: number): number {
  const { memory, __indirect_function_table: table } = c;
  try {
    const code = new WebAssembly.Module(bytesAt(at, size).slice());
    const { run } = new WebAssembly.Instance(code, { bfc: { memory, table } }).exports;
    const entry = unusedEntries.pop() ?? table.grow(1);
    table.set(entry, run);
    return entry;
  } catch {
    return 0; // a page's main thread may refuse a large module, and the VM then runs the program
  }
}
function unlink(entry: number) {
  c.__indirect_function_table.set(entry, null);
  unusedEntries.push(entry);
}

export const c: Exports = new WebAssembly.Instance(new WebAssembly.Module(bytes), {
  wasi_snapshot_preview1: new Proxy(
    {},
    { get: (_, name: string) => system[name] ?? (() => NOT_SUPPORTED) },
  ),
  host: {
    link,
    unlink,
    dump(run: Pointer, data: Pointer, size: number) {
      dumpListeners.get(run)?.(new TextDecoder().decode(bytesAt(data, size)));
      return 0;
    },
  },
}).exports as unknown as Exports;
c._initialize();

// Room for a bfc_error: five words, and then its message.
const [MESSAGE_OFFSET, ERROR_SIZE] = [20, 788];
export const scratch = c.malloc(ERROR_SIZE);
export const scratchWord = () => words(scratch, 1)[0] ?? 0;

export type Bytes = ArrayBuffer | ArrayBufferView;
export type Data = string | Bytes;

export const isData = (value: unknown): value is Data =>
  typeof value === "string" || value instanceof ArrayBuffer || ArrayBuffer.isView(value);

export function toBytes(data: Data): Uint8Array {
  if (!isData(data)) throw new TypeError("expected a string, a Uint8Array or an ArrayBuffer");
  if (typeof data === "string") return new TextEncoder().encode(data);
  if (data instanceof ArrayBuffer) return new Uint8Array(data);
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}

/** Lends `use` a copy of the data in the instance's memory, followed by a 0 byte. */
export function lend<T>(data: Data, use: (at: Pointer, size: number) => T): T {
  const source = toBytes(data);
  const at = c.malloc(source.length + 1);
  if (!at) throw outOfMemory();
  bytesAt(at, source.length + 1)
    .fill(0, -1)
    .set(source);
  try {
    return use(at, source.length);
  } finally {
    c.free(at);
  }
}

/** A null pointer is the empty string. */
export function stringAt(at: Pointer): string {
  if (!at) return "";
  const rest = new Uint8Array(c.memory.buffer, at >>> 0);
  return new TextDecoder().decode(rest.subarray(0, rest.indexOf(0)));
}

export function errorAt(at: Pointer): BfcError {
  const [status = 0, line, column, offset] = words(at, 4);
  return new BfcError(stringAt(at + MESSAGE_OFFSET), status, line, column, offset);
}

/** Takes over a string that a call returned, or throws the error that it left in `scratch`. */
export function takeString(at: Pointer): string {
  if (!at) throw errorAt(scratch);
  const text = stringAt(at);
  c.free(at);
  return text;
}
