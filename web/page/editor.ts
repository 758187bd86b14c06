// The source editor, and the layers of marks that are drawn over the source.
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  drawSelection,
  EditorView,
  keymap,
  lineNumbers,
  MatchDecorator,
  ViewPlugin,
  type ViewUpdate,
} from "@codemirror/view";
import type { Problem, Span } from "./protocol.js";

const LAYERS = ["heat", "linked", "breakpoints", "current"] as const;
type Layer = (typeof LAYERS)[number];
type Mark = Span & { className?: string };

const replaceLayer = StateEffect.define<{ layer: Layer; marks: DecorationSet }>();

function defineLayer(layer: Layer): StateField<DecorationSet> {
  return StateField.define({
    create: () => Decoration.none,
    update(marks, transaction) {
      for (const effect of transaction.effects) {
        if (effect.is(replaceLayer) && effect.value.layer === layer) return effect.value.marks;
      }
      if (!transaction.docChanged) return marks;
      return layer === "breakpoints" ? marks.map(transaction.changes) : Decoration.none;
    },
    provide: (field) => EditorView.decorations.from(field),
  });
}

const KINDS = ["change", "move", "loop", "transfer"];
const commands = new MatchDecorator({
  regexp: /([+-]+)|([<>]+)|([[\]]+)|([.,]+)/g,
  decoration: (match) => Decoration.mark({ class: KINDS[match.slice(1).findIndex(Boolean)] }),
});
const highlighting = ViewPlugin.define(
  (view) => ({
    marks: commands.createDeco(view),
    update(update: ViewUpdate) {
      this.marks = commands.updateDeco(update, this.marks);
    },
  }),
  { decorations: (plugin) => plugin.marks },
);

export class Editor {
  onChange = (): void => undefined;
  /** Called when the mouse or the cursor comes to a place. */
  onPoint: (at: number) => void = () => undefined;
  private readonly fields = new Map(LAYERS.map((layer) => [layer, defineLayer(layer)]));
  private readonly view: EditorView;

  constructor(parent: HTMLElement) {
    const extensions = [
      lineNumbers({
        domEventHandlers: { click: (_, line) => (this.toggleBreakpoint(line.from), true) },
      }),
      history(),
      drawSelection(),
      bracketMatching({ brackets: "[]", maxScanDistance: 1e6 }),
      highlighting,
      // Ctrl+Enter runs the program.
      keymap.of([...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      EditorView.domEventHandlers({
        mousemove: (event, view) => this.onPoint(view.posAtCoords(event) ?? -1),
      }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) this.onChange();
        else if (update.selectionSet) this.onPoint(update.state.selection.main.head);
      }),
      ...this.fields.values(),
    ];
    this.view = new EditorView({ parent, extensions });
  }

  get code(): string {
    // The compiler would drop a byte order mark, and count its places without it.
    return this.view.state.doc.toString().replace(/^\uFEFF/, " ");
  }

  set code(insert: string) {
    this.mark("breakpoints", []);
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert } });
  }

  mark(layer: Layer, marks: Mark[]): void {
    const ranges = marks
      .filter(({ from, to }) => from >= 0 && from < to && to <= this.view.state.doc.length)
      .map(({ from, to, className }) =>
        Decoration.mark({ class: className ?? layer }).range(from, to),
      );
    this.view.dispatch({
      effects: replaceLayer.of({ layer, marks: Decoration.set(ranges, true) }),
    });
  }

  /** Scrolls the editor, and not the page, to a place. */
  reveal(at: number): void {
    if (at < 0 || at > this.view.state.doc.length) return;
    const [{ top, bottom }, box] = [this.view.lineBlockAt(at), this.view.scrollDOM];
    if (bottom < box.scrollTop + 20 || top > box.scrollTop + box.clientHeight - 30) {
      box.scrollTop = top - box.clientHeight / 3;
    }
  }

  showProblems(problems: Problem[]): void {
    const end = this.view.state.doc.length;
    const diagnostics = problems.flatMap(({ at, message, severity }) =>
      at === undefined
        ? []
        : [{ from: Math.min(at, end), to: Math.min(at + 1, end), message, severity }],
    );
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  get breakpoints(): number[] {
    const [field, found] = [this.fields.get("breakpoints"), [] as number[]];
    if (field) this.view.state.field(field).between(0, Infinity, (from) => void found.push(from));
    return found;
  }

  /** On the first command at or after the place, which is the cursor unless given. */
  toggleBreakpoint(near = this.view.state.selection.main.head): void {
    const distance = this.code.slice(near).search(/[-+<>[\].,]/);
    if (distance < 0) return;
    const places = new Set(this.breakpoints);
    if (!places.delete(near + distance)) places.add(near + distance);
    this.mark(
      "breakpoints",
      [...places].map((from) => ({ from, to: from + 1 })),
    );
  }
}
