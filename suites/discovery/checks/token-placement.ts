import { isStringArray } from "../../../protocol/json.ts";
import { withQuery } from "../../../protocol/oauth.ts";
import type { HttpRequest } from "../../harness/http/client.ts";
import { blocked, broken, type Check, type Context, show, skip } from "../../kit/index.ts";
import { isAdmitted } from "../challenges.ts";
import { identifierOf } from "../identifier.ts";
import { present } from "../observation.ts";
import { requirements as r } from "../requirements.ts";
import { validMetadata } from "../resource-metadata.ts";
import { eachResource, isDraft01, resourceRequest } from "../resources.ts";
import { requireAdmitted, requireSomeAdmitted, tokenSource } from "../token-source.ts";

type Method = "header" | "query" | "body";

/** RFC 6750 sections 2.2 and 2.3: the request with the token in that place, and its control with it in the header. */
function requestsFor(
  context: Context,
  url: string,
  method: "query" | "body",
  token: string,
): [HttpRequest, HttpRequest] {
  const [bare, control] = [resourceRequest(context, url), resourceRequest(context, url, token)];
  if (method === "query") return [{ ...bare, url: withQuery(url, { access_token: token }) }, control];
  const post = { method: "POST", json: undefined };
  return [
    { ...bare, ...post, form: { access_token: token } },
    { ...control, ...post, form: {} },
  ];
}

async function takesTokenIn(context: Context, url: string, method: Method): Promise<boolean> {
  if (method === "header") return (await requireSomeAdmitted(context, url)).length > 0;
  const identifier = await identifierOf(context, url);
  const ask = await tokenSource(context, url);
  const token = await present(context, url, identifier, await ask(url, identifier));
  requireAdmitted(token);
  const [request, controlRequest] = requestsFor(context, url, method, token.accessToken);
  const reply = await context.http.send(request);
  if (reply.status >= 500)
    blocked(`${url} answered ${reply.status} to a token in the ${method}, which is no refusal. Repair that first.`);
  const control = await context.http.send(controlRequest);
  if (reply.ok || (reply.status === control.status && reply.status !== 401)) {
    // It was let in only if the same request with no token at all is stopped.
    const anonymous = await context.http.send({ ...controlRequest, headers: request.headers });
    if (anonymous.ok) blocked(`${url} takes this request with no token at all. See discovery/challenge/no-token.`);
    if (reply.ok || anonymous.status === 401) return true;
  } else if (reply.status !== control.status && (await isAdmitted(context, url, control))) return false;
  if (method === "body")
    skip(`${url} takes no form by POST: it answered ${control.status} even with the token in the header.`);
  blocked(`${url} answered ${control.summary} to a token that it had just taken. Give tokens a longer life.`);
}

async function listedMethods(context: Context, url: string): Promise<string[]> {
  const { bearer_methods_supported: listed } = await validMetadata(context, url);
  return isStringArray(listed)
    ? listed
    : skip(`${url} does not list its bearer methods, so it may take a token anywhere.`);
}

function placement(method: Method, title: string): Check {
  return {
    id: `discovery/token/in-${method}`,
    title,
    requirements: method === "header" ? [r.bearerMethodsAccurate] : [r.tokenOnlyInHeader, r.bearerMethodsAccurate],
    run: eachResource(async (context, url) => {
      const allowed = isDraft01(context) ? ["header"] : await listedMethods(context, url);
      const taken = await takesTokenIn(context, url, method);
      const seen = `${url} ${taken ? "takes" : "refuses"} a token in the ${method}.`;
      if (taken === allowed.includes(method)) return seen;
      const expected = isDraft01(context) ? "401" : `what bearer_methods_supported says: ${show(allowed)}`;
      broken(seen, { expected, actual: taken ? "it was taken" : "it was refused" });
    }),
  };
}

export const tokenPlacementChecks: Check[] = [
  placement("header", "A resource that takes a token in the header lists that method"),
  placement("query", "A token in the query is refused, unless the metadata lists that method"),
  placement("body", "A token in a form body is refused, unless the metadata lists that method"),
];
