import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Env } from "../state-folders.js";

export type Cloud = "aws" | "google" | "azure";

/** The secret variables of each cloud's login. */
export const CLOUD_SECRETS: Readonly<Record<Cloud, RegExp>> = {
  aws: /^AWS_/,
  google: /^GOOGLE_APPLICATION_CREDENTIALS$/,
  azure: /^AZURE_/,
};

/** What the sandbox, which hides all clouds' logins, must open for a program whose model is in this one. */
export function cloudFiles(
  cloud: Cloud | undefined,
  env: Env,
  home: string,
): { readable: string[]; writable: string[] } {
  const present = (...paths: (string | undefined)[]): string[] =>
    paths.flatMap((path) => (path && existsSync(path) ? [path] : []));
  if (cloud === "google") {
    const gcloud = env.CLOUDSDK_CONFIG || join(home, ".config/gcloud");
    const key = env.GOOGLE_APPLICATION_CREDENTIALS || join(gcloud, "application_default_credentials.json");
    return { readable: present(key), writable: [] };
  }
  if (cloud !== "aws" || env.AWS_BEARER_TOKEN_BEDROCK || env.AWS_SECRET_ACCESS_KEY) {
    return { readable: [], writable: [] };
  }
  return {
    readable: present(join(home, ".aws"), env.AWS_SHARED_CREDENTIALS_FILE, env.AWS_WEB_IDENTITY_TOKEN_FILE),
    // Single sign-on renews its token here.
    writable: present(join(home, ".aws/sso/cache")),
  };
}
