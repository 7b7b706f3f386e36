import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Page as Tab } from "playwright-core";
import { SCREENSHOT } from "../../../../reports/sign-in-failure.ts";
import type { Context } from "../../context.ts";

/** Runs in the page. Gives its texts, after putting the given ones in their places. */
function swapTexts(given: string[]): string[] {
  const texts: string[] = [];
  const walker = document.createTreeWalker(document, NodeFilter.SHOW_TEXT);
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    const text = given[texts.length] ?? node.nodeValue ?? "";
    if (text !== node.nodeValue) node.nodeValue = text;
    texts.push(text);
  }
  return texts;
}

/** Leaves a picture of the page beside the report, with no secret in it. Gives a sentence that says where. */
export async function leaveScreenshot({ http, target }: Context, tab: Tab): Promise<string> {
  if (target.out === undefined) return "";
  const path = join(target.out, SCREENSHOT);
  try {
    for (const frame of tab.frames()) {
      const texts = await frame.evaluate(swapTexts, []);
      await frame.evaluate(
        swapTexts,
        texts.map((text) => http.secrets.strip(text)),
      );
    }
    const mask = tab.frames().map((frame) => frame.locator("input:not([type=checkbox], [type=submit]), textarea"));
    const picture = await tab.screenshot({ mask, maskColor: "#ccc", timeout: 10_000 });
    await mkdir(target.out, { recursive: true });
    await writeFile(path, picture);
    return ` ${path} shows the page.`;
  } catch {
    // The failure that it would show is still reported.
    return "";
  }
}
