import { expect, test } from "vitest";
import { citation } from "../../../harness/check.ts";
import { txnToken } from "../suite.ts";

test("every requirement links to a line or a section", () => {
  const links = txnToken.requirements.flatMap((one) =>
    Object.keys(one.sections).map((draft) => citation(txnToken, one, draft).url),
  );
  expect(links.filter((url) => !/#(L\d+|section-[\d.]+)$/.test(url))).toEqual([]);
});
