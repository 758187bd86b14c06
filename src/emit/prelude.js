// The runtime: the tape, input and output, and the limits.
//
//     import run from "./program.mjs";    run("input") returns the output as a Uint8Array
//     node program.mjs < input            runs on the standard streams
//
// A failure throws an Error with bfc's exit `status`, and the `output` so far.

const [EOF_ZERO, EOF_UNCHANGED, , EOF_ERROR] = [0, 1, 2, 3];
const [TAPE_GROW, , TAPE_CLAMP, TAPE_FIXED, TAPE_WRAP] = [0, 1, 2, 3, 4];
const IS_SIZED = TAPE_MODE === TAPE_FIXED || TAPE_MODE === TAPE_WRAP;
const IS_BIG = CELL_BITS === 64;
const Cells = { 8: Uint8Array, 16: Uint16Array, 32: Uint32Array, 64: BigUint64Array }[CELL_BITS];
const to_cell = IS_BIG ? BigInt : Number;
const [ZERO, ONE] = [to_cell(0), to_cell(1)];

// Code pays fuel for its work and its travel, so it cannot outrun the slack between two refuels.
const SLICE = 1 << 16;
const SLACK = SLICE + UNPAID_REACH;
const FLUSH_MS = 40;

// `p` and the committed cells, `low` up to `high`, are indices in `t`, where cell 0 is at `origin`.
let t, origin, low, high, saved_fuel, saved_n;
let io, pending, pending_at, ended, reads_at_end, out_size, out_left, start_time, flush_time;
let start_cpu;
const out = new Uint8Array(1 << 16);

const wrap = (value) => (IS_BIG ? BigInt.asUintN(64, value) : (value & (2 ** CELL_BITS - 1)) >>> 0);
const least = (a, b) => (a < b ? a : b);
const quotient = (a, b) => (b ? (a - (a % b)) / b : ZERO);
const pairs = (n) => wrap(IS_BIG ? (n * (n - ONE)) >> ONE : Math.imul(n >>> 1, (n - 1) | 1));
const bytes_of = (text) => Uint8Array.from(text, (letter) => letter.charCodeAt(0));

// ---- Output and stopping ----

function flush() {
  const size = out_size;
  out_size = 0;
  if (size) io.write(out.slice(0, size));
}

function diagnose(kind, message, line, column) {
  const name = new TextDecoder().decode(bytes_of(NAME));
  return `${name}${line ? `:${line}:${column}` : ""}: ${kind}: ${message}`;
}

function find_place(position) {
  const lines = SOURCE.slice(0, position).split("\n");
  const places = (PLACES.match(/.{27}/g) ?? []).map((place) =>
    place.split(" ", 3).map((digits) => parseInt(digits, 16)),
  );
  const place = places.filter(([from]) => from <= position).at(-1);
  return place?.slice(1) ?? [lines.length, lines.at(-1).replaceAll("_", "").length + 1];
}

// With this for a line, the column is a position in SOURCE.
const IN_SOURCE = -1;

function stop(status, message, line, column) {
  flush();
  if (line === IN_SOURCE) [line, column] = find_place(column);
  throw Object.assign(new Error(diagnose("error", message, line, column)), { status });
}

// Where there is no such measure, the clock stands in.
function cpu_time() {
  const usage = globalThis.process?.cpuUsage?.();
  return usage ? (usage.user + usage.system) / 1000 : Date.now();
}

function mind_the_clock() {
  const now = Date.now();
  if (TIMEOUT_MS && now - start_time >= TIMEOUT_MS) stop(4, "the time limit was reached");
  if (now - flush_time < FLUSH_MS) return;
  flush_time = now;
  flush();
  if (CPU_TIME_MS && cpu_time() - start_cpu >= CPU_TIME_MS) {
    stop(4, "the CPU time limit was reached");
  }
}

function output_byte(value) {
  if (!out_left--) stop(4, "the output limit was reached");
  const byte = IS_BIG ? Number(BigInt.asUintN(8, to_cell(value))) : value & 255;
  out[out_size++] = byte;
  if (out_size === out.length || (io.by_line && byte === 10)) flush();
}

function print(text) {
  for (let i = 0; i < text.length; i++) output_byte(text.charCodeAt(i));
}

const output = HAS_NUMBERS ? (value) => print(`${value}\n`) : output_byte;

// ---- Input ----

// Returns the next byte without taking it, or -1 at the end.
function peek() {
  if (pending_at === pending.length && !ended) {
    flush();
    [pending, pending_at] = [io.read(), 0];
    ended = !pending.length;
    mind_the_clock();
  }
  return pending[pending_at] ?? -1;
}

const is_space = (byte) => byte === 32 || (byte >= 9 && byte <= 13);
const fits = (number) => number === BigInt.asUintN(CELL_BITS, number);

function input_number(line, column) {
  let word = "";
  while (peek() >= 0 && !is_space(peek()) && word.length <= 100) {
    word += String.fromCharCode(pending[pending_at++]);
  }
  if (word.length > 100 || !/^[+-]?[0-9]+$/.test(word)) {
    stop(3, "the input is not a decimal number (--io=numbers)", line, column);
  }
  if (CHECKS_OVERFLOW && !fits(BigInt(word))) {
    stop(3, "the number does not fit in a cell (--overflow=error)", line, column);
  }
  return to_cell(BigInt.asUintN(CELL_BITS, BigInt(word)));
}

function input(before, line, column) {
  while (HAS_NUMBERS && is_space(peek())) pending_at++;
  const byte = peek();
  if (HAS_NUMBERS && byte >= 0) return input_number(line, column);
  if (byte >= 0) {
    pending_at++;
    return to_cell(STRIP_CR && byte === 13 && peek() === 10 ? pending[pending_at++] : byte);
  }
  if (EOF_MODE === EOF_ERROR) stop(3, "read at the end of input (--eof=error)", line, column);
  // On a terminal, Ctrl-D ends the input for one read only.
  if (!HAS_OWN_INPUT && io.is_typed) ended = false;
  if (++reads_at_end === 1000) {
    io.warn(diagnose("warning", "the program keeps reading at the end of input; see --eof"));
  }
  return EOF_MODE === EOF_ZERO ? ZERO : EOF_MODE === EOF_UNCHANGED ? before : -ONE;
}

// ---- The tape ----

const is_committed = (p, from, to) => p + from >= low && p + to < high;
const is_on_tape = (p) =>
  TAPE_MODE === TAPE_GROW || (p >= origin && (!IS_SIZED || p < origin + TAPE_SIZE));

// Commits the cells `from` to `to` round `p` if it can, and returns where `p` now is.
function commit(p, from, to) {
  const [new_low, new_high] = [Math.min(low, p + from), Math.max(high, p + to + 1)];
  if (!is_on_tape(p + from) || !is_on_tape(p + to)) return p;
  if ((new_high - new_low) * t.BYTES_PER_ELEMENT > MAX_MEMORY) return p;
  [low, high] = [new_low, new_high];
  const room = (missing) => (missing > 0 ? missing + Math.floor(t.length / 2) : 0);
  const [before, after] = [room(SLACK - low), room(high + SLACK - t.length)];
  if (!before && !after) return p;
  try {
    const larger = new Cells(before + t.length + after);
    larger.set(t, before);
    t = larger;
  } catch {
    stop(4, "out of memory for the tape");
  }
  [origin, low, high] = [origin + before, low + before, high + before];
  return p + before;
}

function touch(p, position) {
  if (is_committed(p, 0, 0) || is_committed((p = commit(p, 0, 0)), 0, 0)) return p;
  if (is_on_tape(p)) stop(4, "the tape outgrew the memory limit");
  stop(3, "this cell is off the end of the tape", IN_SOURCE, position);
}

function refuel(p) {
  mind_the_clock();
  return TAPE_MODE === TAPE_GROW ? touch(p, 0) : p;
}

function dump(p, offset) {
  const at = p + offset;
  const from = TAPE_MODE === TAPE_GROW ? at - 8 : Math.max(at - 8, origin);
  let line = `pointer ${at - origin}, cells from ${from - origin}:`;
  for (let i = from; i <= at + 8 && is_on_tape(i); i++) {
    line += i === at ? ` [${t[i] ?? 0}]` : ` ${t[i] ?? 0}`;
  }
  flush();
  io.warn(line);
}

// ---- Near an edge of the tape, or with checks: one command at a time ----

function find_partner(at, direction) {
  for (let depth = 0; ; at += direction) {
    depth += "[{".includes(SOURCE[at]) - "]}".includes(SOURCE[at]);
    if (!depth) return at;
  }
}

function step(p, cells) {
  if (TAPE_MODE === TAPE_WRAP) {
    return origin + ((p - origin + (cells % TAPE_SIZE) + TAPE_SIZE) % TAPE_SIZE);
  }
  return TAPE_MODE === TAPE_CLAMP ? Math.max(p + cells, origin) : p + cells;
}

function add(p, amount, position) {
  const sum = t[p] + to_cell(amount);
  if (CHECKS_OVERFLOW && wrap(sum) !== sum) {
    stop(3, "this would take the cell out of its range (--overflow=error)", IN_SOURCE, position);
  }
  t[p] = sum;
}

function run_exactly(p, from, to) {
  for (let at = from; at < to; at++) {
    const command = SOURCE[at];
    const count = SOURCE[at + 1] === "*" ? parseInt(SOURCE.slice(at + 2, at + 10), 16) : 1;
    if ("+-.,[]{".includes(command)) p = touch(p, at);
    if (command === "<" || command === ">") p = step(p, command === "<" ? -count : count);
    if (command === "+" || command === "-") add(p, command === "-" ? -count : count, at);
    if (command === ".") output(t[p]);
    if (command === ",") t[p] = input(t[p], IN_SOURCE, at);
    if (command === "#" || command === "~") dump(p, 0);
    if ((command === "[" || command === "{") && !t[p]) at = find_partner(at, 1);
    if (command === "]" && t[p]) at = find_partner(at, -1);
    if (command === "]") mind_the_clock();
  }
  // The code that follows counts on a bracket's cell being there, and on a growing tape on any.
  const is_needed = TAPE_MODE === TAPE_GROW || "[]{".includes(SOURCE[to]);
  return to < SOURCE.length && is_needed ? touch(p, to) : p;
}

// ---- Ways in ----

function execute(streams) {
  [t, origin, low, high] = [new Cells(4 * SLACK), 2 * SLACK, 2 * SLACK, 2 * SLACK + 1];
  [io, pending, pending_at, ended] = [streams, bytes_of(OWN_INPUT), 0, HAS_OWN_INPUT];
  [saved_fuel, saved_n, reads_at_end, out_size, out_left] = [SLICE, ZERO, 0, 0, MAX_OUTPUT];
  start_time = flush_time = Date.now();
  start_cpu = cpu_time();
  part_0(CHECKS_OVERFLOW ? run_exactly(origin, 0, SOURCE.length) : origin);
  flush();
}

function to_bytes(data) {
  if (typeof data === "string") return new TextEncoder().encode(data);
  if (ArrayBuffer.isView(data)) {
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  }
  if (Array.isArray(data) || data?.byteLength >= 0) return new Uint8Array(data);
  throw new TypeError("expected a string or bytes");
}

/** Runs the program on a string or on bytes, and returns its output as bytes. */
export function run(given = "") {
  const inputs = [to_bytes(given ?? "")];
  const chunks = [];
  const gather = () => {
    const all = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
    chunks.reduce((at, chunk) => (all.set(chunk, at), at + chunk.length), 0);
    return all;
  };
  try {
    execute({ read: () => inputs.pop() ?? [], write: (b) => chunks.push(b), warn: console.error });
  } catch (error) {
    throw Object.assign(error, { output: gather() });
  }
  return gather();
}
export default run;

// Repeats a read or a write until it gets through.
function persist(verb, transfer) {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (error.code === "EPIPE") process.exit(0);
      if (error.code !== "EAGAIN" && error.code !== "EINTR") {
        stop(2, `cannot ${verb}: ${error.message}`);
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
      mind_the_clock();
    }
  }
}

async function run_if_script() {
  const script = globalThis.process?.argv?.[1];
  if (!script || !import.meta.url?.startsWith("file:")) return;
  const [fs, tty] = await Promise.all(["fs", "tty"].map((name) => import(`node:${name}`)));
  const own = fs.realpathSync(new URL(import.meta.url));
  if (!fs.existsSync(script) || fs.realpathSync(script) !== own) return;
  // A bundle that holds this file is the script too, but it ends otherwise.
  if (!fs.readFileSync(own, "latin1").trimEnd().endsWith("The last line of the program.")) return;
  const buffer = new Uint8Array(1 << 16);
  const read = () =>
    buffer.subarray(
      0,
      persist("read the input", () => fs.readSync(0, buffer)),
    );
  const write = (bytes) => {
    for (let done = 0; done < bytes.length;) {
      done += persist("write the output", () => fs.writeSync(1, bytes, done));
    }
  };
  try {
    execute({ read, write, warn: console.error, by_line: tty.isatty(1), is_typed: tty.isatty(0) });
  } catch (error) {
    if (!error.status) throw error;
    console.error(error.message);
    process.exitCode = error.status;
  }
}

// ---- The program ----
