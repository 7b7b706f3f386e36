// @modelcontextprotocol/sdk as an MCP client that acts for a user. Run it with --profile mcp.
import { json } from "node:stream/consumers";
import { UnauthorizedError } from "@modelcontextprotocol/sdk/client/auth.js";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";

const { url, client } = await json(process.stdin);
const kept = { client: client.id && { client_id: client.id, client_secret: client.secret, issuer: client.issuer } };

const authProvider = {
  redirectUrl: client.redirectUri,
  clientMetadataUrl: client.metadataUrl,
  clientMetadata: { client_name: "example", redirect_uris: [client.redirectUri], token_endpoint_auth_method: "none" },
  clientInformation: () => kept.client,
  saveClientInformation: (value) => Object.assign(kept, { client: value }),
  tokens: () => kept.tokens,
  saveTokens: (tokens) => Object.assign(kept, { tokens }),
  codeVerifier: () => kept.verifier,
  saveCodeVerifier: (verifier) => Object.assign(kept, { verifier }),
  // The mock's user agrees at once, so the redirect is all that a browser would get.
  async redirectToAuthorization(address) {
    const response = await fetch(address, { redirect: "manual" });
    kept.code = new URL(response.headers.get("location")).searchParams.get("code");
  },
};

async function listTools(triesLeft) {
  const transport = new StreamableHTTPClientTransport(new URL(url), { authProvider });
  const mcp = new Client({ name: "example", version: "1" });
  try {
    await mcp.connect(transport);
    await mcp.listTools();
    await mcp.close();
  } catch (error) {
    if (!(error instanceof UnauthorizedError) || triesLeft === 0) throw error;
    await transport.finishAuth(kept.code);
    await listTools(triesLeft - 1);
  }
}

try {
  await listTools(3);
  console.log(JSON.stringify({ ok: true }));
} catch (error) {
  console.log(JSON.stringify({ ok: false, error: error.message }));
}
