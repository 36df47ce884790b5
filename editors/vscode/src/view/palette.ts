// The chart's colours. Shapes carry them as attributes, so an exported file needs no style sheet.

export interface Palette {
  dark: boolean;
  font: string;
  background: string;
  text: string;
  muted: string;
  accent: string;
  good: string;
  bad: string;
}

/** For exported charts, which end up on paper and slides. */
export const PAPER: Palette = {
  dark: false,
  font: "system-ui, sans-serif",
  background: "#ffffff",
  text: "#1f1f1f",
  muted: "#595959",
  accent: "#005fb8",
  good: "#1a7f37",
  bad: "#cf222e",
};

const HUES = [212, 30, 152, 278, 352, 186, 56, 318, 96, 244];

/** The fill and the outline of the `index`th action. Text in the theme's colour is readable on the fill. */
export function actionColours({ dark }: Palette, index: number): { fill: string; stroke: string } {
  const hue = (HUES[index % HUES.length] ?? 0) + 13 * Math.floor(index / HUES.length);
  return dark
    ? { fill: `hsl(${hue}, 48%, 28%)`, stroke: `hsl(${hue}, 60%, 60%)` }
    : { fill: `hsl(${hue}, 72%, 84%)`, stroke: `hsl(${hue}, 58%, 42%)` };
}
