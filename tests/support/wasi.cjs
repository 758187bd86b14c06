// usage: node wasi.cjs MODULE [ARGUMENT...]
// Runs a WASI command. One that holds bfc itself is given the host that it needs for linked code.
const { readFileSync } = require("node:fs");
process.removeAllListeners("warning");
// With fast calls into WASI, Node 20 sometimes aborts on a module that has much memory.
require("node:v8").setFlagsFromString("--no-turbo-fast-api-calls");
const { WASI } = require("node:wasi");

const [, , ...args] = process.argv;
const wasi = new WASI({ version: "preview1", args, returnOnExit: true });
const unused = [];
const host = {
  link(at, size) {
    const { memory, __indirect_function_table: table } = instance.exports;
    const code = new WebAssembly.Module(new Uint8Array(memory.buffer, at, size));
    const index = unused.pop() ?? table.grow(1);
    table.set(index, new WebAssembly.Instance(code, { bfc: { memory, table } }).exports.run);
    return index;
  },
  unlink: (index) => unused.push(index),
};
const instance = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(args[0])), {
  wasi_snapshot_preview1: wasi.wasiImport,
  host,
});
process.exitCode = wasi.start(instance);
