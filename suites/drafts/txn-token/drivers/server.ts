import { NetworkError } from "../../../kit/http.ts";
import {
  apartFrom,
  type BadRequest,
  type Check,
  type Context,
  type Fixture,
  isWronglyAccepted,
  judgeRefusals,
  mapAll,
  needsExtra,
  orNothing,
  type Party,
  type Reaction,
  type Tried,
  tryBadRequests,
} from "../../../kit/index.ts";
import { type Answer, type Ask, exchange, granted } from "./server/exchange.ts";
import { type Service, tokenService } from "./server/negotiation.ts";

/** A Txn-Token Request with one thing wrong in it. */
export interface BadExchange extends BadRequest, Ask {
  /** The same request with that thing put right. The usual request if not given. */
  control?: Ask;
  /** The error codes that fit. `invalid_request` if not given. */
  codes?: string[];
  /** Whether a token that came back is legal after all, such as one without the scope that was too wide. */
  isHarmless?(answer: Answer): boolean;
  /** Set where a refusal proves little: the extra that would give a better request. */
  wants?: [setting: string, what: string];
  /** Its token has ended, so it is sent once more after the control, which might revive it. */
  hasEnded?: boolean;
}

/** It has no `answer` where the connection was refused for its certificate. */
type ServiceReaction = Reaction & { answer?: Answer };

export interface RefusalCheck extends Check {
  /** Its requests and their answers, which the checks of errors judge too. */
  tried: Fixture<Tried<BadExchange, ServiceReaction>[]>;
  /** What its failure means, where that would explain the failure of others: "The service takes any scope". */
  meaning?: string;
}

interface Declaration extends Omit<RefusalCheck, "run" | "tried"> {
  badRequests(context: Context, service: Service): BadExchange[] | Promise<BadExchange[]>;
  /** Checks whose failure would explain this one's. */
  follows?: RefusalCheck[];
}

const SERVICE = { name: "The service", expected: "an error, and no token" };
const USUAL: Ask = {};

/** For a proof: the parameters in which it differs from the usual request. */
function marked(request: BadExchange): BadExchange {
  const { form = {}, subject, scope } = request;
  const marks = [...Object.keys(form), ...(scope ? ["scope"] : subject ? ["subject_token"] : [])];
  return { marks, ...request };
}

function partyOf(context: Context, service: Service): Party<BadExchange, ServiceReaction> {
  return {
    ...SERVICE,
    async send(request) {
      try {
        const answer = await exchange(context, service, request);
        const { reply, issued } = answer;
        const accepted = issued !== undefined && !request.isHarmless?.(answer);
        const actual = issued ? `${reply.summary} with a token${accepted ? "" : " that is legal"}` : reply.summary;
        return { accepted, actual, answer, seen: reply, crashed: reply.status >= 500 };
      } catch (error) {
        const cutOff = error instanceof NetworkError && ["tls", "connection"].includes(error.failure);
        if (cutOff && request.identity !== undefined) return { accepted: false, actual: "no connection" };
        throw error;
      }
    },
    control(requests) {
      const controls = [...new Set(requests.map(({ control }) => control ?? USUAL))];
      return mapAll(context, controls, (control) => granted(context, service, control));
    },
  };
}

/** Where the work finds a defect and one of these checks fails too, that check alone reports it. */
export async function unlessFailing<T>(
  context: Context,
  checks: RefusalCheck[],
  work: () => T | Promise<T>,
): Promise<T> {
  const [first, ...rest] = checks;
  if (!first) return work();
  const shows = async (): Promise<boolean> =>
    Boolean((await orNothing(context.use(first.tried)))?.some(isWronglyAccepted));
  const defect = { check: first.id, what: first.meaning ?? "The service has a wider defect", shows };
  return unlessFailing(context, rest, () => apartFrom(defect, work));
}

/** A check that some requests get no token, while their controls do. How the errors look is judged apart. */
export function refusalCheck({ badRequests, follows = [], ...declaration }: Declaration): RefusalCheck {
  const tried: RefusalCheck["tried"] = async (context) => {
    const service = await context.use(tokenService);
    const party = partyOf(context, service);
    const first = await tryBadRequests(context, party, (await badRequests(context, service)).map(marked));
    const ended = first.filter(({ request, accepted }) => request.hasEnded && !accepted);
    const again = await mapAll(context, ended, async ({ request }) => ({
      ...(await party.send(request)),
      request: { ...request, what: `${request.what}, sent again after a good one`, cause: undefined, doubt: undefined },
    }));
    return [...first, ...again.filter(({ accepted }) => accepted)];
  };
  return {
    ...declaration,
    tried,
    async run(context) {
      const all = await context.use(tried);
      const wants = all[0]?.request.wants;
      if (wants && all.every(({ request, accepted }) => request.wants && !accepted)) needsExtra(...wants);
      return unlessFailing(context, follows, () => judgeRefusals(context, SERVICE, all));
    },
  };
}
