import { isLoopbackHttp } from "../../../protocol/address.ts";
import { isText } from "../../../protocol/json.ts";
import type { AuthorizationServer, Client } from "./model.ts";
export const redirectSteps = {
  /** RFC 7591 section 5, and MCP: plain http is for the user's own machine. */
  isAcceptable(uri: unknown): uri is string {
    return isText(uri) && URL.canParse(uri) && !uri.includes("#") && (!/^http:/i.test(uri) || isLoopbackHttp(uri));
  },

  /** RFC 9700 section 4.1.3: the whole string. */
  matches: (registered: string, requested: string): boolean => registered === requested,

  isOf(server: AuthorizationServer, { redirectUris = [] }: Client, requested: string): boolean {
    return redirectUris.some((one) => server.steps(redirectSteps).matches(one, requested));
  },
};
