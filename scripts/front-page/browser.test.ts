import { afterAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { chromiumPath, launchChromium, violationsOn } from "../../reports/testing/chromium.ts";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { serving } from "../testing/serving.ts";
import { FLOWS } from "./flows/all.ts";

const browser = chromiumPath ? await launchChromium() : undefined;
afterAll(() => browser?.close());
beforeEach(({ skip }) => skip(!chromiumPath, "Chromium was not found. Put it on PATH or set CHROMIUM_PATH."));

/** The page must ask no other origin for anything, and raise no error. */
async function open(options = {}) {
  const served = await serving(temporaryFolder(), "--http");
  onTestFinished(served.stop);
  const [, url] = /^Front page +(\S+)/m.exec(served.output);
  const page = await browser.newPage(options);
  page.setDefaultTimeout(60_000);
  const trouble = [];
  page.on("request", (request) => request.url().startsWith(url) || trouble.push(request.url()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => /status of 400/.test(message.text()) || trouble.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(trouble).toEqual([]);
  });
  await page.goto(url);
  return page;
}

const announced = (page, id) => page.locator(`#${id} [role=status]:not(.about):not(:empty)`).textContent();

test.each([
  ["light", { width: 1200, height: 800 }],
  ["dark", { width: 320, height: 640 }],
])("in %s at %j, every flow and the inspect box work, and axe-core finds nothing", async (colorScheme, viewport) => {
  const page = await open({ colorScheme, viewport });
  await page.locator("#discovery select").selectOption("discovery/no-challenge");
  for (const { suite, action } of FLOWS) {
    await page.getByRole("button", { name: action }).click();
    expect(await announced(page, suite)).toMatch(suite === "discovery" ? / fail / : /^All 7 steps/);
  }
  expect(await page.locator("#status-list .cells .own").allInnerTexts()).toEqual(["0", "2", "1"]);
  expect(await page.locator("#discovery .proof").first().isVisible()).toBe(true);

  await page.getByRole("textbox").fill(await (await fetch(`${page.url()}status-lists/1`)).text());
  await page.getByRole("button", { name: "Inspect" }).click();
  expect(await announced(page, "inspect")).toMatch(/^Status list in JWT/);

  await page.getByText("POST /introspect", { exact: true }).click();
  expect(await violationsOn(page)).toEqual([]);
  await page.locator("details").evaluateAll((all) => all.map((details) => details.setAttribute("open", "")));
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(viewport.width);
  const background = await page.evaluate("getComputedStyle(document.body).backgroundColor");
  expect(Number(/\d+/.exec(background)[0]) > 128 ? "light" : "dark").toBe(colorScheme);
});

test("the keyboard alone chooses a fault, runs it, inspects and copies a command, with the focus shown", async () => {
  const page = await open({ permissions: ["clipboard-read", "clipboard-write"] });
  const { keyboard } = page;
  const tabTo = async (selector) => {
    for (let left = 200; left > 0 && !(await page.locator(`${selector}:focus`).count()); left--)
      await keyboard.press("Tab");
    expect(await page.locator(`${selector}:focus`).evaluate((one) => getComputedStyle(one).outlineStyle)).toBe("solid");
  };
  await tabTo("#discovery select");
  await keyboard.type("open-without-token");
  expect(await page.locator("#discovery .defect").innerText()).toMatch(/token/);
  await tabTo("#discovery button.go");
  await keyboard.press("Enter");
  expect(await announced(page, "discovery")).toMatch(/^The flow stopped at step 1/);
  expect(await page.locator("#discovery button.go:focus").count()).toBe(1);

  await tabTo("textarea");
  await keyboard.type("<b>no token</b>");
  await tabTo("#inspect button.go");
  await keyboard.press("Space");
  expect(await announced(page, "inspect")).toMatch(/^Cannot inspect the pasted text/);

  await tabTo("#endpoints summary");
  for (const key of ["Enter", "Tab", "Enter"]) await keyboard.press(key);
  await expect
    .poll(() => page.evaluate("navigator.clipboard.readText()"), { timeout: 30_000 })
    .toMatch(/^curl --include/);
});
