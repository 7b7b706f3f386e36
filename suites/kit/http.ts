/** What a driver needs to describe a request, and to tell why it got no answer. */

export type { Form, HttpRequest } from "../harness/http/client.ts";
export { Gate } from "../harness/http/gate.ts";
export { DEFAULT_TIMEOUT_SECONDS, MAX_KEYS, MAX_SKEW_SECONDS } from "../harness/http/limits.ts";
export { isProxySet } from "../harness/http/proxies.ts";
export { NetworkError } from "../harness/http/transport.ts";
export { CREDENTIAL_HEADER } from "../harness/secrets/secrets.ts";
