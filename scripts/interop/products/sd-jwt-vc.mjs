// @sd-jwt/sd-jwt-vc, for `client --role status-verifier`. The library leaves only cryptography to its caller.
import { createHash } from "node:crypto";
import { json } from "node:stream/consumers";
import { SDJwtVcInstance } from "@sd-jwt/sd-jwt-vc";
import { compactVerify, importJWK } from "jose";

const { token, keys } = await json(process.stdin);
const library = new SDJwtVcInstance({
  hasher: (data) => createHash("sha256").update(data).digest(),
  verifier: (data, signature) =>
    compactVerify(`${data}.${signature}`, ({ kid }) => importJWK(keys.keys.find((key) => key.kid === kid))).then(
      () => true,
      () => false,
    ),
});
try {
  // A JWT is an SD-JWT with no disclosures. This throws unless the entry is VALID.
  await library.verify(`${token}~`);
  console.log(JSON.stringify({ status: 0 }));
} catch (error) {
  console.log(JSON.stringify({ error: String(error) }));
}
