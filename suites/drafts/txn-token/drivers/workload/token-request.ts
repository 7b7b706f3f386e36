import { ifWellFormed } from "../../../../../protocol/errors.ts";
import { decodeIfJwt } from "../../../../../protocol/jwt.ts";
import { mediaTypeOf } from "../../../../../protocol/text.ts";
import { decodeParameter, TOKEN_EXCHANGE, TXN_TOKEN_TYPE, tokenType } from "../../../../../protocol/txn-token.ts";
import { type Context, type Proof, proves, show } from "../../../../kit/index.ts";
import { traitsOf } from "../../settings.ts";
import { trustDomainOf } from "../server/setup.ts";
import type { TokenRequest } from "./gateway.ts";

/** The first thing that is wrong with the parameters, as what was expected, what came, and its name. */
export function flawOf(
  context: Context,
  { method, headers, form }: TokenRequest,
): [string, string, string?] | undefined {
  const kind = `${method} ${mediaTypeOf(headers.get("content-type"))}`;
  if (kind !== "POST application/x-www-form-urlencoded") return ["a form-encoded POST", kind];
  const fixed = { grant_type: TOKEN_EXCHANGE, requested_token_type: TXN_TOKEN_TYPE, audience: trustDomainOf(context) };
  for (const [name, value] of Object.entries(fixed)) {
    if (!form.getAll(name).includes(value)) return [`${name} ${show(value)}`, show(form.get(name) ?? undefined), name];
  }
  const empty = ["scope", "subject_token", "subject_token_type"].find((name) => !form.get(name));
  if (empty) return [empty, "nothing", empty];
  const repeated = [...form.keys()].find(
    (name) => !["audience", "resource"].includes(name) && form.getAll(name).length > 1,
  );
  if (repeated) return [`${repeated} once`, `${form.getAll(repeated).length} times`, repeated];
  if (form.has("actor_token") !== form.has("actor_token_type"))
    return ["actor_token with actor_token_type", "one of them", "actor_token"];
  const [token, type] = [form.get("subject_token") ?? "", form.get("subject_token_type") ?? ""];
  if (!URL.canParse(type) || type === tokenType("refresh_token"))
    return ["a subject_token_type that is a URI, and not refresh_token", show(type), "subject_token_type"];
  const lacks = (claims: object | undefined, names: string[]): string | undefined =>
    names.find((name) => !(name in (claims ?? {})));
  const { encoding = "json", fields = [] } = traitsOf(context).unsignedJson ?? {};
  const lacking =
    (type === tokenType("self_signed") && lacks(decodeIfJwt(token)?.claims, ["iss", "sub", "aud", "iat", "exp"])) ||
    (type === tokenType("unsigned_json") &&
      lacks(
        ifWellFormed(() => decodeParameter(token, encoding)),
        fields,
      ));
  return lacking ? [`${lacking} in the subject token`, "nothing", lacking] : undefined;
}

export function sent(request: TokenRequest | undefined, ...marks: string[]): Proof[] {
  return [proves(request, "the gateway's request to the mock service", ...marks)];
}

export function credentialOf({ headers, form, hasCertificate }: TokenRequest): string | undefined {
  const signed =
    ["client_assertion", "actor_token"].find(
      (name) => form.get(name) && form.get(name) !== form.get("subject_token"),
    ) ?? ["signature", "workload-proof-token"].find((name) => headers.has(name));
  if (hasCertificate || signed) return signed ?? "a client certificate";
  const authorization = headers.get("authorization");
  if (form.has("client_secret") || /^Basic /i.test(authorization ?? "")) return "a shared secret";
  // The caller's token, sent on, says nothing of the workload.
  return authorization && !authorization.includes(form.get("subject_token") ?? "\n") ? "Authorization" : undefined;
}
