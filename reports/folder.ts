import { readdir, readFile, realpath, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { InputError } from "../protocol/errors.ts";
import { renderJunitError } from "./junit.ts";
import { requireWritable, unwritable, writeAtomically } from "./write.ts";

/** The files that any release writes: a name, and what its content has. A user's own file may have the same name. */
const OURS: [name: RegExp, content: RegExp][] = [
  [/^report\.json$/, /"tool":\s*\{\s*"name":\s*"oauth-conformance"/],
  [/^(report|matrix)\.html$/, /<title>(Partial )?OAuth conformance (report|matrix)/],
  [/^(report|matrix)\.md$/, /^# (Partial )?OAuth conformance (report|matrix)/],
  [/^junit\.xml$/, /<testsuites name="oauth-conformance/],
  [/^badge-.*\.svg$/, /class="oauth-conformance-badge"/],
  [/^sign-in-failure\.(txt|png)$/, /^/],
];
const OF_EVERY_RUN = ["junit.xml", "report.json", "report.html", "report.md"];

async function isAmong(path: string, inputs: string[]): Promise<boolean> {
  const real = (one: string): Promise<string> => realpath(one).catch(() => resolve(one));
  return (await Promise.all(inputs.map(real))).includes(await real(path));
}

/** Removes what an earlier run left in the folder, but for the `inputs`. */
export async function removeOurs(
  folder: string,
  { only = /^/, inputs = [] }: { only?: RegExp; inputs?: string[] },
): Promise<void> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  for (const { name } of entries.filter((entry) => entry.isFile() && only.test(entry.name))) {
    const [path, content] = [join(folder, name), OURS.find(([known]) => known.test(name))?.[1]];
    try {
      if (content?.test(await readFile(path, "utf8")) && !(await isAmong(path, inputs)))
        await rm(path, { force: true });
    } catch (error) {
      throw unwritable(path, error);
    }
  }
}

/** Leaves nothing of an earlier run, and a junit.xml that shows the error. `inputs` are the paths that the run reads. */
export async function writeError(folder: string, message: string, inputs: string[] = []): Promise<void> {
  await removeOurs(folder, { inputs });
  const junit = join(folder, "junit.xml");
  if (!(await isAmong(junit, inputs))) await writeAtomically(junit, renderJunitError(message));
}

/** Before anything else, so that even a run which is killed leaves no earlier verdict, and one that cannot write sends nothing. */
export async function prepareFolder(folder: string, inputs: string[] = []): Promise<void> {
  await writeError(
    folder,
    "The run did not come to an end, and so has no report. Its log says how far it got.",
    inputs,
  );
  for (const path of OF_EVERY_RUN.map((name) => join(folder, name))) {
    if (await isAmong(path, inputs))
      throw new InputError(
        `The run would write its report over ${path}, which it was given. Move that file, or choose another folder with --out.`,
      );
    await requireWritable(path);
  }
}
