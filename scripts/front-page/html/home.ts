import { FAULTS } from "../../../mocks/faults/catalogue.ts";
import { type Fault, suiteOf } from "../../../mocks/faults/fault.ts";
import { MAX_REQUEST_BYTES, TOO_LARGE } from "../../../mocks/net/listen.ts";
import type { Deployment } from "../../../mocks/reference/deployment.ts";
import { command, facts, link, notice, page, prose } from "../../../reports/html/page.ts";
import { copyButtons } from "../../../reports/html/script.ts";
import { type Content, type Markup, markup } from "../../../reports/markup.ts";
import { quoted } from "../../../reports/shell.ts";
import { CATALOGUE } from "../../../suites/catalogue.ts";
import { CA_FILE, Curls, type Example } from "../curls.ts";
import { FLOWS } from "../flows/all.ts";
import { LOCKED } from "../guard.ts";
import { ACTIONS, type Reference, type Variation } from "../served.ts";
import type { Flow } from "../walkthrough.ts";
import { frontPageScript } from "./script.ts";
import { STYLE } from "./style.ts";

const OUTPUT = markup`<p class="status" role="status"></p><div class="result"></div>`;

function titleOf({ suite }: Flow): string {
  return CATALOGUE.find(({ id }) => id === suite)?.title ?? suite;
}

function flowForm({ suite, action }: Flow): Markup {
  const faults = FAULTS.filter((fault) => suiteOf(fault) === suite).sort((a, b) => a.id.localeCompare(b.id));
  // By the part of the suite that catches each.
  const groupOf = ({ caughtBy }: Fault): string => caughtBy[0]?.split("/")[1] ?? "";
  const option = ({ id, description }: Fault): Markup => {
    const about = description.replaceAll("`", "");
    return markup`<option value="${id}" data-about="${about}">${id.slice(suite.length + 1)}: ${about}</option>`;
  };
  const options = [...new Set(faults.map(groupOf))]
    .sort()
    .map(
      (group) =>
        markup`<optgroup label="${group}">${faults.filter((fault) => groupOf(fault) === group).map(option)}</optgroup>`,
    );
  return markup`<form data-action="${ACTIONS.run}" autocomplete="off"><input type="hidden" name="flow" value="${suite}">
<label class="search">Search the ${faults.length} faults<input type="search"></label>
<label>Fault, to run it on a broken copy<select name="fault"><option value="" data-about="">None: run it on this server</option>${options}</select></label>
<button class="go">${action}</button><p class="defect"></p></form>${OUTPUT}`;
}

function flowSection(flow: Flow, { drafts }: Deployment, isLocked: boolean): Markup {
  const draft = drafts[flow.suite];
  const text = CATALOGUE.find(({ id }) => id === flow.suite)?.textOf(draft);
  return markup`<section class="card" id="${flow.suite}"><h2>${titleOf(flow)} <small>${link(`revision ${draft}`, text?.url ?? "")}</small></h2>
<p class="lead">${flow.purpose}</p>${!isLocked && flowForm(flow)}</section>\n`;
}

const INSPECT_SECTION = markup`<section class="card" id="inspect"><h2>Inspect a token</h2>
<p class="lead">Paste a status list, a token with a <code>status</code> claim, or a Txn-Token, from any issuer. It is decoded and judged by its draft, and goes no further than this server.</p>
<form data-action="${ACTIONS.inspect}" data-most="${MAX_REQUEST_BYTES}" data-too-large="${TOO_LARGE} For a larger token, use the inspect command." autocomplete="off"><label class="wide">Token: a JWT or SD-JWT, or a CWT or mdoc in hex or base64url<textarea name="token" rows="4" spellcheck="false" required></textarea></label>
<button class="go">Inspect</button></form>${OUTPUT}</section>`;

function folded(name: string, about: string, text: string, more?: Content): Markup {
  return markup`<details class="ledger example"><summary><code>${name}</code><small>${prose(about)}</small></summary><div>${command(text, `the command for ${name}`)}${more}</div></details>`;
}

function examples(all: Example[]): Markup {
  const rows = all.map(({ name, about, command: text, status }) =>
    folded(name, about, text, markup`<p><small>The sound reference answers <b>${status}</b>.</small></p>`),
  );
  return markup`<div class="panel">${rows}</div>`;
}

function endpointsSection(curls: Curls, { ca }: Deployment, isLocked: boolean): Markup {
  const saving =
    ca &&
    folded(
      CA_FILE,
      "Run this first. It saves the CA that the commands trust.",
      `echo ${quoted(ca.cert.trim())} > ${CA_FILE}`,
    );
  const groups = Object.entries(curls.endpoints()).map(([name, all]) => markup`<h3>${name}</h3>${examples(all)}`);
  return markup`<section class="listing" id="endpoints"><h2>Endpoints</h2>
<p class="lead">Open one for its curl command.${isLocked && " A variable stands for each client secret."}</p>${saving && markup`<div class="panel">${saving}</div>`}${groups}</section>`;
}

function accountsSection(curls: Curls, { directory }: Deployment, isLocked: boolean): Markup {
  const secret = (value = ""): Content => (isLocked ? "not shown" : markup`<code>${value}</code>`);
  const app = directory.clients.get("app");
  return markup`<section class="listing" id="accounts"><h2>Test accounts</h2>
<p class="lead">The secrets are made anew at each start. Open an account for the curl command that signs it out everywhere.</p>
<div class="panel">${facts([
    ["Password of all", secret(directory.password)],
    ["Client id", markup`<code>${app?.id}</code>`],
    ["Client secret", secret(app?.secret)],
    ["Redirect URI", markup`<code>${app?.redirectUris?.[0]}</code>`],
  ])}</div>${examples(curls.accounts())}</section>`;
}

function caveats({ faults, demands }: Variation, isLocked: boolean): Content {
  const demanding = `This server demands ${demands.join(" and ")}. The curl commands and the discovery flow's client do not provide that.`;
  return [
    notice("blocked", isLocked ? [prose(LOCKED)] : []),
    notice(
      "fail",
      faults.map(({ id, description }) => prose(`This server has the fault \`${id}\`. ${description}`)),
    ),
    notice("skip", demands[0] ? [demanding] : []),
  ];
}

export function homePage(reference: Reference, variation: Variation, isLocked: boolean): string {
  const { deployment } = reference;
  const curls = new Curls(reference, isLocked);
  const places = [
    ...FLOWS.map((flow) => [flow.suite, titleOf(flow)]),
    ...(isLocked ? [] : [["inspect", "Inspect"]]),
    ["endpoints", "Endpoints"],
    ["accounts", "Test accounts"],
  ];
  const body = markup`<header><p class="kind">oauth-conformance</p><h1>Reference server</h1>
<p class="lead">Four OAuth drafts, running at <code>${deployment.server.issuer}</code>.${!isLocked && " Run a draft's flow to see each request, with its tokens decoded. Then run it with a fault, to see the defect and the check that catches it."}</p>
<nav>${places.map(([id, name]) => markup`<a href="#${id}">${name}</a>`)}</nav>${caveats(variation, isLocked)}
${!isLocked && markup`<noscript><p class="notice warn">The buttons need JavaScript.</p></noscript>`}</header>
<main>${FLOWS.map((flow) => flowSection(flow, deployment, isLocked))}${!isLocked && INSPECT_SECTION}
${endpointsSection(curls, deployment, isLocked)}
${accountsSection(curls, deployment, isLocked)}</main>`;
  return page("Reference server · oauth-conformance", body, [copyButtons, frontPageScript], { style: STYLE });
}
