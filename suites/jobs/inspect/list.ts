import { isMap } from "../../../protocol/status-list/codec.ts";
import { lenientList } from "../../../protocol/status-list/lenient.ts";
import { isBits, type StatusList, statusName } from "../../../protocol/status-list/list.ts";
import { MEDIA_TYPES, STATUS_TRAITS, type StatusDraft } from "../../../protocol/status-list/revisions.ts";
import { SURROUNDED_BY_SPACE } from "../../../protocol/status-list/unwrap.ts";
import { ledger } from "../../drafts/status-list/requirements/all.ts";
import { LIST_RULES, rulesFor } from "../../drafts/status-list/rules/all.ts";
import { ENCODING_RULES } from "../../drafts/status-list/rules/encoding.ts";
import { asInRevision } from "../../drafts/status-list/rules/evidence.ts";
import { show } from "../../harness/outcome.ts";
import type { FoundToken } from "./find-token.ts";
import type { Explanation, Observation } from "./inspection.ts";
import type { Input } from "./sources.ts";
import { type Known, observe, unlessUnasked } from "./validity.ts";

/** No rule of revision 00 applies to CBOR, which must not look like a pass. */
export function formatAt(draft: StatusDraft, { token }: Known): Observation[] {
  if (STATUS_TRAITS[draft].formats.includes(token.format)) return [];
  const cause = `It is in CBOR, ${asInRevision(({ formats }) => formats.includes("cwt"))}.`;
  return [{ rule: "format", status: "fail", message: `Revision ${draft} defines no CWT format.`, cause }];
}

/** What is harmless in a pasted token is a defect in a response. */
function asServed({ token, wrappings, bare }: FoundToken, { reply }: NonNullable<Input["served"]>): Observation[] {
  const expected = MEDIA_TYPES[token.format];
  const type: Observation = { rule: "content-type", status: "pass", message: `Content-Type is ${expected}.` };
  const mislabelled = {
    message: `Content-Type is not ${expected}.`,
    expected,
    actual: show(reply.header("content-type")),
  };
  const body: Observation = { rule: "raw-body", status: "pass", message: "The body is the token itself." };
  const wrapped: Partial<Observation> = {
    status: !bare && wrappings.join() === SURROUNDED_BY_SPACE ? "warn" : "fail",
    message: bare ? "The body is a list with no token around it." : `The token is ${wrappings.join(", and ")}.`,
  };
  return [
    {
      ...type,
      requirements: ["status-list:content-type"],
      ...(reply.mediaType !== expected && { status: "fail", ...mislabelled }),
    },
    { ...body, requirements: ["status-list:raw-body"], ...((bare || wrappings.length > 0) && wrapped) },
  ];
}

/** Section 8.4: `time` asks for a past list, and is no part of the list's URI. */
function circumstancesOf(url: string, now: number): { uri: string; now: number } {
  const [, uri = url, time] = /^(.*)[?&]time=(\d+)$/.exec(url) ?? [];
  return { uri, now: time === undefined ? now : Number(time) };
}

function entryAt(index: number, list: StatusList | undefined): Observation {
  const [rule, status] = ["index", list?.get(index)];
  if (!list)
    return { rule, status: "blocked", message: `Index ${index} has no status, since the list cannot be read.` };
  if (status !== undefined)
    return { rule, status: "pass", message: `Index ${index} is ${status}, ${statusName(status)}.` };
  return {
    rule,
    status: "fail",
    message: `Index ${index} is out of range for ${list.size} entries, so it has no status.`,
  };
}

async function judge(found: FoundToken, known: Known, draft: StatusDraft): Promise<Observation[]> {
  const findings = await observe(rulesFor(known.token.format, found.bare ? ENCODING_RULES : LIST_RULES), known, draft);
  if (!found.bare) return findings.map((finding) => unlessUnasked(finding, known));
  const message = "The signature was not checked, since the list has no token around it.";
  return [{ ...unlessUnasked({ rule: "signature", status: "blocked", message }, known), message }, ...findings];
}

export async function explainList(
  found: FoundToken,
  known: Known,
  { draft, index, served }: { draft: StatusDraft; index?: number; served?: Input["served"] },
): Promise<Explanation> {
  const { list } = lenientList(found.token);
  const { status_list: claim } = found.token.claims;
  return {
    ...{ kind: "status-list", ledger, draft },
    bits: list?.bits ?? (isMap(claim) && isBits(claim.bits) ? claim.bits : undefined),
    size: list?.size,
    counts: list && Object.fromEntries(list.counts()),
    ...(index !== undefined && { index, status: list?.get(index) }),
    observations: [
      ...(served ? asServed(found, served) : []),
      ...formatAt(draft, known),
      ...(await judge(found, { ...known, ...(served && circumstancesOf(served.url, known.now)) }, draft)),
      ...(index === undefined ? [] : [entryAt(index, list)]),
    ],
  };
}
