/** Drawn from the visitor's own fonts, so that no glyphs are fetched. */
export const FONT = ["system-ui", "sans-serif"];

export function textLayout(text: unknown, size: number, padding: number): object {
  return { "text-field": text, "text-font": FONT, "text-size": size, "text-padding": padding };
}

export function textPaint(color: string, halo: string): object {
  return { "text-color": color, "text-halo-color": halo, "text-halo-width": 1.8 };
}
