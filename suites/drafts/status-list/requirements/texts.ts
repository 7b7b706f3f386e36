import type { Suite } from "../../../kit/index.ts";

function text(revision: string): { name: string; url: string } {
  const name = `draft-ietf-oauth-status-list-${revision}`;
  return { name, url: `https://www.ietf.org/archive/id/${name}.html` };
}

export const texts: Suite["texts"] = { "00": text("00"), "20": text("20") };
