import { blocked, broken, type Check, type Context, type Proof, proves, show, skip } from "../../../kit/index.ts";
import { type Authorization, answerAt, type Issuer, provesMetadata } from "../../../kit/oauth.ts";
import { codeFlows, seenOf } from "./code-flows.ts";

const ADVERTISED = "authorization_response_iss_parameter_supported";

interface Answered {
  /** "A response with a code". */
  name: string;
  iss: string | null;
  proof: Proof[];
}

/** A response with a code and, where the server sends that to the client, one with an error. */
async function responses(context: Context): Promise<{ server: Issuer; all: Answered[] }> {
  const flows = await codeFlows(context);
  const read = (name: string, authorization: Authorization): Answered => ({
    name,
    iss: answerAt(authorization.lastPage).get("iss"),
    proof: [proves(seenOf(context, authorization), name.toLowerCase(), "location")],
  });
  const all = [read("A response with a code", await flows.getCode())];
  const refused = await flows.ask({ response_type: "unknown" });
  // The refusal of a pushed request does not come by the browser.
  if (refused.error !== undefined && !refused.pushed) all.push(read("A response with an error", refused));
  return { server: flows.context.issuer, all };
}

/** They judge the redirects with which authorization requests end, by RFC 9207. */
export const responseChecks: Check[] = [
  {
    id: "discovery/mcp/iss-in-response",
    title: "An authorization response has iss, with a code and with an error",
    requirements: ["mcp:iss-in-response"],
    explainedBy: ["discovery/mcp/iss-advertised"],
    async run(context) {
      const { server, all } = await context.use(responses);
      const without = all.find(({ iss }) => iss === null);
      if (!without) return `Each of ${all.length} responses has iss.`;
      broken(`${without.name} has no iss, so a client cannot tell which server answered.`, {
        expected: `iss=${server.metadata?.issuer}`,
        actual: "nothing",
        proof: without.proof,
      });
    },
  },
  {
    id: "discovery/mcp/iss-advertised",
    explainedBy: ["discovery/grant/authorization-response"],
    title: "iss is advertised where it is sent, sent where it is advertised, and identical to the issuer",
    requirements: ["mcp:iss-advertised"],
    async run(context) {
      const { server, all } = await context.use(responses);
      const { issuer, [ADVERTISED]: advertised } =
        server.metadata ?? blocked('The server has no metadata. Set "issuer".');
      if (advertised !== true && all.every(({ iss }) => iss === null))
        skip("The server neither sends iss nor advertises it.");
      const wrong = all.find(({ iss }) => iss !== issuer && (iss !== null || advertised === true));
      if (wrong)
        broken(
          `${wrong.name} has ${wrong.iss === null ? "no iss, although the metadata promises it" : "another iss than the metadata"}. Every client has to refuse it.`,
          {
            expected: show(issuer),
            actual: show(wrong.iss ?? undefined),
            proof: [provesMetadata(server, ADVERTISED, "issuer"), ...wrong.proof],
          },
        );
      if (advertised === true) return `iss is ${issuer}, and the metadata advertises it.`;
      broken("The server sends iss, and its metadata does not say so.", {
        expected: `${ADVERTISED}: true`,
        actual: show(advertised),
        proof: [provesMetadata(server, ADVERTISED), ...all.flatMap(({ proof }) => proof)],
      });
    },
  },
];
