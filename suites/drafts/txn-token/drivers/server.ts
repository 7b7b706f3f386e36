import { NetworkError } from "../../../kit/http.ts";
import {
  attempt,
  type BadRequest,
  type Check,
  type Context,
  expectRefused,
  mapAll,
  type Party,
  seenInRun,
  valueOrThrow,
} from "../../../kit/index.ts";
import { type Ask, exchange, granted, type ServiceResponse, summaryOf } from "./server/exchange.ts";
import { type Service, usualExchange } from "./server/negotiation.ts";
import { methodOf, workloadOf } from "./server/setup.ts";

/** A Txn-Token Request with one thing wrong in it. The rest is as in `usualForm`, sent by the first workload. */
export interface BadExchange extends BadRequest, Ask {
  /** The same request with that thing put right. The usual request if not given. */
  control?: Ask;
  /** The error codes that fit. `invalid_request` if not given. */
  codes?: string[];
  /** Whether a token that came back is legal after all, such as one without the scope that was too wide. */
  isHarmless?(answer: ServiceResponse): boolean;
}

/** The `codes` of a request whose credential is wrong. */
export const CLIENT_ERRORS = ["invalid_client", "unauthorized_client", "invalid_request"];

/** No credential. The certificate of `http.cert` stays, as the way in to the target, unless it is all that the workload has. */
export function anonymous(context: Context, id?: string): Ask {
  const { cert, key } = workloadOf(context);
  const byCertificate = cert !== undefined || /^none$|tls/.test(methodOf(context, workloadOf(context)));
  // The certificate is named, though not presented, so that the request goes to the same endpoint for mutual TLS.
  return { workload: { id, cert, key, method: "none" }, identity: byCertificate ? null : undefined };
}

/** Every bad request of the run that got no token, with its answer. */
export const refusalsInRun = seenInRun<{ request: BadExchange; answer: ServiceResponse }>();

/** Tokens that should not have been issued. That is the one defect, so no rule judges them. */
export const wronglyIssued = new WeakSet<ServiceResponse>();

const USUAL: Ask = {};

/** The Transaction Token Service, for `expectRefused`. */
export const SERVICE: Party<BadExchange> = {
  name: "The service",
  expected: "an error, and no token",
  async send(context, request) {
    const service = await context.use(usualExchange);
    const sendRightOne = request.codes === CLIENT_ERRORS ? () => granted(context, service, request.control) : undefined;
    const result = await attempt(() => exchange(context, service, { ...request, sendRightOne }));
    const isCutOff = result instanceof NetworkError && ["tls", "connection"].includes(result.failure);
    if (isCutOff && request.identity !== undefined) return { accepted: false, actual: "no connection" };
    const answer = valueOrThrow(result);
    const { reply, issued } = answer;
    if (!issued) refusalsInRun(context).push({ request, answer });
    const accepted = issued !== undefined && !request.isHarmless?.(answer);
    if (accepted) wronglyIssued.add(answer);
    const actual = `${summaryOf(answer)}${issued && !accepted ? " that is legal" : ""}`;
    return { accepted, actual, seen: reply, crashed: reply.status >= 500 };
  },
  async control(context, requests) {
    const service = await context.use(usualExchange);
    const controls = [...new Set(requests.map(({ control }) => control ?? USUAL))];
    return mapAll(context, controls, (control) => granted(context, service, control));
  },
};

/** For a proof: the parameters in which it differs from the usual request. */
function marked(request: BadExchange): BadExchange {
  const { form = {}, subject, scope } = request;
  const marks = [...Object.keys(form), ...(scope ? ["scope"] : subject ? ["subject_token"] : [])];
  return { marks, ...request };
}

/**
 * The `run` of a check that these requests get no token, while their controls do. A token for one with a `doubt` only warns,
 * as does a 5xx that repeats. How the errors look is judged apart.
 */
export function refuses(
  badRequests: (context: Context, service: Service) => BadExchange[] | Promise<BadExchange[]>,
): Check["run"] {
  return async (context) =>
    expectRefused(context, SERVICE, (await badRequests(context, await context.use(usualExchange))).map(marked));
}
