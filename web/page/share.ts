// A link that carries the program: its setup as compressed JSON, after the #, where no server sees it.
import type { Setup } from "./protocol.js";

const MAX_BYTES = 8 << 20;

async function transform(
  bytes: BlobPart,
  through: CompressionStream | DecompressionStream,
): Promise<Uint8Array> {
  const reader = new Blob([bytes]).stream().pipeThrough(through).getReader();
  const chunks: BlobPart[] = [];
  for (let size = 0, next; !(next = await reader.read()).done; chunks.push(next.value)) {
    if ((size += next.value.length) > MAX_BYTES)
      throw new Error("The program is too large for a link.");
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

export async function toFragment(setup: Setup): Promise<string> {
  const packed = await transform(JSON.stringify(setup), new CompressionStream("deflate"));
  const text = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
  return "#1." + text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export async function fromFragment(fragment: string): Promise<Setup> {
  try {
    const text = atob(fragment.replace(/^#1\./, "").replaceAll("-", "+").replaceAll("_", "/"));
    const packed = Uint8Array.from(text, (letter) => letter.charCodeAt(0));
    const json = new TextDecoder().decode(
      await transform(packed, new DecompressionStream("deflate")),
    );
    const { code, input, options } = JSON.parse(json) as Setup;
    return { code: String(code), input: String(input), options: { ...options } };
  } catch {
    throw new Error("This link is damaged, or its program is too large.");
  }
}
