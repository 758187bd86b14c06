// The run controls, the tape and the output. The page asks the worker for one slice at a time, so
// no program can send it more than it has asked for.
import { byId, element, reporting, reveal, setStatus } from "./dom.js";
import type { Editor } from "./editor.js";
import { OUTPUT_KEPT, type Setup, type Snapshot } from "./protocol.js";
import { Remote } from "./remote.js";

/** Commands a second, by the position of the slider. */
const SPEEDS = [2, 5, 15, 50, 200, 2000, 50_000, Infinity];
const FRAME_MS = 30;
const BLANK: Snapshot = {
  state: "paused",
  position: -1,
  pointer: 0,
  firstCell: -20,
  cells: Array<string>(41).fill("0"),
  names: [],
  output: "",
  overview: "",
};

function drawTape({ cells, names, firstCell, pointer, overview }: Snapshot): void {
  byId("overview").textContent = overview;
  const boxes = cells.map((value, i) => {
    const letter =
      Number(value) > 32 && Number(value) < 127 ? String.fromCharCode(Number(value)) : "";
    const className =
      firstCell + i === pointer ? "cell pointer" : value === "0" ? "cell zero" : "cell";
    const parts = [
      element("small", "", names[i] || String(firstCell + i)),
      element("b", "", value),
      element("small", "", letter),
    ];
    return element("div", className, ...parts);
  });
  byId("cells").replaceChildren(...boxes);
  const current = boxes[pointer - firstCell];
  if (current) reveal(byId("cells"), current);
}

export class Runner {
  private readonly remote = new Remote();
  private mode: "none" | "stepping" | "fast" = "none";
  private hasStopped = false; // by its end or by an error
  private isRunning = false;
  private session = 0; // replies to an earlier one are ignored
  private turn = 0; // likewise for the loop that asks for slices
  private elapsed = 0;
  private output = "";

  constructor(
    private readonly editor: Editor,
    private readonly setup: () => Setup,
  ) {
    byId("run").onclick = reporting(() => {
      // On a narrow screen the output lies below the editor.
      if (!this.isRunning && this.speed === Infinity)
        byId("output").scrollIntoView({ block: "nearest" });
      return this.runOrPause();
    });
    byId("step").onclick = reporting(() => this.step());
    byId("back").onclick = reporting(() => this.back());
    byId("stop").onclick = () => this.stop();
    byId("speed").oninput = () => this.showSpeed();
    this.showSpeed();
    this.stop();
  }

  private get speed(): number {
    return SPEEDS[byId<HTMLInputElement>("speed").valueAsNumber] ?? Infinity;
  }

  private showSpeed(): void {
    const text =
      this.speed === Infinity ? "full speed" : `${this.speed.toLocaleString("en")} a second`;
    byId("speed-text").textContent = byId("speed").ariaValueText = text;
  }

  private setRunning(isRunning: boolean): void {
    this.isRunning = isRunning;
    this.turn++;
    byId("run").textContent = isRunning
      ? "Pause"
      : this.mode === "none" || this.hasStopped
        ? "Run"
        : "Resume";
    byId("back").ariaDisabled = String(this.mode !== "stepping");
  }

  stop(): void {
    this.session++;
    this.mode = "none";
    this.setRunning(false);
    drawTape(BLANK);
    this.editor.mark("current", []);
    setStatus("Ready");
  }

  private async start(mode: "stepping" | "fast"): Promise<void> {
    this.stop();
    [this.mode, this.hasStopped, this.elapsed, this.output] = [mode, false, 0, ""];
    byId("output").textContent = "";
    try {
      const start = performance.now();
      await this.remote.call("start", this.setup(), mode === "stepping");
      this.elapsed = performance.now() - start;
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  private show(snapshot: Snapshot): void {
    const { state, problem, position, steps } = snapshot;
    if (snapshot.output) {
      this.output = (this.output + snapshot.output).slice(-OUTPUT_KEPT);
      const box = byId("output");
      box.textContent =
        this.output.length < OUTPUT_KEPT ? this.output : "(earlier output dropped)\n" + this.output;
      box.scrollTop = box.scrollHeight;
    }
    drawTape(snapshot);
    this.editor.mark("current", [{ from: position, to: position + 1 }]);
    this.editor.reveal(position);
    this.hasStopped = state === "ended" || state === "failed";
    if (state !== "paused" || !this.isRunning) this.setRunning(false);
    const time = this.mode === "fast" ? [`${Math.round(this.elapsed)} ms`] : [];
    const count = steps === undefined ? [] : [`${steps.toLocaleString("en")} steps`];
    const cost = [...time, ...count].join(", ");
    const word = {
      paused: this.isRunning ? "Running" : "Paused",
      "at a breakpoint": "Breakpoint",
      ended: "Ended",
      failed: "Failed",
    }[state];
    setStatus(problem ? `Failed: ${problem.message}` : `${word}, ${cost}`, !!problem);
  }

  private async ask(request: Promise<Snapshot | undefined>): Promise<void> {
    const [session, start] = [this.session, performance.now()];
    const snapshot = await request;
    if (session !== this.session || !snapshot) return;
    this.elapsed += performance.now() - start;
    this.show(snapshot);
  }

  private async runOrPause(): Promise<void> {
    if (this.isRunning) {
      this.setRunning(false);
      return setStatus("Paused");
    }
    if (this.mode === "none" || this.hasStopped) {
      await this.start(
        this.speed === Infinity && !this.editor.breakpoints.length ? "fast" : "stepping",
      );
    }
    if (this.mode === "none") return;
    this.setRunning(true);
    for (const turn = this.turn; turn === this.turn;) {
      const speed = this.mode === "fast" ? Infinity : this.speed;
      const count = Math.ceil((speed * FRAME_MS) / 1000);
      await this.ask(this.remote.call("advance", count, this.editor.breakpoints));
      if (speed < Infinity)
        await new Promise((resolve) => setTimeout(resolve, (count / speed) * 1000));
    }
  }

  /** Optimized code has no single commands, so a step from there starts afresh. */
  private async step(): Promise<void> {
    const isFresh = this.mode !== "stepping" || this.hasStopped;
    if (isFresh) await this.start("stepping");
    this.setRunning(false);
    await this.ask(this.remote.call("advance", isFresh ? 0 : 1, []));
  }

  private async back(): Promise<void> {
    if (this.mode !== "stepping") return;
    this.setRunning(false);
    await this.ask(this.remote.call("back"));
  }
}
