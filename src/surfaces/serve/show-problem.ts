// How a preview tells an open page what is wrong with the project's files, and has it reload once they are mended.
import type { IncomingMessage, ServerResponse } from "node:http";
import { PROBLEM_HEADER } from "../../core/problem-header.js";
import { printable } from "../report/output.js";

/** Encoded, this many characters of any alphabet are within what clients accept of headers. */
const LONGEST_MESSAGE = 1500;

/** It runs in the page, as its own text, and so can use nothing from this module. */
function showProblems(header: string, isProblemPage: boolean): void {
  const plainFetch = window.fetch.bind(window);
  const [dialog, title, message, hint] = ["dialog", "h1", "p", "p"].map((tag) => document.createElement(tag));
  let isWaiting = false;

  function show(encoded: string) {
    const text = decodeURIComponent(encoded);
    if (message.textContent !== text) message.textContent = text;
    if (dialog.isConnected) return;
    title.textContent = "The map could not be made";
    hint.textContent = "This page reloads when the file is mended or removed.";
    dialog.style.cssText = `box-sizing: border-box; width: 100%; height: 100%; max-width: none; max-height: none;
      padding: 12vh max(24px, 50% - 22rem); border: 0; outline: 0; font: 16px/1.5 system-ui, sans-serif;
      color-scheme: light dark; color: CanvasText; background: Canvas`;
    title.style.cssText = "font: 600 24px system-ui, sans-serif; margin: 0";
    message.style.cssText = `max-width: none; margin: 20px 0; padding: 12px 16px; border-left: 4px solid #d1242f;
      background: #d1242f14; white-space: pre-wrap; overflow-wrap: anywhere`;
    message.setAttribute("role", "alert");
    dialog.setAttribute("aria-label", title.textContent);
    dialog.append(title, message, hint);
    (document.body ?? document.documentElement).append(dialog);
    (dialog as HTMLDialogElement).showModal();
  }

  async function waitUntilMended(url: string) {
    isWaiting = true;
    for (;;) {
      // No answer is a server that is being restarted.
      const response = await plainFetch(url, { method: "HEAD", cache: "no-store" }).catch(() => undefined);
      const problem = response?.headers.get(header);
      if (problem) show(problem);
      else if (response) return location.reload();
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }

  if (isProblemPage) void waitUntilMended(location.href);
  window.fetch = async (...request) => {
    const response = await plainFetch(...request);
    if (response.headers.has(header) && !isWaiting) void waitUntilMended(response.url);
    return response;
  };
}

const script = (isProblemPage: boolean) =>
  `<script>(${showProblems})(${JSON.stringify(PROBLEM_HEADER)}, ${isProblemPage})</script>`;

/** Goes before a page's own scripts. It does nothing until the page fetches a file that has a problem. */
export const PROBLEM_SCRIPT = script(false);

export function markProblem(response: ServerResponse, message: string): void {
  const text = printable(message);
  // The remedy is at the end.
  const half = LONGEST_MESSAGE / 2;
  const short = text.length > LONGEST_MESSAGE ? `${text.slice(0, half)} … ${text.slice(-half)}` : text;
  response.setHeader(PROBLEM_HEADER, encodeURIComponent(short.replace(/\p{Surrogate}/gu, "\uFFFD")));
  response.setHeader("Cache-Control", "no-store");
  response.setHeader("X-Content-Type-Options", "nosniff");
}

/** Answers a request for a page with one that shows the message, and any other with the message itself. */
export function sendProblem(request: IncomingMessage, response: ServerResponse, message: string): void {
  if (response.headersSent) return void response.destroy();
  markProblem(response, message);
  const isPage = request.headers.accept?.includes("text/html");
  response.writeHead(500, { "Content-Type": `text/${isPage ? "html" : "plain"}; charset=utf-8` });
  response.end(
    isPage
      ? `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,"><title>The map could not be made</title><body>${script(true)}`
      : message,
  );
}
