import { pathToFileURL } from "node:url";
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { renderBadges } from "../badge.ts";
import { renderJunit } from "../junit.ts";
import { buildMatrix } from "../matrix.ts";
import { chromiumPath, launchChromium, violationsOn } from "../testing/chromium.ts";
import { temporaryFolder } from "../testing/folder.ts";
import { hostileReport } from "../testing/hostile.ts";
import { EXCHANGE, FULL_RUN, mixedReport, reportOf, result } from "../testing/sample.ts";
import { writeAtomically } from "../write.ts";
import { matrixHtml } from "./matrix-page.ts";
import { renderHtml } from "./report-page.ts";

const NO_BROWSER =
  "Chromium was not found, so the HTML report is not tested in a browser. Put it on PATH or set CHROMIUM_PATH.";
if (!chromiumPath) process.stderr.write(`${NO_BROWSER}\n`);

const report = mixedReport({ run: { ...FULL_RUN, development: true } });
const FAILURE = "revocation/jwt/replayed-jti@06";
const PHONE = { viewport: { width: 320, height: 640 } };

const browser = chromiumPath ? await launchChromium() : undefined;
afterAll(() => browser?.close());
beforeEach(({ skip }) => skip(!chromiumPath, NO_BROWSER));

/** Every page is opened from a file with no network, and must ask for nothing and raise no error. */
async function open(html = renderHtml(report), { hash = "", ...options } = {}) {
  const path = `${temporaryFolder()}/report.html`;
  await writeAtomically(path, html);
  const page = await browser.newPage({ offline: true, ...options });
  const trouble = [];
  page.on("request", (request) => request.url().startsWith(pathToFileURL(path).href) || trouble.push(request.url()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("console", (message) => trouble.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(trouble).toEqual([]);
  });
  await page.goto(pathToFileURL(path).href + hash);
  return page;
}

const shown = (page) => page.locator(".check:visible").evaluateAll((all) => all.map(({ id }) => id));
const byId = (page, id) => page.locator(`[id="${id}"]`);
const eventually = (read) => expect.poll(read, { timeout: 30_000 });

test("a failure lies open: expected against actual, the section, and the exchange with its token", async () => {
  const failure = byId(await open(), FAILURE);
  expect(await failure.innerText()).toMatch(
    /Expected\s+401.*Actual\s+204.*§3\.2.*Bearer \[JWT 1\].*HTTP 204.*"jti": "a1"/s,
  );
  expect(await failure.getByRole("link", { name: "§3.2" }).getAttribute("href")).toMatch(/^https:.*#section-3\.2$/);
});

const proven = reportOf([
  result("revocation/jwt/replayed-jti", "fail", {
    exchanges: [EXCHANGE, { ...EXCHANGE, caption: "the JWT, accepted again", marks: ["jti"] }, EXCHANGE],
    decisive: [1],
    rerun: "oauth-conformance run --only revocation/jwt/replayed-jti --seed 1",
  }),
  ...mixedReport().results.filter(({ status }) => status !== "fail"),
]);

test("the proof comes first and is marked, the rest is folded, and its commands are copied by keyboard", async () => {
  const page = await open(renderHtml(proven), { permissions: ["clipboard-read", "clipboard-write"] });
  const failure = byId(page, FAILURE);
  expect(await failure.locator(".proof").innerText()).toMatch(
    /the JWT, accepted again.*POST \/global-token-revocation\s+204/s,
  );
  expect(await failure.locator(".exchange:visible").count()).toBe(1);
  expect(await failure.locator("pre mark").allInnerTexts()).toEqual(['"jti": "a1"']);
  const copied = async (name) => {
    await failure.getByRole("button", { name }).press("Enter");
    return page.evaluate("getSelection().toString()");
  };
  expect(await copied("Copy the command")).toContain("--only revocation/jwt/replayed-jti --seed 1");
  await failure.getByText("As curl").press("Enter");
  expect(await copied("Copy the curl command")).toContain(`'authorization: Bearer '"$OAUTH_JWT_1"`);
});

test.each([
  ["light", {}],
  ["dark", PHONE],
])("axe-core finds nothing in the report or the matrix, in %s", async (colorScheme, options) => {
  for (const html of [renderHtml(proven), matrixHtml(buildMatrix([proven, report]))]) {
    const page = await open(html, { colorScheme, ...options });
    await page.locator("details").evaluateAll((all) => all.map((details) => details.setAttribute("open", "")));
    expect(await violationsOn(page)).toEqual([]);
    expect(await page.evaluate("document.documentElement.scrollWidth <= innerWidth")).toBe(true);
  }
});

test("status, suite and search narrow the list together", async () => {
  const page = await open();
  expect(await shown(page)).toHaveLength(6);
  await page.getByRole("radio", { name: "passed" }).check();
  expect(await shown(page)).toEqual(["revocation/accepted@06", "status-list/bits@20"]);
  await page.getByLabel("Suite").selectOption("status-list 20");
  expect(await shown(page)).toEqual(["status-list/bits@20"]);
  expect(await page.getByRole("status").innerText()).toBe("Filtered: 1 of 6 checks");
  await page.getByRole("searchbox").fill("RECORD session");
  expect([await shown(page), await page.getByText("No check matches.").isVisible()]).toEqual([[], true]);
  await page.getByLabel("Suite").selectOption("");
  await page.getByRole("radio", { name: "all" }).check();
  expect(await shown(page)).toEqual([FAILURE]);
});

describe("links", () => {
  test.each(["#status-list/bits@20", "#status-list%2Fbits%4020"])("%s opens that check, in view", async (hash) => {
    const page = await open(undefined, { hash, viewport: { width: 900, height: 400 } });
    const check = byId(page, "status-list/bits@20");
    const [box, filters] = [await check.boundingBox(), await page.getByRole("search").boundingBox()];
    expect(await check.getAttribute("open")).toBe("");
    expect(box.y).toBeGreaterThanOrEqual(filters.y + filters.height);
    expect(box.y).toBeLessThan(300);
  });

  test("a count filters, a check leads to its requirement, and coverage leads back past the filter", async () => {
    const page = await open();
    await page.getByRole("link", { name: "1 failed" }).click();
    expect(await shown(page)).toEqual([FAILURE]);
    await byId(page, FAILURE).getByRole("link", { name: "replayed-jti-rule" }).click();
    expect(await page.locator("tr:target").innerText()).toContain("broken");
    await page.getByRole("link", { name: "revocation/cache (warn)" }).click();
    await eventually(() => page.locator(".check:target .message").isVisible()).toBe(true);
  });
});

test("the keyboard alone searches, filters and opens a check, with the focus shown", async () => {
  const page = await open();
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await press("/");
  await page.keyboard.type("revocation/");
  await press("Enter");
  expect(await shown(page)).toHaveLength(4);
  await press("Tab", "Tab", "ArrowRight", "ArrowRight", "Tab", "Enter");
  expect(await shown(page)).toEqual(["revocation/settle@06"]);
  expect(await byId(page, "revocation/settle@06").getAttribute("open")).toBe("");
  expect(await page.evaluate(() => getComputedStyle(document.activeElement).outlineStyle)).toBe("solid");
});

test("without scripts everything can be read, and no dead control is shown", async () => {
  const page = await open(undefined, { javaScriptEnabled: false });
  expect([await page.locator(".check:visible").count(), await page.locator("#filters").isVisible()]).toEqual([
    6,
    false,
  ]);
});

/** Runs in the page. The luminance of its background, and the lowest WCAG contrast of any text. */
function colours() {
  const canvas = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  const luminance = (...layers) => {
    for (const layer of ["#fff", ...layers]) {
      canvas.fillStyle = layer;
      canvas.fillRect(0, 0, 1, 1);
    }
    const linear = (byte) => (byte <= 10 ? byte / 3294.6 : ((byte / 255 + 0.055) / 1.055) ** 2.4);
    const [red, green, blue] = [...canvas.getImageData(0, 0, 1, 1).data].map(linear);
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  };
  const behind = (node) => (node ? [...behind(node.parentElement), getComputedStyle(node).backgroundColor] : []);
  const contrasts = [...document.querySelectorAll("body :not(script, option)")]
    .filter(({ childNodes }) => [...childNodes].some((node) => node.data?.trim()))
    .map((node) => {
      const ratio = (luminance(getComputedStyle(node).color) + 0.05) / (luminance(...behind(node)) + 0.05);
      return Math.max(ratio, 1 / ratio);
    });
  return { background: luminance(...behind(document.body)), contrast: Math.min(...contrasts) };
}

test.each(["light", "dark"])("in %s, all text has a contrast of 4.5 or more", async (colorScheme) => {
  const { background, contrast } = await (await open(undefined, { colorScheme })).evaluate(colours);
  expect(background > 0.5 ? "light" : "dark").toBe(colorScheme);
  expect(contrast).toBeGreaterThanOrEqual(4.5);
});

test.each([
  ["a report", renderHtml(report)],
  ["a report with long words", renderHtml(hostileReport())],
  ["a matrix", matrixHtml(buildMatrix([report, report, hostileReport()]))],
])("on a phone, %s does not scroll sideways", async (_name, html) => {
  const page = await open(html, PHONE);
  await page.locator("details").evaluateAll((all) => all.map((details) => details.setAttribute("open", "")));
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
});

test("print is on white, with caveats, findings and coverage laid open and no controls", async () => {
  const page = await open(undefined, { colorScheme: "dark" });
  await page.emulateMedia({ media: "print" });
  await page.evaluate(() =>
    // biome-ignore lint/performance/useDomNodeTextContent: what is rendered is the point
    addEventListener("beforeprint", () => Object.assign(window, { printed: document.body.innerText })),
  );
  expect((await page.pdf()).subarray(0, 5).toString()).toBe("%PDF-");
  const printed = await page.evaluate(() => window.printed);
  expect(printed).toMatch(
    /Development run.*Text of revocation\/settle-rule.*Coverage.*Text of status-list\/bits-rule/s,
  );
  expect(printed).not.toMatch(/All suites|Link to this check/);
  expect((await page.evaluate(colours)).background).toBeCloseTo(1);
  await eventually(() => page.locator(".ledger[open]").count()).toBe(0);
});

test("hostile text runs nothing even without the page's policy, and its XML is well formed", async () => {
  const hostile = hostileReport();
  const page = await open(renderHtml(hostile), { bypassCSP: true });
  expect(await page.title()).toContain("<img src=x");
  expect([await page.locator("img").count(), await page.locator("script").count()]).toEqual([0, 1]);
  const malformed = (source) => !!new DOMParser().parseFromString(source, "text/xml").querySelector("parsererror");
  for (const source of [renderJunit(hostile), ...Object.values(renderBadges(hostile))]) {
    expect(await page.evaluate(malformed, source)).toBe(false);
  }
});

describe.each([{ viewport: { width: 1100, height: 700 } }, PHONE])("in a long report at %j", (options) => {
  const long = reportOf(
    Array.from({ length: 900 }, (_, at) => result(`revocation/check-${at}`, ["warn", "pass", "skip"][at % 3])),
  );
  const isInView = (locator) =>
    locator.evaluate(
      (element) => element.getBoundingClientRect().top >= 0 && element.getBoundingClientRect().top < innerHeight - 30,
    );

  test("a link to a check survives a reload", async () => {
    const page = await open(renderHtml(long), { ...options, hash: "#revocation/check-800@06" });
    await page.reload();
    await page.evaluate("new Promise((done) => setTimeout(done, 300))");
    const check = byId(page, "revocation/check-800@06");
    expect([await isInView(check), await check.getAttribute("open")]).toEqual([true, ""]);
  });

  test("after scrolling down, the first match of a search or a filter is in view", async () => {
    const page = await open(renderHtml(long), options);
    for (const narrow of [
      () => page.getByRole("radio", { name: "passed" }).press("Space"),
      () => page.getByRole("searchbox").fill("check-70"),
    ]) {
      await page.evaluate("scrollTo(0, 9000)");
      await narrow();
      await eventually(() => isInView(page.locator(".check:visible").first())).toBe(true);
    }
  });

  test("the matrix filters its differences by keyboard, keeps its headings in view, and leads to a finding", async () => {
    const other = reportOf(
      long.results.map((one, at) => (at === 601 ? { ...one, status: "fail" } : one)),
      { target: { name: "Other" } },
    );
    const page = await open(matrixHtml(buildMatrix([long, other])), options);
    expect(await page.locator("main > section").first().innerText()).toMatch(
      /Where they differ.*check-601.*met in Example AS 4.2; broken in Other/s,
    );
    await page.locator(".matrix tbody tr").last().scrollIntoViewIfNeeded();
    await page.locator(".matrix").evaluate((table) => table.scrollIntoView());
    expect(await isInView(page.locator(".matrix thead"))).toBe(true);
    await page.getByLabel("Show only the differences").press("Space");
    expect(await page.locator(".matrix tbody tr:visible").count()).toBe(2);
    await page.locator(".matrix").getByRole("link", { name: "broken" }).press("Enter");
    expect(await page.locator(":target").innerText()).toMatch(/Other.*Message of revocation\/check-601/s);
  });
});

test("a JSON body is indented", async () => {
  expect(await byId(await open(), FAILURE).innerText()).toContain('{\n  "sub_id": {\n    "format": "email",');
});
