import { DISCOVERY_TRAITS } from "../../../protocol/discovery.ts";
import { DRAFTS } from "../../../protocol/drafts.ts";
import { FormatError } from "../../../protocol/errors.ts";
import { resourceIndicatorDefect } from "../../../protocol/resource-uri.ts";
import {
  choice,
  credentialMembers,
  declareSettings,
  dictionary,
  jsonObject,
  keySource,
  list,
  refined,
  requireCredential,
  section,
  text,
  url,
} from "../../kit/settings.ts";

const identifier = refined(text("A resource identifier. It is never called."), (value) => {
  const defect = resourceIndicatorDefect(value);
  if (defect) throw new FormatError(`it ${defect}; write it as the authorization server knows it`);
});

/** Any other header may be a credential, such as a gateway's key. */
const headerValue = refined(text("A value."), (value, place) => {
  if (!/\/(accept|content-type|mcp-protocol-version)$/i.test(place.pointer)) place.hide(value);
});

const request = refined(
  section("How to call the resources, where neither a plain GET nor an MCP ping will do.", {
    method: choice("GET if not given, or POST where there is a body.", ["GET", "POST", "PUT", "PATCH", "HEAD"]),
    headers: dictionary(
      "More headers. Reports show the values of Accept, Content-Type and MCP-Protocol-Version only.",
      headerValue,
    ),
    body: jsonObject("A JSON body."),
  }),
  ({ method, headers = {}, body }) => {
    if (body && (method === "GET" || method === "HEAD")) throw new FormatError(`${method} takes no body; use POST`);
    for (const [name, value] of Object.entries(headers)) {
      if (name.toLowerCase() === "authorization")
        throw new FormatError("the suite sets Authorization itself; take it out");
      if (!/^[!#$%&'*+.^_`|~\w-]+$/.test(name) || /[^\t -~]/.test(value)) {
        throw new FormatError(`"${name}" or its value cannot be sent as a header; keep both to printable ASCII`);
      }
    }
  },
);

export const { settings, settingsOf, isConfigured, revisionOf, traitsOf } = declareSettings(DRAFTS.discovery, {
  traits: DISCOVERY_TRAITS,
  key: "discovery",
  description: "Discovery from a resource.",
  members: {
    resources: list(
      "Protected resources. Two show that a token for one is refused at the other.",
      url("A URL that needs an access token."),
    ),
    otherResources: list(
      "More resources that the client may get tokens for, where only one can be called.",
      identifier,
    ),
    scope: text("The scope that the resources need. If not given, client.scope and any that a challenge names."),
    request,
    introspection: refined(
      section("Who may introspect tokens, where the client may not.", credentialMembers, ["id"]),
      requireCredential,
    ),
    metadataKeys: keySource("The keys of whoever signs the resources' signed_metadata."),
  },
});
