import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { renderBadges } from "./badge.ts";
import { diffReports, diffText } from "./diff.ts";
import { matrixHtml } from "./html/matrix-page.ts";
import { renderHtml } from "./html/report-page.ts";
import { renderJunit } from "./junit.ts";
import { linkTarget } from "./links.ts";
import { renderMarkdown } from "./markdown.ts";
import { markdownText } from "./markdown-text.ts";
import { markup, pre } from "./markup.ts";
import { buildMatrix } from "./matrix.ts";
import { matrixMarkdown } from "./matrix-markdown.ts";
import { plainJson, plainLine, plainText, visibleText } from "./plain-text.ts";
import { elementsOf } from "./testing/elements.ts";
import { HOSTILE, hostileReport } from "./testing/hostile.ts";
import { ACTS_ON_A_LOG } from "./testing/output.ts";
import { mixedReport } from "./testing/sample.ts";

const pieces = [
  ..."<>&\"'`\\|*_[]()!#~$@:-+=. \t\r\n\u001b\u202e",
  "::",
  "##[",
  "##vso[",
  "https://",
  "www.",
  "1",
  "a",
];
const anyText = fc.oneof(fc.string({ unit: fc.constantFrom(...pieces) }), fc.string({ unit: "binary" }));
const forAnyText = (holds) => fc.assert(fc.property(anyText, holds), { seed: 1, numRuns: 1000 });
const [hostile, harmless] = [hostileReport(), hostileReport("harmless text")];

describe("HTML and XML", () => {
  // Backticks make <code> in prose, which is the one thing that a text may do.
  const shape = (source, xml) =>
    elementsOf(source, xml)
      .filter(({ name }) => name !== "code")
      .map(({ name, attributes }) => [name, ...Object.keys(attributes)].join(" "));

  test.each([
    ["report.html", renderHtml, false],
    ["matrix.html", (report) => matrixHtml(buildMatrix([report])), false],
    ["junit.xml", renderJunit, true],
    ["a badge", (report) => Object.values(renderBadges(report))[0], true],
  ])("%s has the same elements as with harmless text", (_name, render, xml) => {
    const source = render(hostile);
    expect(shape(source, xml)).toEqual(shape(render(harmless), xml));
    expect(elementsOf(source, xml)[0].text).toContain("<img src=x onerror=");
    expect(source).not.toMatch(/(?![\t\n])[\p{Cc}\p{Cf}\p{Cs}\uffff]|href="javascript|\]\]>/u);
  });

  test("any text reads back from an attribute and from an element", () => {
    forAnyText((text) => {
      const [outer, inner] = elementsOf(markup`<a title="${text}">${text}${pre(text)}</a>`.source, true);
      const shown = visibleText(text);
      expect([outer.attributes.title, outer.text, inner.text]).toEqual([shown, shown + shown, shown]);
    });
  });

  test("JUnit text cannot attach a file", () => {
    expect(elementsOf(renderJunit(hostile), true)[0].text).not.toContain("[[ATTACHMENT");
  });

  test("a badge's file name has no path in it", () => {
    expect(Object.keys(renderBadges(hostileReport("../../x")))).toEqual(["badge-------x-------x.svg"]);
  });
});

describe("Markdown", () => {
  /** What CommonMark still reads as syntax, once escapes, entities and code spans have been taken in order. */
  const syntaxOf = (source) => source.replace(/\\[!-/:-@[-`{-~]|&#\d+;|(`+)(?!`)[^|\n]*?[^`|\n]\1(?!`)/g, "x");

  test("any text is one line with no syntax in it", () => {
    forAnyText((text) => {
      expect(syntaxOf(markdownText(text))).not.toMatch(/[\n`*_[\]<>&|~$#@]|:\/\/|www\.|^[-+=]|^\d+[.)]( |$)/);
    });
  });

  test.each([
    ["report.md", renderMarkdown],
    ["matrix.md", (report) => matrixMarkdown(buildMatrix([report]))],
  ])("%s has the same syntax as with harmless text", (_name, render) => {
    const shape = (report) => syntaxOf(render(report)).replace(/[^\n`*[\]<>|#]/g, "");
    expect(shape(hostile)).toBe(shape(harmless));
    expect(render(hostile)).not.toMatch(ACTS_ON_A_LOG);
  });

  test("a name from the wire stays code", () => {
    expect(markdownText("`sub_id` is not sub_id")).toBe("`sub_id` is not sub\\_id");
  });
});

describe("the terminal", () => {
  test("no text acts on it, and JSON keeps its value", () => {
    forAnyText((text) => {
      for (const print of [plainText, plainLine, plainJson]) expect(print(text)).not.toMatch(ACTS_ON_A_LOG);
      expect(plainLine(text)).not.toContain("\n");
      expect(JSON.parse(plainJson({ [text]: text }))).toEqual({ [text]: text });
    });
  });

  test("other scripts are left alone", () => {
    expect(plainText("Müller 東京 😀 [::1]")).toBe("Müller 東京 😀 [::1]");
  });

  test("a diff has as many lines as with harmless text", () => {
    const text = (report) => diffText(diffReports(mixedReport(), report));
    expect(HOSTILE).toMatch(ACTS_ON_A_LOG);
    expect(text(hostile)).not.toMatch(ACTS_ON_A_LOG);
    expect(text(hostile).split("\n")).toHaveLength(text(harmless).split("\n").length);
  });
});

test.each([
  "javascript:alert(1)",
  "data:text/html,x",
  "http://a.example.test/",
  "https://a.example.test@b.example.test/",
  "https://a.example.test/)x",
])("%s is not made a link", (url) => expect(linkTarget(url)).toBeUndefined());
