// Wires the page together, and keeps its setup: the program, its input and its options.
import type { Options } from "../lib/handles.js";
import { byId, reporting, setStatus, setUpTabs } from "./dom.js";
import { Editor } from "./editor.js";
import { setUpGuide } from "./guide.js";
import { Inspector } from "./inspector.js";
import type { Setup } from "./protocol.js";
import { Runner } from "./runner.js";
import { keepSetup, recallSetup } from "./saved.js";
import { fromFragment, toFragment } from "./share.js";

declare const EXAMPLES: { name: string; setup: Setup }[];

const DEFAULTS = {
  cell: 8,
  eof: "zero",
  tape: "grow",
  tapeSize: 30000,
  level: 3,
  syntax: "brainfuck",
  io: "bytes",
  overflow: "wrap",
  brackets: "strict",
  countSteps: "no",
  maxSteps: undefined,
};
const TYPING_MS = 200;

const editor = new Editor(byId("editor"));
const field = (id: string) => byId<HTMLInputElement>(id);
const extensions = [...document.querySelectorAll<HTMLInputElement>("[name=ext]")];

function readSetup(): Setup {
  const chosen = Object.entries(DEFAULTS).map(([id, usual]) => [id, field(id).value || usual]);
  const ext = extensions.filter((box) => box.checked).map((box) => box.value);
  const options = { ...Object.fromEntries(chosen), ext } as Options;
  return { code: editor.code, input: field("input").value, options };
}

const runner = new Runner(editor, readSetup);
const inspector = new Inspector(editor, readSetup);
let refreshTimer = 0;
let isLoading = false;

function changed(): void {
  runner.stop();
  keepSetup(readSetup());
  field("tapeSize").disabled = !["fixed", "wrap"].includes(field("tape").value);
  clearTimeout(refreshTimer);
  refreshTimer = setTimeout(
    reporting(() => inspector.refresh()),
    TYPING_MS,
  );
}

function load({ code, input, options }: Setup): void {
  for (const [id, usual] of Object.entries(DEFAULTS)) {
    field(id).value = String(options[id as keyof Options] ?? usual ?? "");
  }
  for (const box of extensions)
    box.checked = [options.ext].flat().some((name) => name === box.value);
  field("input").value = input;
  byId("output").textContent = "";
  isLoading = true;
  editor.code = code;
  isLoading = false;
  changed();
}

function loadExample(name: string): void {
  const example = EXAMPLES.find((each) => each.name === name);
  if (example) load(example.setup);
  field("example").value = name;
}

const followLink = reporting(async () => {
  if (location.hash.length > 1) load(await fromFragment(location.hash));
});

// A link no longer stands for what has been edited, and a reload would follow it again.
function edited(): void {
  if (location.hash && !isLoading) history.replaceState(null, "", location.href.split("#")[0]);
  changed();
}

editor.onChange = () => {
  field("example").value = "";
  edited();
};
for (const control of [...Object.keys(DEFAULTS).map(field), ...extensions, field("input")]) {
  control.oninput = edited;
}
byId("example").append(...EXAMPLES.map(({ name }) => new Option(name)));
byId("example").onchange = () => {
  loadExample(field("example").value);
  edited();
};
byId("breakpoint").onclick = () => editor.toggleBreakpoint();
byId("share").onclick = reporting(async () => {
  history.replaceState(null, "", await toFragment(readSetup()));
  try {
    await navigator.clipboard.writeText(location.href);
    setStatus("Link copied");
  } catch {
    setStatus("The link is in the address bar");
  }
});

onkeydown = (event) => {
  const isRun = event.key === "Enter" && (event.ctrlKey || event.metaKey);
  const id = isRun ? "run" : { F7: "back", F8: "step", F9: "breakpoint" }[event.key];
  if (!id) return;
  event.preventDefault();
  byId(id).click();
};
onhashchange = followLink;

setUpTabs();
setUpGuide(load);
const saved = recallSetup();
if (saved) load(saved);
else loadExample("hello");
followLink();
