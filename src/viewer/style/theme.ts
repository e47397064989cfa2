export type ThemeName = "light" | "dark";

/** The map's own colours. Those of the controls are in ui/frame.css. */
export interface Theme {
  name: ThemeName;
  water: string;
  land: string;
  border: string;
  graticule: string;
  ink: string;
  muted: string;
  paper: string;
  noData: string;
  other: string;
}

const THEMES: Record<ThemeName, Theme> = {
  light: {
    name: "light",
    water: "#e2e8ec",
    land: "#fafaf8",
    border: "#cdd1d5",
    graticule: "#cfd8de",
    ink: "#16191d",
    muted: "#565e68",
    paper: "#ffffff",
    noData: "#d4d4d2",
    other: "#8f959c",
  },
  dark: {
    name: "dark",
    water: "#12161b",
    land: "#252a30",
    border: "#444b54",
    graticule: "#262d35",
    ink: "#f1f2f4",
    muted: "#a8b0ba",
    paper: "#16191d",
    noData: "#4a4d52",
    other: "#8b9199",
  },
};

let pixel: CanvasRenderingContext2D | undefined;

/** Any CSS colour as red, green, blue and alpha, each up to 255. */
export function toChannels(color: string): number[] | undefined {
  if (!CSS.supports("color", color)) return undefined;
  pixel ??= document.createElement("canvas").getContext("2d", { willReadFrequently: true })!;
  pixel.clearRect(0, 0, 1, 1);
  pixel.fillStyle = color;
  pixel.fillRect(0, 0, 1, 1);
  return [...pixel.getImageData(0, 0, 1, 1).data];
}

export function fromChannels([red, green, blue, alpha]: number[]): string {
  return `rgba(${Math.round(red)}, ${Math.round(green)}, ${Math.round(blue)}, ${Number((alpha / 255).toFixed(3))})`;
}

/** A colour in a form that MapLibre reads. One colour that it cannot read would cost the whole style. */
export function safeColor(color: string | undefined): string | undefined {
  const channels = color === undefined ? undefined : toChannels(color);
  return channels && fromChannels(channels);
}

export function isLight(color: string): boolean {
  const [red, green, blue] = toChannels(color) ?? [0, 0, 0];
  return 0.299 * red + 0.587 * green + 0.114 * blue > 140;
}

/** The `theme` attribute, else the page's: light text means a dark page, however the page came by it. */
export function themeOf(element: HTMLElement): Theme {
  const chosen = element.getAttribute("theme");
  if (chosen === "light" || chosen === "dark") return THEMES[chosen];
  return isLight(getComputedStyle(element).color) ? THEMES.dark : THEMES.light;
}

/** Calls `listener` whenever the theme may have changed. */
export function watchTheme(element: HTMLElement, listener: () => void, signal: AbortSignal): void {
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", listener, { signal });
  // A page that fades between its themes has its new text colour only at the end.
  document.addEventListener("transitionend", ({ propertyName }) => propertyName === "color" && listener(), { signal });
  const observer = new MutationObserver(listener);
  for (let node: Element | null = element; node; node = node.parentElement)
    observer.observe(node, { attributes: true });
  signal.addEventListener("abort", () => observer.disconnect());
}
