import { posix } from "node:path";

/** Whether a link in the KML member `from` leads to one of `members`, which are in lower case. */
export function leadsToMember(href: string, from: string, members: Set<string>): boolean {
  const written = href.trim().replaceAll("\\", "/").replace(/#.*/, "");
  // Links should be escaped and start from their own file, but often are not and start from the root.
  return [written, unescapeUrl(written)]
    .flatMap((path) => [posix.join(posix.dirname(from), path), posix.join(".", path)])
    .some((path) => members.has(path.normalize().toLowerCase()));
}

function unescapeUrl(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
