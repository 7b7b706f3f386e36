import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ifWellFormed } from "../../../protocol/errors.ts";
import { damaged, seeded } from "../../../protocol/status-list/testing/lists.ts";
import { decodeToken } from "../../../protocol/status-list/token.ts";
import { ENCODINGS } from "../../../reports/testing/untidy.ts";
import { findToken } from "./find-token.ts";
import { listToken } from "./testing/tokens.ts";

const jwt = await listToken("jwt");
const cwt = Buffer.from(await listToken("cwt"));
const wrapped = (text: string, join = "\n") => text.match(/.{1,64}/g).join(join);

const PASTED = [
  ["a closing line feed", (text) => `${text}\n`],
  ["line breaks", (text) => wrapped(text)],
  ["indented lines", (text) => `   ${wrapped(text, "\r\n   ")}`],
  ["backslashes at the ends of lines", (text) => wrapped(text, "\\\n  ")],
  ["double quotes", (text) => `"${text}"`],
  ["single quotes and line breaks", (text) => `'${wrapped(text)}'`],
  ["typographic quotes", (text) => `\u201c${text}\u201d`],
  ["quotes and a comma", (text) => `"${text}",`],
  ["a Markdown code block", (text) => `\`\`\`text\n${wrapped(text)}\n\`\`\`\n`],
  ["a JSON object", (text) => JSON.stringify({ token_type: "Bearer", access_token: text })],
  ["JSON with a comment and a trailing comma", (text) => `// Ours.\n{ "token": "${text}", }`],
  ["an Authorization header", (text) => `Authorization: Bearer ${text}`],
  ["a Txn-Token header from curl", (text) => `> txn-token: ${text}\r\n`],
  ["gzip", (text) => gzipSync(text)],
  ...ENCODINGS.map(([name, save]) => [name, (text) => save(`${wrapped(text)}\n`)]),
];

test.each(PASTED)("a token is found in spite of %s", (_, paste) => {
  expect(findToken(Buffer.from(paste(jwt))).token).toEqual(decodeToken(jwt));
  for (const encoding of ["hex", "base64", "base64url"]) {
    expect(findToken(Buffer.from(paste(cwt.toString(encoding)))).token.claims).toEqual(decodeToken(cwt).claims);
  }
});

test.each([
  ["binary", cwt],
  ["upper-case hex in pairs", cwt.toString("hex").toUpperCase().replace(/../g, "$& ")],
  ["hex behind 0x", `0x${cwt.toString("hex")}`],
  ["diagnostic notation", `h'${cwt.toString("hex")}'`],
])("a CWT is found in %s", (_, form) => {
  expect(findToken(Buffer.from(form)).token.claims).toEqual(decodeToken(cwt).claims);
});

test("any input gives a found or a FormatError", () => {
  const good = [...PASTED.map(([, paste]) => paste(jwt)), cwt, '{"bits":1,"lst":"eNo"}', "a2646269747301636c73744178"];
  const inputs = fc.oneof(fc.uint8Array(), ...good.map((form) => damaged(Buffer.from(form))));
  fc.assert(
    fc.property(inputs, (bytes) => (ifWellFormed(() => findToken(bytes).token.format) ?? "jwt").endsWith("wt")),
    { ...seeded, numRuns: 1000 },
  );
});
