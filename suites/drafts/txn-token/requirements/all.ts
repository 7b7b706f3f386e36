import { authenticationRequirements } from "./authentication.ts";
import { replacementRequirements } from "./replacement.ts";
import { requestRequirements } from "./request.ts";
import { subjectRequirements } from "./subject.ts";
import { tokenRequirements } from "./token.ts";
import { workloadRequirements } from "./workload.ts";

export const required = {
  ...requestRequirements,
  ...authenticationRequirements,
  ...subjectRequirements,
  ...tokenRequirements,
  ...replacementRequirements,
  ...workloadRequirements,
};
