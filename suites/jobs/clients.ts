import { listen } from "../../mocks/net/listen.ts";
import { asList, isObject, isText, type JsonObject } from "../../protocol/json.ts";
import { scopesOf } from "../../protocol/oauth.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { Http } from "../harness/http/client.ts";
import { type Application, TOKEN_VARIABLE } from "../harness/oauth/registration.ts";
import { Outcome } from "../harness/outcome.ts";
import { openNetwork, type TargetRun } from "../harness/run/target-run.ts";
import { Redaction } from "../harness/secrets/redaction.ts";
import { attempt } from "../harness/shared-work.ts";
import type { Registration } from "../harness/target/settings.ts";
import type { Target } from "../harness/target/target.ts";
import { resourceAt } from "./locate.ts";
import { RegisteredClients } from "./registered-clients.ts";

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
  { target, issuer: { metadata = {}, problem } }: TargetRun,
  wanted: Registration,
): Promise<Application | string> {
  const { issuer, endpoints, client } = target.settings;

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
 * work ends. The notes say what was done. Where there is no report to hold them, `tell` or the error does.
 */
export async function withClients<T extends { notes: string[] }>(
  run: TargetRun,
  tell: ((line: string) => void) | undefined,
  work: (run: TargetRun) => Promise<T>,
): Promise<T> {
  const {
    target,
    network: { secrets, signal, guard },
  } = run;
  const wanted = target.settings.register;
  const lacking = (["client", "secondClient"] as const).filter((key) => !target.settings[key]);
  if (!wanted || !lacking[0] || signal.aborted) return work(run);

  // An interruption must not cut off the answer that names a new client, nor its deletion.
  const network = openNetwork(target, secrets, new AbortController().signal);
  for (const origin of guard.trusted) network.guard.trust(origin, origin);
  const http = new Http(network);
  const clients = new RegisteredClients((line) => tell?.(new Redaction(secrets, target.shown).text(line)));
  const notes: string[] = [];
  const equipped = { ...target, settings: { ...target.settings } };
  const refused = (key: string, why: { found: string; cure: string }): void => {
    if (key === "client") equipped.unregistered = why;
    notes.push(`No ${key === "client" ? key : "second client"} was registered. ${why.found} Cure: ${why.cure}`);
  };

  const equipAndWork = async (): Promise<T> => {
    const application = await applicationFor(http, run, wanted);
    if (isText(application)) refused(lacking[0] ?? "", { found: application, cure: BY_HAND });
    else {
      if (application.initialAccessToken) secrets.add(application.initialAccessToken);
      for (const key of lacking) {
        if (signal.aborted) break;
        const answer = await attempt(() => clients.register(http, application));
        if (!("client" in answer)) {
          refused(key, answer instanceof Outcome ? { found: answer.message, cure: BY_HAND } : answer);
          break;
        }
        equipped.settings[key] = answer.client;
      }
    }
    return work({ ...run, target: equipped });
  };
  const [end] = await Promise.allSettled([equipAndWork()]);
  notes.push(...(await clients.remove().finally(() => network.transport.close())));
  if (end.status === "fulfilled") return { ...end.value, notes: [...end.value.notes, ...notes] };
  if (end.reason instanceof Error) end.reason.message = [end.reason.message, ...notes].join("\n");
  throw end.reason;
}
