import { existsSync, readdirSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

/** From dist/scripts/interop. The servers and their files are used where they are written. */
const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const FOLDER: string = join(ROOT, "scripts", "interop");
const CONDA = join(ROOT, ".conda");

/** Where a package comes from. */
export interface Source {
  /** The folder of the programs that use it. */
  folder: string;
  install: string;
  /** Of a package that is installed. */
  version(name: string): string | undefined;
}

function fromNpm(home: string, folder: string, install: string): Source {
  return {
    folder: join(FOLDER, folder),
    install,
    version(name) {
      const file = join(home, "node_modules", name, "package.json");
      return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")).version : undefined;
    },
  };
}

export const library: Source = fromNpm(ROOT, "servers", "npm ci");
export const npm: Source = fromNpm(
  join(FOLDER, "products"),
  "products",
  "npm ci --ignore-scripts --prefix scripts/interop/products",
);

export const conda: Source = {
  folder: npm.folder,
  install: "micromamba create --yes --prefix ./.conda --file scripts/interop/products/environment.yml",
  version(name) {
    const records = join(CONDA, "conda-meta");
    const parts = (existsSync(records) ? readdirSync(records) : []).map((file) => /^(.+)-([^-]+)-[^-]+$/.exec(file));
    return parts.find((part) => part?.[1] === name)?.[2];
  },
};

export const ENVIRONMENT: NodeJS.ProcessEnv = {
  ...process.env,
  PATH: [join(CONDA, "bin"), process.env.PATH].join(delimiter),
  PYTHONDONTWRITEBYTECODE: "1",
};
