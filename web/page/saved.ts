// The setup outlasts a reload, in the browser's storage. A browser that refuses it is no error.
import type { Setup } from "./protocol.js";

const KEY = "bfc-setup-1";

export function keepSetup(setup: Setup): void {
  try {
    // If the new one is too large, an older program must not come back in its place.
    localStorage.removeItem(KEY);
    localStorage.setItem(KEY, JSON.stringify(setup));
  } catch {
    return;
  }
}

export function recallSetup(): Setup | undefined {
  try {
    const { code, input, options } = JSON.parse(localStorage.getItem(KEY) ?? "") as Setup;
    return { code: String(code), input: String(input), options: { ...options } };
  } catch {
    return undefined;
  }
}
