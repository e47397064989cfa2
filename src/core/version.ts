// scripts/compile.js defines both; they are absent when a test imports the source.
declare const TILESTAGE_VERSION: string | undefined;
declare const TILESTAGE_ENGINE: string | undefined;

export const VERSION = typeof TILESTAGE_VERSION === "string" ? TILESTAGE_VERSION : "0.0.0";

/** A digest of the engine's code, part of every cache key. */
export const ENGINE = typeof TILESTAGE_ENGINE === "string" ? TILESTAGE_ENGINE : "source";
