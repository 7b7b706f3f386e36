import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Instrumenter } from "@stryker-mutator/instrumenter";
import { build, type Plugin } from "esbuild";

export interface Mutant {
  /** `file:line:column:mutator:n`. It holds for as long as that file is unchanged. */
  id: string;
  /** What switches it on in this build. */
  key: string;
  file: string;
  line: number;
  original: string;
  replacement: string;
}

const SILENT = new Proxy({}, { get: () => () => false }) as ConstructorParameters<typeof Instrumenter>[0];

export function sourceFiles(): string[] {
  return ["mocks/reference", "protocol"]
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => `${folder}/${name}`))
    .map((path) => path.replaceAll("\\", "/"))
    .filter((path) => path.endsWith(".ts") && !/\.test\.ts$|\/testing\//.test(path))
    .sort();
}

function mended(instrumented: string): string {
  // Babel prints `(x as number)++` without its parentheses, which no longer parses.
  const parsable = instrumented.replace(/ as number(?=\+\+|--)/g, "");
  // The counters slow the server, and are read only where no mutant is on.
  return parsable.replace(/(stryCov_\w+) = cover;/, "$1 = ns.activeMutant ? () => {} : cover;");
}

/** Builds the reference into one program that holds every mutant of these files behind a switch. */
export async function buildMutants(names: string[], folder: string): Promise<{ program: string; mutants: Mutant[] }> {
  const sources = new Map(names.map((name) => [name, readFileSync(name, "utf8")]));
  const { files, mutants } = await new Instrumenter(SILENT).instrument(
    [...sources].map(([name, content]) => ({ name, content, mutate: true })),
    { plugins: null, excludedMutations: [], ignorers: [] },
  );
  const instrumented = new Map(files.map(({ name, content }) => [resolve(name), mended(content)]));
  const swap: Plugin = {
    name: "instrumented",
    setup: ({ onLoad }) =>
      onLoad({ filter: /\.ts$/ }, ({ path }) => ({ contents: instrumented.get(path), loader: "ts" })),
  };
  // With its packages in the one file, it starts sooner.
  const program = join(folder, "reference.mjs");
  const banner = { js: 'const require = process.getBuiltinModule("module").createRequire(import.meta.url);' };
  await build({
    entryPoints: ["scripts/mutate/server.ts"],
    bundle: true,
    platform: "node",
    format: "esm",
    target: "node20",
    outfile: program,
    banner,
    // The UMD build of jsonc-parser cannot be bundled.
    mainFields: ["module", "main"],
    plugins: [swap],
    logLevel: "error",
  });

  const counts = new Map<string, number>();
  const described = mutants.map(({ id: key, fileName: file, location: { start, end }, mutatorName, replacement }) => {
    const lines = (sources.get(file) ?? "").split("\n");
    const upTo = ({ line, column }: typeof start): string =>
      [...lines.slice(0, line), lines[line]?.slice(0, column)].join("\n");
    const line = start.line + 1;
    const place = `${file}:${line}:${start.column + 1}:${mutatorName}`;
    counts.set(place, (counts.get(place) ?? 0) + 1);
    const original = upTo(end).slice(upTo(start).length);
    return { id: `${place}:${counts.get(place)}`, key, file, line, original, replacement };
  });
  return { program, mutants: described };
}
