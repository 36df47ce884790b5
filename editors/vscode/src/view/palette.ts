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
  /** Deadlines and the bottleneck. */
  warning: string;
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
  warning: "#9a5b00",
};

/** None is red, which is kept for the critical path. */
const HUES = [212, 150, 275, 40, 186, 318, 88, 240, 22, 60];

/** The fill and the outline of the `index`th action. Text in the theme's colour is readable on the fill. */
export function actionColours({ dark }: Palette, index: number): { fill: string; stroke: string } {
  const hue = (HUES[index % HUES.length] ?? 0) + 13 * Math.floor(index / HUES.length);
  return dark
    ? { fill: `hsl(${hue}, 42%, 30%)`, stroke: `hsl(${hue}, 48%, 52%)` }
    : { fill: `hsl(${hue}, 68%, 85%)`, stroke: `hsl(${hue}, 45%, 55%)` };
}
