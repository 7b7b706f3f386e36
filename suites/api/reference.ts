import { OWN_PARTIES } from "../../mocks/own-parties.ts";
import {
  behaviourOf,
  factsOf,
  parseOrigin,
  type ReferenceBehaviour,
  type ReferenceFacts,
} from "../../mocks/public-reference.ts";
import { startReference as start } from "../../mocks/start.ts";
import { InputError } from "../../protocol/errors.ts";
import { checkOptions } from "../../protocol/options.ts";
import type { TargetConfig } from "./target.ts";

export interface ReferenceOptions extends ReferenceBehaviour {
  /** The address to listen on. 127.0.0.1 if not given. */
  host?: string;
  /** The port of the main origin. Any free one if not given. */
  port?: number;
  /** Plain http in place of TLS. */
  http?: boolean;
  /** The origin by which others reach it, behind a tunnel or in a container. */
  publicUrl?: string;
}

export interface Reference extends ReferenceFacts {
  /** The certificate of its CA, in PEM. Absent with `http`. */
  ca?: string;
  /** Describes it to `runSuites`, with every endpoint, client and key. */
  target: TargetConfig;
}

/** Serves the reference servers and the actors, as `serve` does, until `close` is called. */
export async function startReference(options: ReferenceOptions = {}): Promise<Reference> {
  checkOptions("startReference", options, {
    ...OWN_PARTIES,
    faults: "a list of text",
    drafts: "an object",
    host: "text",
    port: "a whole number",
    http: "true or false",
    publicUrl: "text",
  });
  const { host, port = 0, http } = options;
  if (port > 65_535) throw new InputError('The option "port" of startReference must be at most 65535.');
  const publicUrl = options.publicUrl && parseOrigin("publicUrl", options.publicUrl);
  const assembly = await start({ ...behaviourOf(options), host, port, http, publicUrl });
  return { ...factsOf(assembly), ca: assembly.deployment.ca?.cert };
}
