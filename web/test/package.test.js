// The package as a user gets it: packed, installed elsewhere, and imported from there.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";

const folder = mkdtempSync(join(tmpdir(), "bfc-package-"));
after(() => rmSync(folder, { recursive: true }));
const run = (command, cwd, ...values) => execFileSync(command, values, { cwd, encoding: "utf8" });

const archive = run("npm", ".", "pack", "--silent", `--pack-destination=${folder}`).trim();
writeFileSync(join(folder, "package.json"), '{"type":"module"}');
run("npm", folder, "install", "--offline", "--no-audit", `./${archive}`);
writeFileSync(join(folder, "entry.js"), 'export * from "bfc";');
const { interpret, stream, BfcError } = await import(join(folder, "entry.js"));

test("every example gives its output", () => {
  const read = (name) => readFileSync(`../programs/${name}`);
  for (const row of String(read("manifest.tsv")).trim().split("\n").slice(1)) {
    const [name, cell, , eof] = row.split("\t");
    const has = (end) => existsSync(`../programs/${name}.${end}`);
    const input = has("in") ? read(`${name}.in`) : new Uint8Array();
    const [end, syntax] = has("ebf") ? ["ebf", "ebf"] : ["bf", "brainfuck"];
    const options = { cell: Number(cell), eof, syntax, timeout: 60 };
    const output = interpret(read(`${name}.${end}`), input, options);
    assert.deepEqual(Buffer.from(output), read(`${name}.out`), name);
  }
});

test("a string in gives a string out", () => {
  assert.equal(interpret(",[.,]", "héllo"), "héllo");
  const dumps = [];
  interpret("++#", "", { ext: ["dump"], tapeSize: 2, onDump: (line) => dumps.push(line) });
  assert.deepEqual(dumps, ["pointer 0, cells from 0: [2] 0\n"]);
});

test("errors have a status, a place and the output so far", () => {
  assert.throws(() => interpret("+\n ]"), { name: "BfcError", status: 1, line: 2, column: 2 });
  assert.throws(() => interpret("+.<+", "", { tape: "right" }), {
    status: 3,
    output: Uint8Array.of(1),
  });
  assert.throws(() => interpret("+[]", "", { timeout: 0.05 }), { status: 4 });
  assert.throws(() => interpret("+[>+]", "", { maxMemory: "4M" }), { status: 4 });
  assert.throws(() => interpret("+", "", { cell: 7 }), BfcError);
});

test("steps are counted and limited", () => {
  const counts = [];
  const onSteps = (steps) => counts.push(steps);
  interpret("++[-]", "", { onSteps });
  interpret("]+[", "", { onSteps, brackets: "lenient" });
  assert.throws(() => interpret("+[]", "", { onSteps, maxSteps: 10n ** 18n }), { status: 4 });
  assert.deepEqual(counts, [7n, 1n, 10n ** 18n]);
});

test("a stream answers each piece of input before it takes the next", async () => {
  const events = [];
  async function* input() {
    for (const piece of ["ab", "c"]) {
      events.push(`in ${piece}`);
      yield piece;
    }
  }
  for await (const chunk of stream(",[+.,]", input())) events.push(`out ${Buffer.from(chunk)}`);
  assert.deepEqual(events, ["in ab", "out bc", "in c", "out d"]);
});

test("an endless stream can be aborted", async () => {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 20);
  const chunks = stream("+[]", "", { signal: controller.signal, timeout: 60 });
  await assert.rejects(chunks.next(), { name: "AbortError" });
});

test("the types reach the user", () => {
  const use =
    'import { interpret } from "bfc";\nexport const text: string = interpret("+", "", { cell: 16 });\n// @ts-expect-error\ninterpret("+", "", { cell: 7 });\n';
  writeFileSync(join(folder, "use.ts"), use);
  const flags = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022"];
  assert.equal(run(resolve("node_modules/.bin/tsc"), folder, ...flags, "use.ts"), "");
});

test("a stream that waits for input can be aborted", async () => {
  const never = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 20);
  const output = stream(",.", never, { signal: controller.signal });
  await assert.rejects(output.next(), { name: "AbortError" });
});

test("bytes may be an ArrayBuffer or any view of one", async () => {
  const { buffer } = Uint8Array.of(1, 2, 3);
  assert.deepEqual(interpret(",[.,]", buffer), Uint8Array.of(1, 2, 3));
  assert.deepEqual(interpret(",[.,]", new DataView(buffer, 1)), Uint8Array.of(2, 3));
  assert.deepEqual((await stream(",.", buffer).next()).value, Uint8Array.of(1));
});

test("CPU time can be limited", () => {
  assert.throws(() => interpret("+[]", "", { cpuTime: 0.02 }), { status: 4 });
});

test("takes other syntaxes, numbers and checks for overflow", () => {
  assert.equal(interpret("+{41}>{1000000}+{42}.<{1000000}.", "", { syntax: "bpk" }), "BA");
  assert.equal(interpret(":a:b ,(-$b 2+) $b.", "21", { syntax: "ebf", io: "numbers" }), "42\n");
  assert.throws(() => interpret("+--", "", { overflow: "error" }), { status: 3, column: 3 });
});
