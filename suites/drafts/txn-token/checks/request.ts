import { type Encoding, encodeParameter, TXN_TOKEN_TYPE, tokenType } from "../../../../protocol/txn-token.ts";
import { broken, type Check, type Context, needsExtra, show } from "../../../kit/index.ts";
import {
  exchange,
  proofOf,
  type ServiceResponse,
  usualContext,
  usualDetails,
  usualForm,
} from "../drivers/server/exchange.ts";
import {
  type ContextParameter,
  copiedFrom,
  nearestOfService,
  type Service,
  usualExchange,
} from "../drivers/server/negotiation.ts";
import { endingLike, trustDomainOf } from "../drivers/server/setup.ts";
import { currentToken } from "../drivers/server/subjects.ts";
import { type BadExchange, refuses } from "../drivers/server.ts";
import { namesTrustDomain } from "../rules/claims.ts";
import { asInRevision } from "../rules/evidence.ts";
import { traitsOf } from "../settings.ts";

const ENCODING_NAMES: Record<Encoding, string> = { json: "plain JSON", base64url: "base64url" };

/** The endpoint may serve other requests too, and answer one of those with a token of another kind. */
const isOtherToken = ({ token }: ServiceResponse): boolean => token === undefined;

function without(name: string, more?: Partial<BadExchange>): () => BadExchange[] {
  return () => [{ what: `a request without ${name}`, form: { [name]: undefined }, ...more }];
}

/** A token shows that an encoding was read only if it holds some of what was sent, or if nonsense gets none. */
async function encodingRead(context: Context, service: Service, name: ContextParameter): Promise<Encoding> {
  const setting = name === "context" ? "txnToken.requestContext" : "txnToken.requestDetails";
  const taken = service.style[name];
  if (!taken) needsExtra("txnToken.requestDetails", "details that the service takes (likewise requestContext)");
  if (copiedFrom(context, service.first, name)) return taken;
  const { issued } = await exchange(context, service, { form: { [`request_${name}`]: "{nonsense" } });
  return issued ? needsExtra(setting, "members that the service copies into its tokens") : taken;
}

/** The usual Txn-Token Request, whose form is in `exchange.ts`, with one parameter missing or changed. */
export const requestChecks: Check[] = [
  {
    id: "txn-token/request/token-type-urn",
    title: "The service knows the URN that ends in txn_token",
    requirements: ["txn-token:requested-token-type", "txn-token:token-exchange"],
    async run(context) {
      const { style, first } = await context.use(usualExchange);
      if (style.tokenType === TXN_TOKEN_TYPE) return "A request with that URN got a Txn-Token.";
      return broken("The service issues a Txn-Token only under another requested_token_type.", {
        expected: TXN_TOKEN_TYPE,
        actual: style.tokenType,
        cause: "The hyphen is from the example in revision 02, which contradicts that revision's text.",
        proof: [proofOf(first, "a request with the other URN", "requested_token_type")],
      });
    },
  },
  {
    id: "txn-token/request/encoding",
    title: "The service takes request_context and request_details in the revision's encoding",
    requirements: ["txn-token:parameter-encoding"],
    async run(context) {
      const service = await context.use(usualExchange);
      const { encoding } = traitsOf(context);
      for (const name of ["context", "details"] as const) {
        const taken = await encodingRead(context, service, name);
        if (taken === encoding) continue;
        broken(`The service understands request_${name} only in another encoding.`, {
          expected: ENCODING_NAMES[encoding],
          actual: ENCODING_NAMES[taken],
          cause: asInRevision(
            `It wants ${ENCODING_NAMES[taken]}`,
            (table) => table.encoding === taken,
            await nearestOfService(context),
          ),
          proof: [proofOf(service.first, `a request in ${ENCODING_NAMES[taken]}`, `request_${name}`)],
        });
      }
      return `Both were taken as ${ENCODING_NAMES[encoding]}.`;
    },
  },
  {
    id: "txn-token/request/missing-grant-type",
    title: "A request without grant_type is refused",
    requirements: ["txn-token:grant-type", "txn-token:invalid-request-refused"],
    lease: "target, last",
    run: refuses(without("grant_type", { codes: ["invalid_request", "unsupported_grant_type"] })),
  },
  {
    id: "txn-token/request/missing-audience",
    title: "A request without audience is refused",
    requirements: ["txn-token:audience", "txn-token:invalid-request-refused"],
    lease: "target, last",
    run: refuses(without("audience", { codes: ["invalid_request", "invalid_target"] })),
  },
  {
    id: "txn-token/request/missing-scope",
    title: "A request without scope is refused",
    requirements: ["txn-token:scope", "txn-token:invalid-request-refused"],
    lease: "target, last",
    run: refuses(without("scope", { codes: ["invalid_request", "invalid_scope"] })),
  },
  {
    id: "txn-token/request/missing-requested-token-type",
    title: "A request without requested_token_type is refused",
    requirements: ["txn-token:requested-token-type", "txn-token:invalid-request-refused"],
    lease: "target, last",
    run: refuses(without("requested_token_type", { isHarmless: isOtherToken, codes: [] })),
  },
  {
    id: "txn-token/request/missing-subject-token",
    title: "A request without subject_token is refused",
    requirements: ["txn-token:subject-token", "txn-token:invalid-request-refused"],
    lease: "target, last",
    run: refuses(without("subject_token")),
  },
  {
    id: "txn-token/request/missing-subject-token-type",
    title: "A request without subject_token_type is refused",
    requirements: ["txn-token:subject-token-type", "txn-token:invalid-request-refused"],
    lease: "target, last",
    run: refuses(without("subject_token_type")),
  },
  {
    id: "txn-token/request/wrong-grant-type",
    title: "Another grant type gets no Txn-Token",
    requirements: ["txn-token:invalid-request-refused", "txn-token:grant-type", "txn-token:token-exchange"],
    run: refuses(() => [
      {
        what: "an unknown grant_type",
        form: { grant_type: "urn:example:conformance:grant" },
        codes: ["unsupported_grant_type", "unauthorized_client", "invalid_request"],
      },
    ]),
  },
  {
    id: "txn-token/request/wrong-requested-token-type",
    title: "A request for another type of token gets no Txn-Token",
    requirements: ["txn-token:requested-token-type", "txn-token:invalid-request-refused"],
    run: refuses(() =>
      ["urn:example:conformance:token", tokenType("access_token")].map((type) => ({
        what: `requested_token_type ${type}`,
        form: { requested_token_type: type },
        isHarmless: isOtherToken,
        codes: [],
      })),
    ),
  },
  {
    id: "txn-token/request/wrong-subject-token-type",
    title: "A subject token under an unknown type is refused",
    requirements: ["txn-token:subject-token-type", "txn-token:invalid-request-refused"],
    run: refuses(() =>
      ["urn:example:conformance:token", "not a URI"].map((type) => ({
        what: `subject_token_type ${show(type)}`,
        form: { subject_token_type: type },
        codes: ["invalid_request", "unsupported_token_type"],
      })),
    ),
  },
  {
    id: "txn-token/request/foreign-trust-domain",
    title: "A request for another trust domain is refused",
    requirements: [
      "txn-token:invalid-request-refused",
      "txn-token:aud",
      "txn-token:audience",
      "txn-token:workload-authorized",
    ],
    run: refuses((context) => {
      const [own, foreign] = [trustDomainOf(context), `${context.random.word()}.example.test`];
      const codes = ["invalid_target", "invalid_request"];
      const isHarmless = ({ token }: ServiceResponse): boolean => !namesTrustDomain(token?.claims.aud, foreign);
      return [
        { what: "a foreign audience", form: { audience: foreign }, codes },
        { what: "an audience that only starts like the trust domain", form: { audience: `${own}.${foreign}` }, codes },
        { what: "an audience that only ends like the trust domain", form: { audience: endingLike(own) }, codes },
        // RFC 8693 section 2.1 lets audience be repeated, so only the result can be wrong.
        { what: "a foreign audience beside its own", form: { audience: [own, foreign] }, codes, isHarmless },
      ];
    }),
  },
  {
    id: "txn-token/request/repeated-parameter",
    title: "A request that repeats a parameter is refused",
    requirements: ["txn-token:parameters-once", "txn-token:invalid-request-refused"],
    lease: "target, last",
    run: refuses(async (context, service) => {
      const { audience: _, ...form } = usualForm(context, service);
      return Object.entries({ ...form, subject_token: await currentToken(context, service.subject) }).flatMap(
        ([name, value]) =>
          typeof value === "string"
            ? [{ what: `${name} sent twice`, form: { [name]: [value, value] }, codes: [] }]
            : [],
      );
    }),
  },
  {
    id: "txn-token/request/malformed-context",
    title: "Context or details in the wrong encoding, or that are no object, are refused",
    requirements: ["txn-token:context-evaluated"],
    lease: "target, last",
    run: refuses((context, { style }) => {
      const usual = { context: usualContext(context), details: usualDetails(context) };
      return (["context", "details"] as const).flatMap((name) => {
        const encoding = style[name] ?? traitsOf(context).encoding;
        const other = encoding === "json" ? "base64url" : "json";
        const values = {
          [`in ${ENCODING_NAMES[other]}`]: encodeParameter(usual[name], other),
          "that is an array": encodeParameter([usual[name]], encoding),
          "that is cut short": encodeParameter({ ...usual[name], end: 0 }, encoding).slice(0, -4),
        };
        return Object.entries(values).map(([how, value]) => ({
          what: `request_${name} ${how}`,
          form: { [`request_${name}`]: value },
        }));
      });
    }),
  },
];
