import { pkceChallenge } from "../../../protocol/oauth.ts";
import { Refusal } from "../../net/handler.ts";
import type { Client } from "./model.ts";

/** RFC 7636, which OAuth 2.1 asks of every client. */
export const pkceSteps = {
  checkChallenge(request: URLSearchParams, _client: Client): void {
    if (!request.get("code_challenge") || request.get("code_challenge_method") !== "S256")
      throw new Refusal(400, "invalid_request", "PKCE with S256 is required");
  },

  /** `request` is the authorization request. */
  isVerified: (request: URLSearchParams, verifier: string | null, _client: Client): boolean =>
    request.get("code_challenge") === pkceChallenge(verifier ?? ""),
};
