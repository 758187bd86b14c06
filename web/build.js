// Bundles the package as one module, and the playground as one file that needs no server.
import { build } from "esbuild";
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const read = (path) => (existsSync(path) ? readFileSync(path, "utf8") : "");
const common = { bundle: true, target: "es2022", loader: { ".wasm": "binary" } };

async function bundle(entry, constants = {}) {
  const define = Object.fromEntries(
    Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]),
  );
  const result = await build({
    ...common,
    entryPoints: [entry],
    minify: true,
    write: false,
    define,
  });
  return result.outputFiles[0].text;
}

const examples = read("../programs/manifest.tsv")
  .trim()
  .split("\n")
  .slice(1)
  .map((row) => {
    const [name, cell, , eof] = row.split("\t");
    const [bf, ebf, input] = ["bf", "ebf", "in"].map((end) => read(`../programs/${name}.${end}`));
    const options = { cell: Number(cell), eof, syntax: ebf ? "ebf" : "brainfuck" };
    return { name, setup: { code: ebf || bf, input, options } };
  });

await build({ ...common, entryPoints: ["lib/index.ts"], format: "esm", outdir: "dist/lib" });
const worker = await bundle("page/worker.ts");
const parts = {
  script: `<script>${await bundle("page/main.ts", { WORKER_SOURCE: worker, EXAMPLES: examples })}</script>`,
  style: `<style>${await bundle("page/style.css")}</style>`,
};
writeFileSync(
  "dist/index.html",
  read("page/index.html").replace(/<!-- (script|style) -->/g, (_, name) => parts[name]),
);
