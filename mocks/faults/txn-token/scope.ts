import { issuanceSteps } from "../../reference/txn-token/issuance.ts";
import type { Exchange, Subject } from "../../reference/txn-token/model.ts";
import { replacementSteps } from "../../reference/txn-token/replacement.ts";
import { type Change, type Fault, replace } from "../fault.ts";

/** The scopes are judged against what this says that the subject has. */
function takesSubjectToHave(scopes: (exchange: Exchange, subject: Subject) => string[] | undefined): Change {
  return replace(issuanceSteps, (sound) => ({
    grantScopes: (exchange, subject) => sound.grantScopes(exchange, { ...subject, scopes: scopes(exchange, subject) }),
  }));
}

function copiesSubjectScope(applies: (subject: Subject) => boolean): Change {
  return replace(issuanceSteps, (sound) => ({
    grantScopes(exchange, subject) {
      const asked = sound.grantScopes(exchange, subject);
      return applies(subject) ? (subject.scopes ?? asked) : asked;
    },
  }));
}

/** Where a subject has more than is asked for, the filter is the wrong way round. */
function grantsTheRest(applies: (subject: Subject) => boolean): Change {
  return replace(issuanceSteps, (sound) => ({
    grantScopes(exchange, subject) {
      const asked = sound.grantScopes(exchange, subject);
      const rest = subject.scopes?.filter((scope) => !asked.includes(scope)) ?? [];
      return applies(subject) && rest.length > 0 ? rest : asked;
    },
  }));
}

const anyForUnknown = takesSubjectToHave((exchange, subject) => subject.scopes ?? exchange.scopes);

export const scopeFaults: Fault[] = [
  {
    id: "txn-token/wider-scope-granted",
    description: "Any scope is granted, whatever the subject token has.",
    caughtBy: ["txn-token/scope/wider-than-subject"],
    changes: [takesSubjectToHave((exchange, subject) => (subject.original ? subject.scopes : exchange.scopes))],
  },
  {
    id: "txn-token/any-known-scope-granted",
    description: "A scope is checked against those that the service knows, and not against the subject token's.",
    caughtBy: ["txn-token/scope/wider-than-subject"],
    changes: [takesSubjectToHave((_, subject) => (subject.original ? subject.scopes : ["read", "write"]))],
  },
  {
    id: "txn-token/only-last-scope-checked",
    description: "Of several scopes, only the last is compared with the subject token's.",
    caughtBy: ["txn-token/scope/wider-than-subject"],
    changes: [
      takesSubjectToHave(({ scopes }, subject) =>
        !subject.original && subject.scopes?.includes(scopes.at(-1) ?? "") ? scopes : subject.scopes,
      ),
    ],
  },
  {
    id: "txn-token/scope-added-unasked",
    description:
      "A request is checked against the subject token, but the token then gets the workload's own scopes too.",
    caughtBy: ["txn-token/scope/wider-than-subject"],
    changes: [
      replace(issuanceSteps, (sound) => ({
        grantScopes: (exchange, subject) => [
          ...new Set([...sound.grantScopes(exchange, subject), ...(subject.original ? [] : ["write"])]),
        ],
      })),
    ],
  },
  {
    id: "txn-token/unknown-scope-unlimited",
    description: "Any scope is granted where the subject token has none.",
    caughtBy: ["txn-token/scope/unknown-subject-scope"],
    since: "2026-07",
    changes: [anyForUnknown],
  },
  {
    id: "txn-token/unknown-scope-unlimited-in-02",
    description: "The same under revisions 02 and 04, which do not forbid it.",
    caughtBy: ["txn-token/scope/unknown-subject-scope"],
    until: "2026-07",
    warns: true,
    changes: [anyForUnknown],
  },
  {
    id: "txn-token/scope-by-prefix",
    description: "A scope is granted if it starts with one of the subject token's.",
    caughtBy: ["txn-token/generated/scope-never-grows"],
    changes: [
      takesSubjectToHave(({ scopes }, subject) =>
        scopes.filter((asked) => subject.scopes?.some((held) => asked.startsWith(held))),
      ),
    ],
  },
  {
    id: "txn-token/subject-scope-copied",
    description: "The token gets the subject's whole scope, whatever was asked for.",
    caughtBy: ["txn-token/scope/evaluated"],
    warns: true,
    changes: [copiesSubjectScope(({ original }) => !original)],
  },
  {
    id: "txn-token/replacement-widens",
    description: "A replacement gets any scope that is asked for.",
    caughtBy: ["txn-token/replacement/wider-scope"],
    changes: [takesSubjectToHave((exchange, subject) => (subject.original ? exchange.scopes : subject.scopes))],
  },
  {
    id: "txn-token/later-replacement-regains-scope",
    description: "A second replacement may take back what the first gave up.",
    caughtBy: ["txn-token/generated/scope-never-grows"],
    changes: [
      replace(replacementSteps, (sound) => ({
        async txnToken(service, exchange) {
          const subject = await sound.txnToken(service, exchange);
          const wasReplaced = sound.chain(subject.original ?? {}, exchange).length > 2;
          return wasReplaced ? { ...subject, scopes: ["read", "write"] } : subject;
        },
      })),
    ],
  },
  {
    id: "txn-token/replacement-never-narrows",
    description: "A replacement keeps the original's scope, although less was asked for.",
    caughtBy: ["txn-token/replacement/narrower-scope"],
    warns: true,
    changes: [copiesSubjectScope(({ original }) => original !== undefined)],
  },
  {
    id: "txn-token/scope-filter-inverted",
    description: "The token gets those of the subject's scopes that were not asked for.",
    caughtBy: ["txn-token/scope/evaluated"],
    changes: [grantsTheRest(({ original }) => !original)],
  },
  {
    id: "txn-token/replacement-filter-inverted",
    description: "A replacement that asks for less gets the scopes that it gave up.",
    caughtBy: ["txn-token/replacement/narrower-scope"],
    changes: [grantsTheRest(({ original }) => original !== undefined)],
  },
];
