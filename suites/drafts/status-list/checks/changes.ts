import { broken, type Check, type Context, type Proof, proves, skip } from "../../../kit/index.ts";
import {
  firstRevocation,
  firstSuspension,
  newTokenValid,
  revocableAccessTokens,
  revokeAccessToken,
  revokeAndRead,
  revokeOneOfSeveral,
} from "../drivers/provider/changes.ts";
import {
  firstAccessToken,
  hasOtherTokens,
  issueReferenced,
  type Referenced,
  readIssued,
  tokenSource,
} from "../drivers/provider/tokens.ts";

/** Far entries change all the time on a live list, and decoys may. A slip in packing stays within a byte or two. */
const NEARBY = 16;
/** Somebody else may happen to revoke a neighbour once, but hardly three times running. */
const ATTEMPTS = 3;

/** The entries near the subject's that changed with it, other than those of the tokens that were issued with it. */
async function changedNearby(context: Context, subject: Referenced): Promise<{ others: number[]; proof: Proof[] }> {
  const { before, after } = await revokeAndRead(context, subject);
  const siblings = [subject.holder?.refreshToken, subject.holder?.idToken].map((value) => readIssued(value).reference);
  const own = [subject.reference, ...siblings].map((reference) => reference?.idx);
  const nearby = Array.from({ length: 2 * NEARBY + 1 }, (_, offset) => subject.reference.idx - NEARBY + offset);
  const others = nearby.filter((idx) => {
    const [was, is] = [before.statuses.get(idx), after.statuses.get(idx)];
    return was !== undefined && was !== is && !own.includes(idx);
  });
  const proof = [
    proves(before.reply, "the list before a revocation"),
    proves(after.reply, "the list after it, with other entries changed", "lst"),
  ];
  return { others, proof };
}

export const changeChecks: Check[] = [
  {
    id: "status-list/changes/new-token-valid",
    title: "A new token reads VALID",
    requirements: ["status-list:registered-values"],
    run: newTokenValid,
  },
  {
    id: "status-list/changes/revocation",
    title: "A revoked token reads INVALID at its index, and bystanders stay VALID",
    requirements: ["status-list:entry-holds-status", "status-list:registered-values"],
    run: firstRevocation,
  },
  {
    id: "status-list/changes/no-other-entry",
    title: "Revoking a token changes no entry beside its own",
    requirements: ["status-list:entry-holds-status"],
    // Other checks revoke tokens too.
    lease: "target",
    async run(context) {
      await context.use(firstRevocation);
      const source = await tokenSource(context, 1);
      const seen: string[] = [];
      let proof: Proof[] = [];
      while (seen.length < ATTEMPTS) {
        const subject = await issueReferenced(source);
        const changed = await changedNearby(context, subject);
        const { others } = changed;
        proof = changed.proof;
        if (others.length === 0) return `Entry ${subject.reference.idx} changed, and none within ${NEARBY} of it.`;
        seen.push(`${others.join(", ")} with ${subject.reference.idx}`);
      }
      broken("Each time that a token was revoked, entries beside its own changed too.", {
        expected: "a change at the token's index only",
        actual: seen.join("; "),
        cause: "The mask or the shift may be wrong where an entry is written.",
        proof,
      });
    },
  },
  {
    id: "status-list/changes/revoked-access-token",
    title: "An access token that is revoked through OAuth, and not by the hook, reads INVALID",
    requirements: ["status-list:entry-holds-status"],
    async run(context) {
      const { hooks } = context.target.settings;
      if (!hooks?.setStatus && !hasOtherTokens(context))
        skip("status-list/changes/revocation tests the same on this target.");
      const source = await revocableAccessTokens(context);
      return revokeOneOfSeveral(context, source, await firstAccessToken(source, 1), revokeAccessToken);
    },
  },
  {
    id: "status-list/changes/suspension",
    title: "A suspended token reads SUSPENDED, and VALID again once that is lifted",
    requirements: ["status-list:registered-values", "status-list:one-value-per-entry", "status-list:adequate-bits"],
    run: firstSuspension,
  },
];
