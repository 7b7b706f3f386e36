import { isStringArray } from "../../../../protocol/json.ts";
import { withQuery } from "../../../../protocol/oauth.ts";
import type { HttpRequest } from "../../../kit/http.ts";
import {
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  proves,
  type Reply,
  show,
  skip,
} from "../../../kit/index.ts";
import { proofOfDocument, usableMetadata } from "../drivers/server/metadata.ts";
import { acceptedToken, eachResourceWithTokens, requireSomeAccepted } from "../drivers/server/token-source.ts";
import { callResource, isAccepted, resourceRequest, withToken } from "../drivers/server.ts";
import { traitsOf } from "../settings.ts";

type Method = "header" | "query" | "body";

/** RFC 6750 sections 2.2 and 2.3: the request with the token in that place, and its control with it in the header. */
function requestsFor(bare: HttpRequest, method: "query" | "body", token: string): [HttpRequest, HttpRequest] {
  const control = withToken(bare, token);
  if (method === "query") return [{ ...bare, url: withQuery(bare.url, { access_token: token }) }, control];
  const post = { method: "POST", json: undefined };
  return [
    { ...bare, ...post, form: { access_token: token } },
    { ...control, ...post, form: {} },
  ];
}

async function hasEnded(context: Context, url: string, token: string, control: Reply): Promise<boolean> {
  return control.status === 401 && (await callResource(context, url, token)).status === 401;
}

/** Whether the resource accepts a token in that place, and the answer that shows it. */
async function sendTokenIn(context: Context, url: string, method: Method): Promise<[boolean, Reply | undefined]> {
  if (method === "header") return [true, (await requireSomeAccepted(context, url))[0]?.use];
  const { accessToken } = await acceptedToken(context, url);
  const [request, controlRequest] = requestsFor(await resourceRequest(context, url), method, accessToken);
  const reply = await context.http.send(request);
  if (reply.status >= 500)
    blocked(`${url} answered ${reply.status} to a token in the ${method}, which is not a refusal. Make it answer 401.`);
  const control = await context.http.send(controlRequest);
  if (reply.ok || (reply.status === control.status && reply.status !== 401)) {
    // It was let in only if the same request with no token at all is stopped.
    const anonymous = await context.http.send({ ...controlRequest, headers: request.headers });
    if (anonymous.ok) blockedBy("discovery/challenge/no-token", `${url} accepts this request with no token at all.`);
    if (reply.ok || anonymous.status === 401) return [true, reply];
  } else if (reply.status !== control.status && (await isAccepted(context, url, control))) return [false, reply];
  if (method === "body" && !(await hasEnded(context, url, accessToken, control)))
    skip(`${url} accepts no form by POST: it answered ${control.status} even with the token in the header.`);
  blocked(`${url} answered ${control.summary} to a token that it had just accepted. Give tokens a longer life.`);
}

async function listedMethods(context: Context, url: string): Promise<string[]> {
  const listed = (await usableMetadata(context, url)).members.bearer_methods_supported;
  return isStringArray(listed)
    ? listed
    : skip(`${url} does not list its bearer methods, so it may take a token anywhere.`);
}

function tokenIn(method: Method): Check["run"] {
  return eachResourceWithTokens(async (context, url) => {
    const allowed = traitsOf(context).links ? ["header"] : await listedMethods(context, url);
    const [accepted, reply] = await sendTokenIn(context, url, method);
    const seen = `${url} ${accepted ? "accepts" : "refuses"} a token in the ${method}.`;
    if (accepted === allowed.includes(method)) return seen;
    const listing = traitsOf(context).links
      ? []
      : proofOfDocument((await usableMetadata(context, url)).reply, "bearer_methods_supported");
    broken(seen, {
      expected: traitsOf(context).links ? "401" : `what bearer_methods_supported says: ${show(allowed)}`,
      actual: accepted ? "it was accepted" : "it was refused",
      proof: [...listing, proves(reply, `a token in the ${method}, answered ${reply?.status}`, "access_token")],
    });
  });
}

/** A good token goes to the resource in the header, the query or a form body. The control has it in the header. */
export const tokenPlacementChecks: Check[] = [
  {
    id: "discovery/token/in-header",
    title: "A resource that accepts a token in the header lists that method",
    requirements: ["discovery:bearer-methods-accurate"],
    run: tokenIn("header"),
  },
  {
    id: "discovery/token/in-query",
    title: "A token in the query is refused, unless the metadata lists that method",
    requirements: ["discovery:token-only-in-header", "discovery:bearer-methods-accurate"],
    run: tokenIn("query"),
  },
  {
    id: "discovery/token/in-body",
    title: "A token in a form body is refused, unless the metadata lists that method",
    requirements: ["discovery:token-only-in-header", "discovery:bearer-methods-accurate"],
    run: tokenIn("body"),
  },
];
