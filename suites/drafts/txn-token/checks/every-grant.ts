import { signatureDefect } from "../../../../protocol/signature-defect.ts";
import { TXN_TOKEN_TYPE } from "../../../../protocol/txn-token.ts";
import { applyRules, broken, type Check, type Context, listed, orNothing, show, skip } from "../../../kit/index.ts";
import { isSignedByKeysOf, issuerKeySource } from "../../../kit/oauth.ts";
import { type Grant, proofOf } from "../drivers/server/exchange.ts";
import { evidenceOf, usualExchange } from "../drivers/server/negotiation.ts";
import { takenOf } from "../drivers/server/other-subjects.ts";
import { replacement } from "../drivers/server/replacement.ts";
import { isRequired, ledger } from "../requirements/all.ts";
import { RULES } from "../rules/all.ts";
import { revisionOf, settingsOf } from "../settings.ts";

/** `check` is the one that judges the same of the usual grant. */
interface Flaw {
  check: string;
  actual: string;
}

const REPLACEMENT = "a replacement";
/** A replacement has checks of its own for these. */
const KEPT = ["aud", "sub", "txn"].map((claim) => `txn-token/token/${claim}`);

function responseFlaws(context: Context, { reply: { json = {} }, token }: Grant): Flaw[] {
  const forbidden = isRequired(context, "txn-token:no-expires-in-or-scope-member") ? ["expires_in", "scope"] : [];
  const members: [check: string, member: string, isSound: boolean][] = [
    ["txn-token", "access_token", json.access_token === token.compact],
    ["token-type", "token_type", String(json.token_type).toUpperCase() === "N_A"],
    ["issued-token-type", "issued_token_type", json.issued_token_type === TXN_TOKEN_TYPE],
    ["no-refresh-token", "refresh_token", !("refresh_token" in json)],
    ["no-expires-in-or-scope", "expires_in or scope", !forbidden.some((name) => name in json)],
  ];
  return members
    .filter(([, , isSound]) => !isSound)
    .map(([check, member]) => ({ check: `txn-token/response/${check}`, actual: `a wrong ${member} in the response` }));
}

async function verifies(context: Context, { token }: Grant): Promise<boolean> {
  if (signatureDefect(token)) return false;
  const source = settingsOf(context).jwks ?? issuerKeySource(context);
  return !source || ((await orNothing(isSignedByKeysOf(context, token, [source]))) ?? true);
}

async function flawsOf(context: Context, grant: Grant): Promise<Flaw[]> {
  const inToken = (await applyRules(ledger, RULES, revisionOf(context), await evidenceOf(context, grant)))
    .filter(({ status }) => status === "fail")
    .map(({ id, message, actual }) => ({ check: id, actual: `${message} It has ${actual}` }));
  const unverified = {
    check: "txn-token/token/signature",
    actual: `a signature by kid ${show(grant.token.header.kid)} that does not verify`,
  };
  return [...responseFlaws(context, grant), ...inToken, ...((await verifies(context, grant)) ? [] : [unverified])];
}

async function otherGrants(context: Context, usual: Grant): Promise<Map<string, Grant>> {
  const grants = new Map<string, Grant>();
  for (const { source, first } of await takenOf(context)) if (first !== usual) grants.set(source.name, first);
  const found = await orNothing(context.use(replacement));
  return found ? grants.set(REPLACEMENT, found.replaced) : grants;
}

/** Each type of subject may take a path of its own through the service. What is wrong on all of them fails elsewhere. */
export const everyGrantWellFormed: Check = {
  id: "txn-token/token/well-formed-for-every-subject",
  title: "Other types of subject, and a replacement, get a response and a token that are as well formed",
  requirements: ["txn-token:every-response-alike"],
  async run(context) {
    const { first } = await context.use(usualExchange);
    const grants = await otherGrants(context, first);
    if (grants.size === 0) skip("The service took only one type of subject token.");
    const reported = (await flawsOf(context, first)).map(({ check }) => check);
    for (const [name, grant] of grants) {
      const known = name === REPLACEMENT ? [...reported, ...KEPT] : reported;
      const flaw = (await flawsOf(context, grant)).find(({ check }) => !known.includes(check));
      if (!flaw) continue;
      broken(`What the service issues for ${name} breaks a rule that its usual answer keeps.`, {
        expected: `what ${flaw.check} demands`,
        actual: flaw.actual,
        proof: [proofOf(first, "a good request, and its answer"), proofOf(grant, `a request for ${name}`)],
      });
    }
    return `The answers for ${listed([...grants.keys()])} keep the same rules.`;
  },
};
