import { listen } from "../../mocks/net/listen.ts";
import { asList, isObject, isText, type JsonObject } from "../../protocol/json.ts";
import { scopesOf } from "../../protocol/oauth.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { Http } from "../harness/http/client.ts";
import { type Application, TOKEN_VARIABLE } from "../harness/oauth/registration.ts";
import type { RegistrationRefused } from "../harness/oauth/registration-refused.ts";
import { Outcome } from "../harness/outcome.ts";
import { openNetwork, type TargetRun } from "../harness/run/target-run.ts";
import { Redaction } from "../harness/secrets/redaction.ts";
import { attempt } from "../harness/shared-work.ts";
import type { Client, Registration } from "../harness/target/settings.ts";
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

type Place = Pick<TargetRun, "target" | "issuer">;

async function flowFor(
  http: Http,
  { target, issuer }: Place,
  wanted: Registration,
): Promise<Registration & { redirectUri: string }> {
  const { client } = target.settings;
  return {
    ...wanted,
    redirectUri: wanted.redirectUri ?? client?.redirectUri ?? (await redirectUriFor(target)),
    scope: wanted.scope ?? client?.scope ?? (await scopeFor(http, target, issuer.metadata ?? {})),
  };
}

function registrationEndpoint({ target, issuer }: Place): string | undefined {
  const endpoint = target.settings.endpoints?.registration ?? issuer.metadata?.registration_endpoint;
  return isHttpUrl(endpoint) ? endpoint : undefined;
}

/** Documents leave nothing behind, so they come first where the target file gives them a place. */
function takesDocuments(run: TargetRun): boolean {
  const { issuer, clientDocuments, register } = run.target.settings;
  if (!issuer || run.issuer.metadata?.client_id_metadata_document_supported !== true) return false;
  return Boolean(
    clientDocuments ?? (register && !registrationEndpoint(run) && run.clientDocuments.isReachableFrom(issuer)),
  );
}

function noEndpoint({ target, issuer: { metadata, problem } }: Place): RegistrationRefused {
  const { issuer } = target.settings;
  return {
    found:
      problem ?? (issuer ? `${issuer} names no registration_endpoint.` : "No issuer is known at which to register."),
    cure: metadata?.client_id_metadata_document_supported
      ? `set "clientDocuments" to a place that the server can reach, or ${BY_HAND}`
      : BY_HAND,
  };
}

async function registerAt(
  http: Http,
  place: Place,
  clients: RegisteredClients,
  wanted: Registration,
): Promise<Client | RegistrationRefused> {
  const endpoint = registrationEndpoint(place);
  if (!endpoint) return noEndpoint(place);
  const initialAccessToken = wanted.initialAccessToken ?? (process.env[TOKEN_VARIABLE]?.trim() || undefined);
  if (initialAccessToken) http.secrets.add(initialAccessToken);
  const application: Application = {
    ...{ endpoint, serverMetadata: place.issuer.metadata ?? {}, name: "oauth-conformance" },
    ...(await flowFor(http, place, wanted)),
    initialAccessToken,
  };
  const answer = await clients.register(http, application);
  return "client" in answer ? answer.client : answer;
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
  const byDocument = !target.settings.client && takesDocuments(run);
  if (!(wanted || byDocument) || signal.aborted) return work(run);

  // An interruption must not cut off the answer that names a new client, nor its deletion.
  const network = openNetwork(target, secrets, new AbortController().signal);
  for (const origin of guard.trusted) network.guard.trust(origin, origin);
  const http = new Http(Object.assign(network, { observer: run.network.observer }));
  const clients = new RegisteredClients((line) => tell?.(new Redaction(secrets, target.shown).text(line)));
  const notes: string[] = [];
  const equipped = { ...target, settings: { ...target.settings } };
  const equipAndWork = async (): Promise<T> => {
    let flow: Registration | undefined;
    for (const key of ["client", "secondClient"] as const) {
      if (target.settings[key] || signal.aborted) continue;
      flow ??= await flowFor(http, run, wanted ?? {});
      const answer = byDocument
        ? (await run.clientDocuments.publish(flow)).client
        : await attempt(() => registerAt(http, run, clients, { ...flow }));
      if ("id" in answer) {
        equipped.settings[key] = answer;
        continue;
      }
      const { found, cure } = answer instanceof Outcome ? { found: answer.message, cure: BY_HAND } : answer;
      if (key === "client") equipped.unregistered = { found, cure };
      notes.push(`No ${key === "client" ? key : "second client"} was registered. ${found} Cure: ${cure}`);
      break;
    }
    if (byDocument) notes.push("The run's clients were Client ID Metadata Documents, which it served itself.");
    const registerClient: TargetRun["registerClient"] = (context, more) =>
      registerAt(context.http, context, clients, { ...wanted, ...more });
    return work({ ...run, target: equipped, registerClient: wanted && registerClient });
  };
  const [end] = await Promise.allSettled([equipAndWork()]);
  notes.push(...(await clients.remove().finally(() => network.transport.close())));
  if (end.status === "fulfilled") return { ...end.value, notes: [...end.value.notes, ...notes] };
  if (end.reason instanceof Error) end.reason.message = [end.reason.message, ...notes].join("\n");
  throw end.reason;
}
