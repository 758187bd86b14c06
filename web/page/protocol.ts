// What passes between the page and its workers. Places are indices in the source string.
import type { Options } from "../lib/handles.js";

export interface Setup {
  code: string;
  input: string;
  options: Options;
}

export interface Span {
  from: number;
  to: number;
}

export interface Problem {
  message: string;
  severity: "error" | "warning";
  at?: number;
}

export type Line = Span & { text: string };

export interface Listing {
  lines: Line[];
  total: number;
}

export interface Analysis {
  problems: Problem[];
  ir: Listing;
  bytecode: Listing;
}

export interface Snapshot {
  state: "paused" | "at a breakpoint" | "ended" | "failed";
  problem?: Problem;
  position: number; // -1 if there is none to show
  pointer: number;
  firstCell: number;
  cells: string[];
  names: string[]; // of those cells; empty for one that has none
  output: string; // since the last snapshot
  overview: string; // of the whole tape; empty while the program sprints
  steps?: bigint; // if they are counted
}

export type HotLoop = Span & { share: number; form: string; line: number; column: number };

export interface Lap {
  milliseconds: number;
  hasFinished: boolean;
}

/** The most output that the page keeps. */
export const OUTPUT_KEPT = 50_000;
