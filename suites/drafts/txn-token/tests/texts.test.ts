import { expect, test } from "vitest";
import { revisionsIn } from "../../../../protocol/draft.ts";
import { citation } from "../../../harness/ledger.ts";
import { txnToken } from "../suite.ts";

test("every requirement links to a line or a section", () => {
  const links = txnToken.requirements.flatMap((one) =>
    revisionsIn(txnToken, one).map((draft) => citation(txnToken, one, draft).url),
  );
  expect(links.filter((url) => !/#(L\d+|section-[\d.]+)$/.test(url))).toEqual([]);
});
