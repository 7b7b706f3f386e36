import { join } from "node:path";
import type { Page as Tab } from "playwright-core";
import { plainText } from "../../../../reports/plain-text.ts";
import { writeAtomically } from "../../../../reports/write.ts";
import type { Context } from "../../context.ts";
import { Redaction } from "../../secrets/redaction.ts";

const LONGEST_TEXT = 20_000;

/** Runs in the page. `innerText` would leave shadow roots out. */
function visibleText(): string {
  const textOf = (node: Node): string => {
    if (!(node instanceof Element)) return node instanceof Text ? node.data : "";
    const { display } = getComputedStyle(node);
    if (display === "none" || node.localName === "textarea") return "";
    const slotted = node instanceof HTMLSlotElement ? node.assignedNodes() : [];
    const inner = (slotted[0] ? slotted : [...(node.shadowRoot ?? node).childNodes]).map(textOf).join("");
    return /^(inline|contents)/.test(display) && node.localName !== "br" ? inner : `\n${inner}\n`;
  };
  return `${document.title}\n${textOf(document.documentElement)}`;
}

/** Leaves the page's text beside the report, and its picture where that is asked for. Gives a sentence that says where. */
export async function savePage({ http, target }: Context, tab: Tab): Promise<string> {
  if (target.out === undefined) return "";
  const [textPath, picturePath] = ["txt", "png"].map((type) => join(target.out ?? "", `sign-in-failure.${type}`)) as [
    string,
    string,
  ];
  try {
    // Scripts may have set some that no exchange shows.
    for (const { value } of await tab.context().cookies()) http.secrets.learn(value);
    const texts = await Promise.all(tab.frames().map((frame) => frame.evaluate(visibleText)));
    const text = new Redaction(http.secrets, target.shown).text(texts.join("\n"), LONGEST_TEXT);
    await writeAtomically(textPath, `${plainText(text.replace(/\s*\n\s*/g, "\n").trim())}\n`);
    if (!target.screenshot)
      return ` ${textPath} has the page's text; --screenshot adds a picture, which may show secrets.`;

    const mask = tab.frames().map((frame) => frame.locator("input:not([type=checkbox], [type=submit]), textarea"));
    await writeAtomically(picturePath, await tab.screenshot({ mask, maskColor: "#ccc", timeout: 10_000 }));
    return ` ${picturePath} shows the page, and is not redacted.`;
  } catch {
    // The failure that it would show is still reported.
    return "";
  }
}
