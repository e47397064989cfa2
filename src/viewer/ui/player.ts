import type { Scene } from "../scene.js";
import { fill, icon, iconButton } from "./dom.js";

interface Playing {
  /** Milliseconds for each step. */
  beat: number;
  /** Goes back to the beginning, if the end has been reached. */
  rewind(): void;
  /** Takes a step, and says whether there is another. */
  advance(): boolean;
}

/** A button that plays and pauses. */
export function player({ lifetime }: Scene, { beat, rewind, advance }: Playing) {
  let timer: ReturnType<typeof setInterval> | undefined;
  function showPlaying(next?: typeof timer): void {
    clearInterval(timer);
    timer = next;
    fill(element, icon(timer ? "pause" : "play"));
    element.title = element.ariaLabel = timer ? "Pause" : "Play";
  }
  const pause = () => void (timer && showPlaying());
  const element = iconButton("play", "Play", () => {
    if (timer) return pause();
    rewind();
    showPlaying(setInterval(() => advance() || pause(), beat));
  });
  lifetime.addEventListener("abort", pause);
  return { element, pause };
}
