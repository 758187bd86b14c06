// A worker, called as if it were an object. It answers in order, so replies need no ids.
import type { Services } from "./worker.js";

declare const WORKER_SOURCE: string;

interface Reply {
  result?: unknown;
  error?: string;
}

const url = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));

export class Remote {
  private readonly worker = new Worker(url);
  private readonly waiting: ((reply: Reply) => void)[] = [];

  constructor() {
    this.worker.onmessage = ({ data }: MessageEvent<Reply>) => this.waiting.shift()?.(data);
  }

  async call<Name extends keyof Services>(
    name: Name,
    ...values: Parameters<Services[Name]>
  ): Promise<ReturnType<Services[Name]>> {
    this.worker.postMessage({ name, values });
    const reply = await new Promise<Reply>((resolve) => this.waiting.push(resolve));
    if (reply.error !== undefined) throw new Error(reply.error);
    return reply.result as ReturnType<Services[Name]>;
  }
}
