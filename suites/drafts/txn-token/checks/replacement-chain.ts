import type { JsonObject } from "../../../../protocol/json.ts";
import { objectOrEmpty } from "../../../../protocol/json.ts";
import { detailsOf, requestersOf } from "../../../../protocol/txn-token.ts";
import { broken, type Check, type Context, needsExtra, show, skip } from "../../../kit/index.ts";
import { exchange, type Grant, isGrant } from "../drivers/server/exchange.ts";
import { proofOfChange, replacement, replacing } from "../drivers/server/replacement.ts";
import { workloadOf, workloadsOf } from "../drivers/server/setup.ts";
import { stringsIn } from "../rules/traces.ts";
import { traitsOf } from "../settings.ts";

function needsSecondWorkload(): never {
  return needsExtra("txnToken.secondWorkload", "another workload that may replace a Txn-Token");
}

/** As a whole word, so that "api" is not found in "api-worker". */
function mentions(value: unknown, workload: string): boolean {
  return [...stringsIn(value, "")].some(
    ([, text]) => text === workload || text.split(/[\s,;|>"[\]]+/).includes(workload),
  );
}

/** As it stands in the token. */
function shownRequesters(claims: JsonObject): string {
  return "req_wl" in claims
    ? `req_wl ${show(claims.req_wl)}`
    : `rctx.req_wl ${show(objectOrEmpty(claims.rctx).req_wl)}`;
}

/** A form that names them all, and that the other checks of the revision pass. */
function chainOf(context: Context, earlier: string[], claims: JsonObject): string {
  const all = [...new Set([...earlier, ...requestersOf(claims).map(String)])];
  if (traitsOf(context).requesterIn === "rctx") return `rctx.req_wl ${show(all)}`;
  return `req_wl as one string, such as ${show(all.join(","))}; or the earlier workloads in a claim of your choice, such as "req_wl_chain": ${show(all)}`;
}

function membersOf(claims: JsonObject): JsonObject {
  return { ...detailsOf(claims), ...objectOrEmpty(claims.rctx), ...claims };
}

/** Revisions 02 and 04 keep the chain in `rctx.req_wl`. Later the means is open, and may be a value that only the service can read. */
function requireNamed(context: Context, workloads: string[], first: Grant, last: Grant): void {
  const [original, replaced] = [first.token.claims, last.token.claims];
  const { sub: _, aud: __, iss: ___, ...claims } = replaced;
  const inContext = traitsOf(context).requesterIn === "rctx" ? objectOrEmpty(claims.rctx).req_wl : undefined;
  // Where the means is open, a chain may have the client id of a workload that `req_wl` names by a URI.
  const ids = inContext ? [] : workloadsOf(context).flatMap(({ id }) => id ?? []);
  const namesOf = (workload: string): string[] => [
    workload,
    ...ids.filter((id) => workload.split(/[/:]/).at(-1) === id),
  ];
  const lost = workloads.find((workload) => !namesOf(workload).some((name) => mentions(inContext ?? claims, name)));
  if (lost === undefined) return;
  const detail = {
    expected: chainOf(context, workloads, claims),
    actual: shownRequesters(claims),
    proof: proofOfChange(first, last, "req_wl"),
  };
  const inClear = (value: unknown): boolean => requestersOf(claims).some((name) => mentions(value, String(name)));
  const [opaque] =
    Object.entries(membersOf(replaced)).find(([name, value]) => !(name in membersOf(original)) && !inClear(value)) ??
    [];
  if (!opaque || inContext) broken(`${show(lost)}, a workload that asked before, is gone from a replacement.`, detail);
  context.warn(`A workload's name is gone from a replacement. That is legal only if ${opaque} stands for it.`, detail);
}

/** A Txn-Token from the usual request is sent back as `subject_token`, by a second workload where there is one. */
export const replacementChainChecks: Check[] = [
  {
    id: "txn-token/replacement/keeps-chain",
    title: "A replacement still names the workloads that asked before",
    requirements: ["txn-token:replacement-keeps-chain"],
    async run(context) {
      const found = await context.use(replacement);
      const [original, replaced] = [found.original.token.claims, found.replaced.token.claims];
      const first = requestersOf(original).map(String);
      if (first.length === 0) skip("The original names no workload.");
      requireNamed(context, first, found.original, found.replaced);
      const both = [...new Set([...first, ...requestersOf(replaced).map(String)])].flatMap((names) =>
        names.split(/[\s,]+/),
      );
      for (const workload of workloadsOf(context)) {
        const again = await exchange(
          context,
          found.service,
          replacing({ ...found, workload }, found.replaced.token.compact),
        );
        if (isGrant(again)) requireNamed(context, both, found.original, again);
      }
      return found.workload === workloadOf(context)
        ? needsSecondWorkload()
        : `The first workload, ${first.join(", ")}, is still named.`;
    },
  },
  {
    id: "txn-token/replacement/adds-requester",
    title: "A replacement names the workload that asked for it",
    requirements: ["txn-token:replacement-names-requester"],
    async run(context) {
      const { original, replaced, workload } = await context.use(replacement);
      if (!("rctx" in original.token.claims)) skip("The original has no rctx.");
      if (workload === workloadOf(context)) needsSecondWorkload();
      const [before, after] = [requestersOf(original.token.claims), requestersOf(replaced.token.claims)];
      if (after.some((name) => !before.includes(name))) return `It has ${shownRequesters(replaced.token.claims)}.`;
      return broken("The second workload was not added to req_wl.", {
        expected: `rctx.req_wl ${show([...before, workload.id ?? "the second workload"])}`,
        actual: shownRequesters(replaced.token.claims),
        proof: proofOfChange(original, replaced, "req_wl"),
      });
    },
  },
];
