import { afterAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { chromiumPath, launchChromium, violationsOn } from "../../reports/testing/chromium.ts";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { serving } from "../testing/serving.ts";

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
  const press = async (id) => {
    await page.locator(`#${id} button.go`).click();
    return announced(page, id);
  };
  await page.locator("#discovery select").selectOption("discovery/open-without-token");
  expect(await press("discovery")).toMatch(/^The flow stopped.* fail /);
  expect(await page.locator("#discovery .proof").first().isVisible()).toBe(true);
  expect(await press("status-list")).toMatch(/^All 7 steps/);
  expect(await page.locator("#status-list .cells .own").allInnerTexts()).toEqual(["0", "2", "1"]);
  await page.locator("textarea").fill(await (await fetch(`${page.url()}status-lists/1`)).text());
  expect(await press("inspect")).toMatch(/^Status list in JWT/);
  await page.locator("#endpoints summary").first().click();
  expect(await violationsOn(page)).toEqual([]);

  // These add no other kind of element, and would double the time that axe-core takes.
  for (const id of ["revocation", "txn-token"]) expect(await press(id)).toMatch(/^All 7 steps/);
  await page.locator("details").evaluateAll((all) => all.map((details) => details.setAttribute("open", "")));
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(viewport.width);
  const background = await page.evaluate("getComputedStyle(document.body).backgroundColor");
  expect(Number(/\d+/.exec(background)[0]) > 128 ? "light" : "dark").toBe(colorScheme);
});

test("the keyboard alone chooses a fault, runs it, inspects and copies a command, with the focus shown", async () => {
  const page = await open({ permissions: ["clipboard-read", "clipboard-write"] });
  const { keyboard } = page;
  const tabTo = async (selector) => {
    const isThere = () => page.evaluate((wanted) => document.activeElement.matches(wanted), selector);
    for (let left = 100; left > 0 && !(await isThere()); left--) await keyboard.press("Tab");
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

test("on a phone and by keyboard, a flow's token is copied and inspected, and a revoked one says so first", async () => {
  const page = await open({
    viewport: { width: 320, height: 640 },
    permissions: ["clipboard-read", "clipboard-write"],
  });
  await Promise.all(
    ["status-list", "revocation", "txn-token"].map((id) => page.locator(`#${id} button.go`).dispatchEvent("click")),
  );
  for (const id of ["status-list", "revocation", "txn-token"])
    expect(await announced(page, id)).toMatch(/^All 7 steps/);

  const token = page.locator("#status-list .token:visible").first();
  await token.getByRole("button", { name: /^Copy/ }).press("Enter");
  await expect
    .poll(() => page.evaluate("navigator.clipboard.readText()"), { timeout: 30_000 })
    .toMatch(/^ey[\w-]+\.[\w-]+\.[\w-]{40,}/);
  await token.getByRole("button", { name: /^Inspect/ }).press("Enter");
  expect(await announced(page, "inspect")).toMatch(/^Status: INVALID/);
  expect(await page.locator("#inspect [data-summary]").getAttribute("class")).toBe("notice fail");

  await page.getByRole("button", { name: /^Inspect .*the caller's JWT/ }).press("Enter");
  expect(await announced(page, "inspect")).toMatch(/^A JWT with no status claim/);

  await page.locator("textarea").evaluate((box) => Object.assign(box, { value: "a\n".repeat(400_000) }));
  await page.locator("#inspect button.go").press("Enter");
  expect(await announced(page, "inspect")).toContain("limit of 1 MiB");
});

test("the faults are grouped, and a search narrows them", async () => {
  const page = await open();
  const chosen = () => page.locator("#revocation select").inputValue();
  const all = await page.locator("#revocation optgroup[label=jwt] option").count();
  await page.locator("#revocation [type=search]").fill("JWT expiry-ignored");
  expect([await chosen(), await announced(page, "revocation")]).toEqual([
    "revocation/expiry-ignored",
    "1 fault matches.",
  ]);
  await page.locator("#revocation [type=search]").fill("");
  expect([await chosen(), await page.locator("#revocation optgroup[label=jwt] option").count()]).toEqual(["", all]);
});
