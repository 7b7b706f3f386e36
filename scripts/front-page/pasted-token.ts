import type { Deployment } from "../../mocks/reference/deployment.ts";
import { InputError, ifWellFormed } from "../../protocol/errors.ts";
import { decodeIfJwt, type Jwt } from "../../protocol/jwt.ts";
import { verificationKey } from "../../protocol/keys.ts";
import { lenientList } from "../../protocol/status-list/lenient.ts";
import type { StatusList } from "../../protocol/status-list/list.ts";
import { isTokenSignedBy, type Token } from "../../protocol/status-list/token.ts";
import type { Trust } from "../../suites/drafts/status-list/rules/evidence.ts";
import { findToken } from "../../suites/jobs/inspect/find-token.ts";
import { inspectInput } from "../../suites/jobs/inspect/inspect.ts";
import type { Inspection } from "../../suites/jobs/inspect/inspection.ts";

/** `list` is the pasted one, or the reference's own to which the token points. `jwt` is one of no kind that the drafts have. */
export type Inspected = { inspection: Inspection; list?: StatusList } | { jwt: Jwt };

/** Another issuer's token would fail under the reference's keys, through no fault of its own. */
async function trustFor(token: Token | undefined, { server, secondServer }: Deployment): Promise<Trust> {
  const keys = [server.key, ...server.publishedKeys, secondServer.key].map(verificationKey);
  const isOurs =
    token !== undefined &&
    ([server, secondServer].some(({ issuer }) => issuer === token.claims.iss) ||
      keys.some(({ kid }) => kid !== undefined && kid === token.header.kid) ||
      (await isTokenSignedBy(token, keys)));
  const cure = "This page knows only the reference's keys. For another issuer's, run `inspect` with --jwks.";
  return { keys: isOurs ? keys : [], anchors: [], complete: true, cure };
}

function listIn(bytes: Uint8Array): StatusList | undefined {
  return ifWellFormed(() => lenientList(findToken(bytes).token).list);
}

/** The token chose the URI, so any but that of one of the reference's lists is left alone. */
async function ownList(uri: string, { server, fetch }: Deployment): Promise<StatusList | undefined> {
  if (uri.replace(/\/\d+$/, "") !== server.url("status-lists")) return undefined;
  const response = await fetch(uri).catch(() => undefined);
  return response?.ok ? listIn(new Uint8Array(await response.arrayBuffer())) : undefined;
}

/** The text is the token itself. It is never taken for a URL or a path. */
export async function inspectPasted(text: unknown, deployment: Deployment): Promise<Inspected> {
  if (typeof text !== "string" || text.trim() === "") throw new InputError("Paste a token first.");
  if (/^\s*(?:https?|file):/i.test(text))
    throw new InputError("That is a URL, which this page does not fetch. Paste the token itself.");
  const bytes = Buffer.from(text.trim());
  const token = ifWellFormed(() => findToken(bytes).token);
  const trust = await trustFor(token, deployment);
  // Naming a revision would make any other JWT pass for a referenced token.
  const isOwnStatus = trust.keys[0] && (token?.claims.status ?? token?.claims.status_list);
  const draft = isOwnStatus ? [`status-list=${deployment.drafts["status-list"]}`] : [];
  const jwt = decodeIfJwt(text.trim());
  const inspection = await inspectInput({ name: "the pasted text", bytes }, trust, { draft }).catch((error: unknown) =>
    jwt && error instanceof InputError ? undefined : Promise.reject(error),
  );
  if (!inspection) return { jwt: jwt as Jwt };
  const { uri } = inspection;
  return { inspection, list: uri === undefined ? listIn(bytes) : await ownList(uri, deployment) };
}
