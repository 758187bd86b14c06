// A short introduction to the eight commands.
import { byId } from "./dom.js";
import type { Setup } from "./protocol.js";

const LESSONS = [
  {
    title: "+ and - count",
    code: "+++++ --",
    text: "Memory is a tape of cells, and all start at 0. + adds one to the cell under the pointer, and - takes one away. Load the program, press Step a few times, and watch the tape.",
  },
  {
    title: "> and < move",
    code: "+ > ++ > +++ << -",
    text: "> moves the pointer one cell to the right, and < one to the left. Any character that is not a command is a comment.",
  },
  {
    title: "[ and ] repeat",
    code: "++++ [ > +++ < - ]",
    text: "The commands between brackets repeat until the cell under the pointer is 0. This loop runs four times and adds three to the next cell each time: it multiplies.",
  },
  {
    title: ". prints",
    code: "++++++++ [ > +++++++++ < - ] > . + .",
    text: "A full stop prints the cell as a character. Eight times nine is 72, the code of H; one more is I.",
  },
  {
    title: ", reads",
    code: ", [ + . , ]",
    input: "HAL",
    text: "A comma reads one byte of input into the cell, or 0 at the end. This program prints the letter after each one that it reads. That is the whole language. Open the Optimizer tab to see what bfc makes of it.",
  },
];

export function setUpGuide(load: (setup: Setup) => void): void {
  let number = 0;
  const show = (step: number) => {
    number = Math.min(Math.max(number + step, 0), LESSONS.length - 1);
    const lesson = LESSONS[number];
    if (!lesson) return;
    byId("lesson-number").textContent = `${number + 1} of ${LESSONS.length}`;
    byId("lesson-title").textContent = lesson.title;
    byId("lesson-text").textContent = lesson.text;
    byId("lesson-code").textContent = lesson.code;
    byId("lesson-previous").ariaDisabled = String(!number);
    byId("lesson-next").ariaDisabled = String(number === LESSONS.length - 1);
    byId("lesson-load").onclick = () =>
      load({ code: lesson.code, input: lesson.input ?? "", options: {} });
  };
  byId("lesson-previous").onclick = () => show(-1);
  byId("lesson-next").onclick = () => show(1);
  show(0);
}
