import { isLoopbackHttp } from "../../../../protocol/address.ts";
import { parseClientBasic } from "../../../../protocol/basic-auth.ts";
import { asList, isText } from "../../../../protocol/json.ts";
import { decodeIfJwt } from "../../../../protocol/jwt.ts";
import { isHttpUrl } from "../../../../protocol/well-known.ts";
import type { GrantRequest } from "../../../drafts/discovery/drivers/discovery-client/mock-options.ts";
import {
  accepts,
  type ClientRun,
  expectStopped,
  plainControl,
  proofOfRun,
  requireRefusalReported,
  runClient,
  sharedRun,
} from "../../../drafts/discovery/drivers/discovery-client.ts";
import { broken, type Check, type Context, judgeEach, proves, show, skip } from "../../../kit/index.ts";

const TAKES_DOCUMENTS = { client_id_metadata_document_supported: true };

const registeringRun = sharedRun({ unregistered: true });
const runWithDocuments = sharedRun({ unregistered: true, serverDocument: TAKES_DOCUMENTS });

function idsUsed({ grants }: ClientRun, issuer?: string): string[] {
  const idOf = ({ parameters, seen }: GrantRequest): unknown =>
    parameters.get("client_id") ??
    parseClientBasic(seen.headers.get("authorization"))?.id ??
    decodeIfJwt(parameters.get("client_assertion"))?.claims.sub;
  return [...new Set(grants.filter((grant) => (issuer ?? grant.issuer) === grant.issuer).map(idOf))].filter(isText);
}

async function registered(context: Context): Promise<ClientRun> {
  const run = await context.use(registeringRun);
  return run.registrations[0] ? run : skip("The client does not register, which is optional.");
}

/** Most of these give the program no client. The mocks register any, and fetch no document. */
export const registeringChecks: Check[] = [
  {
    id: "discovery/mcp/client/given-id-used",
    title: "A client that was given credentials uses them",
    requirements: ["mcp:client-prefers-given-id"],
    async run(context) {
      const run = await accepts(
        context,
        { serverDocument: TAKES_DOCUMENTS },
        "when the server advertised Client ID Metadata Documents",
      );
      if (!run.registrations[0] && idsUsed(run).every((id) => id === run.clientId))
        return "The client used the id that it was given.";
      broken("The client did not use the credentials that it was given.", {
        expected: show(run.clientId),
        actual: run.registrations[0] ? "a registration" : show(idsUsed(run)),
        proof: proofOfRun(run, "registration", "grant"),
      });
    },
  },
  {
    id: "discovery/mcp/client/id-obtained",
    title: "A client that was given no id gets one before it asks for authorization",
    requirements: ["mcp:client-gets-id"],
    async run(context) {
      const run = await context.use(registeringRun);
      if (!run.grants[0]) skip("The client does nothing without credentials, as it may.");
      if (!run.registrations[0]) skip("The client has an id of its own.");
      const ids = run.registrations.map(({ id }) => id);
      if (idsUsed(run)[0] && idsUsed(run).every((id) => ids.includes(id)))
        return "The client registered, and used the id that it got.";
      broken("The client registered, and did not use the id that it got.", {
        expected: show(ids[0]),
        actual: show(idsUsed(run)[0]),
        proof: proofOfRun(run, "registration", "grant"),
      });
    },
  },
  {
    id: "discovery/mcp/client/document-preferred",
    title: "Where the server advertises them, the client uses a Client ID Metadata Document",
    requirements: ["mcp:client-prefers-document"],
    async run(context) {
      const run = await context.use(runWithDocuments);
      if (!run.registrations[0] && idsUsed(run).some((id) => URL.canParse(id))) return "The client's id was a URL.";
      if (!run.reached("server metadata")) skip("The client does nothing without credentials, as it may.");
      broken("The client does not use a Client ID Metadata Document.", {
        expected: "a URL as client_id",
        actual: run.registrations[0] ? "a registration" : show(idsUsed(run)[0]),
        proof: proofOfRun(run, "server metadata", "registration", "grant"),
      });
    },
  },
  {
    id: "discovery/mcp/client/document-url",
    title: "The URL of the client's document has https and a path",
    requirements: ["mcp:client-document-url"],
    async run(context) {
      const run = await context.use(runWithDocuments);
      const id = idsUsed(run).find(isHttpUrl) ?? skip("The client uses no Client ID Metadata Document.");
      if (/^https:\/\/[^/@]+\/[^#]+$/.test(id)) return `The client's id is ${id}.`;
      broken("The client's id is no URL that a document may have.", {
        expected: "https, a path and no fragment",
        actual: show(id),
        proof: proofOfRun(run, "grant"),
      });
    },
  },
  {
    id: "discovery/mcp/client/application-type",
    title: "A registration has a fitting application_type",
    requirements: ["mcp:client-application-type"],
    async run(context) {
      const [{ metadata, seen }] = (await registered(context)).registrations as [ClientRun["registrations"][number]];
      const { application_type: type, redirect_uris } = metadata;
      const detail = { actual: show(type), proof: [proves(seen, "the client's registration", "application_type")] };
      if (type !== "native" && type !== "web")
        broken("The registration has no application_type.", { ...detail, expected: '"native" or "web"' });
      if (type === "web" && asList(redirect_uris).filter(isText).some(isLoopbackHttp))
        context.warn("A client with a redirect URI on localhost registers as a web application.", {
          ...detail,
          expected: '"native"',
        });
      return `application_type is ${type}.`;
    },
  },
  {
    id: "discovery/mcp/client/registration-refused",
    title: "A client whose registration is refused stops, and says so",
    requirements: ["mcp:client-handles-refusal"],
    async run(context) {
      await registered(context);
      return expectStopped(context, [
        { what: "an error in place of its registration", mocks: { unregistered: "and refused" }, at: ["registration"] },
      ]);
    },
  },
  {
    id: "discovery/mcp/client/credentials-by-issuer",
    title: "An id for one authorization server is not used at another",
    requirements: ["mcp:client-credentials-by-issuer", "mcp:client-reports-other-issuer"],
    explainedBy: ["discovery/mcp/client/id-obtained"],
    async run(context) {
      await plainControl(context);
      const registers = (await context.use(registeringRun)).registrations[0];
      return judgeEach(context, registers ? [undefined, true as const] : [undefined], async (unregistered) => {
        const run = await runClient(context, { unregistered, moves: true });
        const [first, second] = run.issuers;
        const old = idsUsed(run, first).find((id) => idsUsed(run, second).includes(id));
        if (old)
          broken(
            `The client used the id that it ${unregistered ? "registered at" : "was given for"} one authorization server at another.`,
            {
              expected: "a new registration, or an error",
              actual: show(old),
              proof: proofOfRun(run, "registration", "grant"),
            },
          );
        if (idsUsed(run, second)[0]) return "The client got a new id at the second server.";
        requireRefusalReported(run, "grant");
        return "The client stopped when the resource named another server.";
      });
    },
  },
];
