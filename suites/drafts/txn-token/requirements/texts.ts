import type { Suite } from "../../../kit/index.ts";

const EDITORS_COPY =
  "https://github.com/oauth-wg/oauth-transaction-tokens/blob/dbdf43eb0feb9d6ea27c0052819517ece67e0e50/draft-ietf-oauth-transaction-tokens.md";

/** The editor's copy is Markdown without section numbers, so a section is found by the line of its heading. */
const LINES: Record<string, number> = {
  ...{ "6": 176, "9": 280, "9.1": 283, "9.2": 300, "9.2.2": 338, "9.2.3": 353, "10": 406, "11": 411, "11.1": 414 },
  ...{ "11.2": 457, "11.2.1": 465, "11.2.2": 476, "11.3": 483, "11.4": 500, "11.5": 526, "12": 535, "12.1": 538 },
  ...{ "12.2": 541, "13.1": 554, "13.2": 559, "13.3": 564, "13.4": 567, "13.6": 575, "13.7": 578, "13.12": 595 },
  ...{ "13.13": 598, "13.14": 605, "13.15": 608, "14": 623, "15.2": 631 },
};

export const texts: Suite["texts"] = {
  "02": {
    name: "draft-ietf-oauth-transaction-tokens-02",
    url: "https://www.ietf.org/archive/id/draft-ietf-oauth-transaction-tokens-02.html",
  },
  "04": {
    name: "draft-ietf-oauth-transaction-tokens-04",
    url: "https://www.ietf.org/archive/id/draft-ietf-oauth-transaction-tokens-04.html",
  },
  "2026-07": {
    name: "draft-ietf-oauth-transaction-tokens, editor's copy of 2026-07-06 (dbdf43e)",
    url: EDITORS_COPY,
    link: (section) => `${EDITORS_COPY}?plain=1#L${LINES[section]}`,
  },
};
