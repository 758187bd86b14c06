// The optimizer made visible: listings linked to the source, a heat map, and a race.
import { byId, element, reporting, reveal, setStatus } from "./dom.js";
import type { Editor } from "./editor.js";
import type { Lap, Line, Listing, Setup } from "./protocol.js";
import { Remote } from "./remote.js";

const [HEAT_LEVELS, HOTTEST_SHOWN] = [5, 4];

function bar(label: string, share: number, value: string): HTMLElement {
  const fill = element("i", "");
  fill.style.width = `${Math.max(share * 100, 0.5)}%`;
  return element(
    "div",
    "bar",
    element("span", "", label),
    element("span", "track", fill),
    element("span", "", value),
  );
}

export class Inspector {
  private readonly analyst = new Remote();
  // Measuring takes seconds, and must not hold up the listings.
  private readonly meter = new Remote();
  private readonly rows = new Map<HTMLElement, [Line, HTMLElement][]>();
  private version = 0;

  constructor(
    private readonly editor: Editor,
    private readonly setup: () => Setup,
  ) {
    editor.onPoint = (at) => this.link(at);
    byId("heat").onclick = this.measuring("Profiling", () => this.profile());
    byId("race").onclick = this.measuring("Racing", () => this.race());
  }

  private measuring(label: string, measure: () => Promise<(HTMLElement | string)[]>): () => void {
    return reporting(async () => {
      const [box, version] = [byId("findings"), this.version];
      if (box.ariaBusy === "true") return;
      box.ariaBusy = "true";
      box.replaceChildren(`${label}, for up to five seconds a run…`);
      try {
        const findings = await measure();
        box.replaceChildren(...(version === this.version ? findings : []));
      } catch (error) {
        box.replaceChildren();
        throw error;
      } finally {
        box.ariaBusy = "false";
      }
    });
  }

  async refresh(): Promise<void> {
    const version = ++this.version;
    const { problems, ir, bytecode } = await this.analyst.call("analyze", this.setup());
    if (version !== this.version) return;
    this.editor.showProblems(problems);
    this.editor.mark("heat", []);
    byId("findings").replaceChildren();
    const error = problems.find(({ severity }) => severity === "error");
    if (error) setStatus(error.message, true);
    this.list("ir", ir);
    this.list("bytecode", bytecode);
  }

  private list(id: string, { lines, total }: Listing): void {
    const rows = lines.map((line): [Line, HTMLElement] => {
      const row = element("div", "", line.text);
      row.onmouseenter = () => {
        this.link(line.from, false);
        this.editor.mark("linked", [line]);
        this.editor.reveal(line.from);
      };
      return [line, row];
    });
    const rest =
      total > lines.length ? [element("div", "", `… and ${total - lines.length} more`)] : [];
    byId(id).replaceChildren(...rows.map(([, row]) => row), ...rest);
    byId(id).onmouseleave = () => this.editor.mark("linked", []);
    byId(`${id}-count`).textContent = total.toLocaleString("en");
    this.rows.set(byId(id), rows);
  }

  private link(at: number, scrolls = true): void {
    for (const [box, rows] of this.rows) {
      // A closed form spans its whole loop, so only the narrowest spans round the place count.
      const sizes = rows.map(([{ from, to }]) => (from <= at && at < to ? to - from : Infinity));
      const least = Math.min(...sizes, Number.MAX_VALUE);
      const linked = rows.filter(([, row], i) =>
        row.classList.toggle("linked", sizes[i] === least),
      );
      if (linked[0] && (scrolls || !box.matches(":hover"))) reveal(box, linked[0][1]);
    }
  }

  private async profile(): Promise<(HTMLElement | string)[]> {
    const version = this.version;
    const loops = await this.meter.call("profile", this.setup());
    const [hottest] = loops;
    if (!hottest?.share) return ["No loop is left to run at this level. Try a lower one."];
    if (version !== this.version) return [];
    const level = (share: number) => Math.round(Math.sqrt(share / hottest.share) * HEAT_LEVELS);
    this.editor.mark(
      "heat",
      loops.map((loop) => ({ ...loop, className: `heat-${level(loop.share)}` })),
    );
    this.editor.reveal(hottest.from);
    return loops
      .slice(0, HOTTEST_SHOWN)
      .map(({ line, column, form, share }) =>
        bar(`${line}:${column} ${form}`, share / hottest.share, `${(share * 100).toFixed(1)}%`),
      );
  }

  private async race(): Promise<(HTMLElement | string)[]> {
    const setup = this.setup();
    const naive = await this.meter.call("time", setup, { engine: "reference" });
    const optimized = await this.meter.call("time", setup, { level: 3 });
    const longest = Math.max(naive.milliseconds, optimized.milliseconds);
    const row = (label: string, { milliseconds, hasFinished }: Lap) =>
      bar(
        label,
        milliseconds / longest,
        `${hasFinished ? "" : "over "}${milliseconds.toFixed(1)} ms`,
      );
    const ratio = (naive.milliseconds / optimized.milliseconds).toFixed(1);
    const verdict = !optimized.hasFinished
      ? "The program did not end in time."
      : naive.milliseconds < 10
        ? "Too short to tell. Try rule30 or mandelbrot."
        : `-O3 is ${naive.hasFinished ? "" : "more than "}${ratio} times as fast.`;
    return [row("Naive dispatch", naive), row("-O3", optimized), verdict];
  }
}
