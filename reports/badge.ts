import { caveatLabels } from "./caveats.ts";
import { markup } from "./markup.ts";
import { plainLine } from "./plain-text.ts";
import type { Report, SuiteResult, Verdict } from "./report.ts";
import { exercisedText, suiteName, verdictText } from "./wording.ts";

const GREY = "#626b77";
const COLOURS: Record<Verdict, string> = {
  conformant: "#17753f",
  nonconformant: "#c0262d",
  incomplete: "#946000",
  unsupported: GREY,
};

/** An estimate for 11px Verdana. `textLength` fits the text to it, whichever font the viewer has. */
function widthOf(text: string): number {
  const narrow = text.match(/[ijlrft.,:·() -]/g)?.length ?? 0;
  const wide = text.match(/[mwA-Z]/g)?.length ?? 0;
  return Math.round(text.length * 6.7 - narrow * 2.8 + wide * 2);
}

function renderBadge(report: Report, suite: SuiteResult): string {
  const caveats = caveatLabels(report);
  const label = plainLine([suiteName(suite), suite.roles.join(", ")].filter(Boolean).join(" "));
  const message = [
    verdictText(report, suite),
    exercisedText(report, suite),
    ...caveats.filter((word) => word !== "partial"),
  ]
    .filter(Boolean)
    .join(" · ");
  // Green is read at a glance, so it is kept for a run that has no caveat.
  const colour = suite.verdict === "conformant" && caveats.length > 0 ? GREY : COLOURS[suite.verdict];
  const [left, right] = [widthOf(label) + 14, widthOf(message) + 14];
  return markup`<svg xmlns="http://www.w3.org/2000/svg" class="oauth-conformance-badge" width="${left + right}" height="20" role="img" aria-label="${label}: ${message}">
<title>${label}: ${message}</title>
<rect width="${left + right}" height="20" rx="3" fill="${colour}"/>
<path d="M3 0H${left}V20H3a3 3 0 0 1-3-3V3a3 3 0 0 1 3-3" fill="#2b313a"/>
<g fill="#fff" font-family="Verdana,DejaVu Sans,sans-serif" font-size="11">
<text x="7" y="14" textLength="${left - 14}" lengthAdjust="spacingAndGlyphs">${label}</text>
<text x="${left + 7}" y="14" textLength="${right - 14}" lengthAdjust="spacingAndGlyphs">${message}</text>
</g>
</svg>
`.source;
}

/** One badge for each suite and revision, by file name. */
export function renderBadges(report: Report): Record<string, string> {
  return Object.fromEntries(
    report.suites.map((suite) => [
      `badge-${suiteName(suite)
        .replace(/[^\w-]/g, "-")
        .slice(0, 100)}.svg`,
      renderBadge(report, suite),
    ]),
  );
}
