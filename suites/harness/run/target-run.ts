import type { Suite } from "../check.ts";
import type { Context } from "../context.ts";
import { Bindings } from "../http/bindings.ts";
import { Http, type Network } from "../http/client.ts";
import { ClientAttempts } from "../http/client-attempts.ts";
import { Fingerprints } from "../http/fingerprints.ts";
import { Guard } from "../http/guard.ts";
import { Health } from "../http/health.ts";
import { DEFAULT_CONCURRENCY, DEFAULT_RETRY_BUDGET_SECONDS, DEFAULT_TIMEOUT_SECONDS } from "../http/limits.ts";
import type { Observer } from "../http/observer.ts";
import { Outages } from "../http/outages.ts";
import { RetryBudget } from "../http/retry-budget.ts";
import { SignIns } from "../http/sign-ins.ts";
import { Traffic } from "../http/traffic.ts";
import { Transport } from "../http/transport.ts";
import { ClientDocuments } from "../oauth/client-documents.ts";
import { discoverIssuer, endpointsOf, type Issuer } from "../oauth/issuer-metadata.ts";
import { serveIdp } from "../oauth/served-idp.ts";
import type { Secrets } from "../secrets/secrets.ts";
import { Slots } from "../slots.ts";
import { tlsIdentityOf } from "../target/key-fields.ts";
import type { Target } from "../target/target.ts";
import type { Progress } from "./progress.ts";
import { Users } from "./users.ts";

type Given = Pick<
  Context,
  | "target"
  | "drafts"
  | "profiles"
  | "clientDocuments"
  | "registerClient"
  | "configuredSuites"
  | "revoker"
  | "issuer"
  | "idp"
  | "generation"
>;

/** What the checks of one target share, at one set of revisions. */
export interface TargetRun extends Given, Pick<Context, "parallel" | "isFirstTry"> {
  network: Network;
  users: Users;
  slots: Slots;
  progress?: Progress;
  /** Every result keeps all the exchanges that its log holds. */
  allExchanges?: boolean;
}

export interface TargetRunOptions {
  secrets: Secrets;
  signal: AbortSignal;
  generation: Context["generation"];
  catalogue: Suite[];
  allExchanges?: boolean;
  /** Gives what is to follow the run on this target. */
  observe?(target: Target, secrets: Secrets): Observer;
  /** Only the checks that make a race overlap their requests. */
  isSerial?: boolean;
}

/** Close its transport when done. */
export function openNetwork(target: Target, secrets: Secrets, signal: AbortSignal): Network {
  const { http = {} } = target.settings;
  for (const secret of target.secrets) secrets.add(secret);
  const guard = new Guard({ ...target.urls, allowPrivate: http.allowPrivate ?? false });
  const { timeout: timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, retryBudget = DEFAULT_RETRY_BUDGET_SECONDS } = http;
  const fingerprints = new Fingerprints();
  const transport = new Transport({
    sawCertificate: (origin, certificate) =>
      void (guard.isOwn(new URL(origin)) || fingerprints.sawCertificate(origin, certificate)),
    timeoutSeconds,
    ca: http.ca,
    serverIdentity: http.serverIdentity,
    identity: tlsIdentityOf(http),
    direct: target.embedded,
    lookup: guard.lookup,
    signal,
  });
  const retries = new RetryBudget(retryBudget);
  const bindings = new Bindings(tlsIdentityOf(http));
  const traffic = new Traffic(http.rateLimit);
  const health = new Health();
  const outages = new Outages({
    probe: (origin) => new Http(network).probe(origin),
    sawDown: (origin) => health.sawDown(origin),
    patienceSeconds: retryBudget / 3,
    signal,
  });
  const network: Network = {
    transport,
    timeoutSeconds,
    traffic,
    // Checks overlap their own requests too.
    underWay: new Slots(2 * (http.concurrency ?? DEFAULT_CONCURRENCY)),
    guard,
    health,
    outages,
    fingerprints,
    retries,
    bindings,
    clientAttempts: new ClientAttempts(),
    signIns: new SignIns(),
    secrets,
    signal,
  };
  return network;
}

/** Sets up all that the checks of a target share, and takes it down again. */
export async function withTargetRun<T>(
  target: Target,
  options: TargetRunOptions,
  work: (run: TargetRun) => Promise<T>,
): Promise<T> {
  const { catalogue, secrets, signal, generation } = options;
  const { settings } = target;
  const network = openNetwork(target, secrets, signal);
  network.observer = options.observe?.(target, secrets);
  const idp = await serveIdp(target, secrets);
  const clientDocuments = new ClientDocuments(settings.clientDocuments);

  try {
    const http = new Http(network);
    const issuer = await discoverIssuer(http, settings.issuer).catch((error: unknown): Issuer => {
      if (!signal.aborted) throw error;
      return { problem: "The run was interrupted.", log: http.log };
    });
    for (const url of endpointsOf(issuer.metadata ?? {})) network.guard.trust(url, settings.issuer ?? url);
    const users = new Users(settings.users ?? []);
    const concurrency = options.isSerial ? 1 : (settings.http?.concurrency ?? DEFAULT_CONCURRENCY);
    return await work({
      target,
      drafts: {},
      profiles: catalogue.flatMap(({ profile }) => profile ?? []),
      clientDocuments,
      allExchanges: options.allExchanges,
      configuredSuites: catalogue.filter((suite) => suite.settings.key in settings).map(({ id }) => id),
      revoker: catalogue.find((suite) => suite.revoker)?.revoker,
      parallel: concurrency !== 1,
      network,
      issuer,
      idp,
      users,
      slots: new Slots(concurrency),
      generation,
      isFirstTry: true,
    });
  } finally {
    await Promise.all([network.signIns.close(), network.transport.close(), idp?.close(), clientDocuments.close()]);
  }
}
