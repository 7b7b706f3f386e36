import { listen } from "../../mocks/net/listen.ts";
import { asList, isObject, isText, type JsonObject } from "../../protocol/json.ts";
import { scopesOf } from "../../protocol/oauth.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { Http } from "../harness/http/client.ts";
import { discoverIssuer, endpointsOf } from "../harness/oauth/issuer-metadata.ts";
import { type Application, type Registered, register, TOKEN_VARIABLE } from "../harness/oauth/registration.ts";
import { Outcome } from "../harness/outcome.ts";
import { openNetwork, type TargetRunOptions } from "../harness/run/target-run.ts";
import { attempt } from "../harness/shared-work.ts";
import type { Registration } from "../harness/target/settings.ts";
import type { Target } from "../harness/target/target.ts";
import { resourceAt } from "./locate.ts";

const FOR_USERS = ["openid", "offline_access"];
const BY_HAND = 'register a client by hand, and set "client".';

/** A person's browser has to come back to a port that is free. */
async function redirectUriFor({ askPerson }: Target): Promise<string> {
  if (!askPerson) return "http://127.0.0.1/cb";
  const { origin, close } = await listen(() => new Response());
  await close();
  return `${origin}/cb`;
}

/** What users need, where the server has it, and what the resources under test ask for. */
async function scopeFor(http: Http, { settings }: Target, metadata: JsonObject): Promise<string | undefined> {
  const { discovery } = settings as JsonObject;
  const { scope, resources = metadata.protected_resources } = isObject(discovery) ? discovery : {};
  const urls = isText(scope) ? [] : asList(resources).filter(isHttpUrl).slice(0, 2);
  const needed = (await Promise.all(urls.map((url) => resourceAt(http, url)))).flatMap((one) => one?.scopes ?? []);
  const forUsers = FOR_USERS.filter((one) => asList(metadata.scopes_supported).includes(one));
  return [...new Set([...forUsers, ...scopesOf(scope), ...needed])].join(" ") || undefined;
}

async function applicationFor(
  http: Http,
  target: Target,
  wanted: Registration,
  trust: (url: string) => void,
): Promise<Application | string> {
  const { issuer, endpoints, client } = target.settings;
  const { metadata = {}, problem } = await discoverIssuer(http, issuer);
  endpointsOf(metadata).forEach(trust);
  const endpoint = endpoints?.registration ?? metadata.registration_endpoint;
  if (!isHttpUrl(endpoint)) {
    return (
      problem ?? (issuer ? `${issuer} names no registration_endpoint.` : "No issuer is known at which to register.")
    );
  }
  return {
    ...{ endpoint, serverMetadata: metadata, name: "oauth-conformance", ...wanted },
    initialAccessToken: wanted.initialAccessToken ?? (process.env[TOKEN_VARIABLE]?.trim() || undefined),
    redirectUri: wanted.redirectUri ?? client?.redirectUri ?? (await redirectUriFor(target)),
    scope: wanted.scope ?? client?.scope ?? (await scopeFor(http, target, metadata)),
  };
}

/**
 * Does the work with the clients that the target lacks registered, if it allows that, and deletes them however the
 * work ends. The notes say what was done.
 */
export async function withClients<T extends { notes: string[] }>(
  target: Target,
  { secrets, signal }: TargetRunOptions,
  work: (target: Target) => Promise<T>,
): Promise<T> {
  const { register: wanted, issuer } = target.settings;
  const lacking = (["client", "secondClient"] as const).filter((key) => !target.settings[key]);
  if (!wanted || !lacking[0] || signal.aborted) return work(target);
  // An interruption must not cut off the answer that names a new client, nor its deletion.
  const network = openNetwork(target, secrets, new AbortController().signal);
  const http = new Http(network);
  const made: Registered[] = [];
  const notes: string[] = [];
  const equipped = { ...target, settings: { ...target.settings } };
  const refused = (key: string, why: { found: string; cure: string }): void => {
    if (key === "client") equipped.unregistered = why;
    notes.push(`No ${key === "client" ? key : "second client"} was registered. ${why.found} Cure: ${why.cure}`);
  };
  let result: T;
  try {
    const application = await applicationFor(http, target, wanted, (url) => network.guard.trust(url, issuer ?? url));
    if (isText(application)) refused(lacking[0], { found: application, cure: BY_HAND });
    else {
      if (application.initialAccessToken) secrets.add(application.initialAccessToken);
      for (const key of lacking) {
        if (signal.aborted) break;
        const answer = await attempt(() => register(http, application));
        if (!("client" in answer)) {
          refused(key, answer instanceof Outcome ? { found: answer.message, cure: BY_HAND } : answer);
          break;
        }
        made.push(answer);
        equipped.settings[key] = answer.client;
      }
    }
    result = await work(equipped);
  } finally {
    const reasons = await Promise.all(made.map(({ remove }) => remove()));
    const left = made.flatMap(({ client }, at) => (reasons[at] ? [client.id] : []));
    const count = made.length === 1 ? "one client" : "two clients";
    if (left[0]) notes.push(`Registered ${count}. Delete ${left.join(" and ")} by hand: ${reasons.find(Boolean)}.`);
    else if (made[0]) notes.push(`Registered ${count}, and deleted ${made[1] ? "them" : "it"} again.`);
    await network.transport.close();
  }
  return { ...result, notes: [...result.notes, ...notes] };
}
